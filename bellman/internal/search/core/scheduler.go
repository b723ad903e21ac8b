package core

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// scheduler deals a few cores out to more workers, by stride scheduling (Waldspurger and Weihl 1995):
// the next turn goes to the worker that has had the least time for its claim.
type scheduler struct {
	// counted says that turns are measured in work and not by the clock, so that a search repeats itself.
	counted bool
	// spent is the length of all turns so far.
	spent atomic.Int64

	mu          sync.Mutex
	cores, idle int
	queue       []*ticket
	// pass is the highest that has had a turn.
	pass float64
}

// ticket is one worker's place in the queue.
type ticket struct {
	// pass is the worker's time so far, in turns, divided by its claim.
	pass float64
	// cores is how many it asks for.
	cores int
	// notBefore holds it back until so much time is spent, unless no other worker is left.
	notBefore time.Duration
	granted   chan struct{}
}

func newTicket() *ticket { return &ticket{cores: 1, granted: make(chan struct{}, 1)} }

const (
	// turn is long beside a switch of goroutines, and short beside the quickest proofs.
	turn = 2 * time.Millisecond
	// mostCredit is how many turns a worker can save up by not asking for them.
	mostCredit = 4
)

func (s *scheduler) clock() time.Duration { return time.Duration(s.spent.Load()) }

// exchange gives back so many cores, and queues the ticket unless it is nil.
func (s *scheduler) exchange(cores int, t *ticket) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.idle += cores
	if t != nil {
		t.pass = max(t.pass, s.pass-mostCredit)
		s.queue = append(s.queue, t)
	}
	for {
		next := s.next()
		if next < 0 || s.queue[next].cores > s.idle {
			return
		}
		t := s.queue[next]
		s.queue = slices.Delete(s.queue, next, next+1)
		s.pass = max(s.pass, t.pass)
		s.idle -= t.cores
		t.granted <- struct{}{}
	}
}

// next returns the place in the queue of the ticket whose turn it is, or -1.
func (s *scheduler) next() int {
	best, soonest := -1, -1
	for i, t := range s.queue {
		if t.notBefore <= s.clock() && (best < 0 || t.pass < s.queue[best].pass) {
			best = i
		}
		if soonest < 0 || t.notBefore < s.queue[soonest].notBefore {
			soonest = i
		}
	}
	if best < 0 && soonest >= 0 && s.idle == s.cores {
		s.spent.Store(int64(s.queue[soonest].notBefore))
		return soonest
	}
	return best
}
