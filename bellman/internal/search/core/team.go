package core

import (
	"sync"
	"sync/atomic"
)

// Team does pieces of work that are too short to queue for. A worker may have more than one member only while it is Alone.
type Team struct {
	Size int
	// Stopped reports whether the search is over.
	Stopped func() bool
}

// Team returns one of so many members.
func (w *Worker) Team(size int) Team { return Team{size, w.Stopped} }

// Do does all pieces, and reports whether the search still runs. Members count from 0.
func (t Team) Do(pieces int, work func(member, piece int)) bool {
	var taken atomic.Int64
	take := func(member int) {
		for piece := int(taken.Add(1)) - 1; piece < pieces && !t.Stopped(); piece = int(taken.Add(1)) - 1 {
			work(member, piece)
		}
	}
	var group sync.WaitGroup
	for member := 1; member < t.Size; member++ {
		group.Go(func() { take(member) })
	}
	take(0)
	group.Wait()
	return !t.Stopped()
}
