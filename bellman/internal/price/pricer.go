package price

import (
	"errors"
	"math"
	"slices"
	"sync/atomic"

	"github.com/bnsolve/bnsolve/bellman/internal/kernel"
	"github.com/bnsolve/bnsolve/layer"
	"github.com/bnsolve/bnsolve/problem"
)

// ErrStopped ends a pricing that Stop interrupted.
var ErrStopped = errors.New("pricing was stopped")

// Shrink makes a bound safe against the rounding of sums that were grouped otherwise.
const Shrink = 1 - 1e-12

// Pricer prices steps under one list at a time, for one goroutine.
// A slice that it returns holds until the same method is called again.
type Pricer struct {
	*Tables
	// Stop is looked at between calls of the user's functions, which may be slow.
	Stop *atomic.Bool

	bySize                bool
	list                  layer.List
	members, everyone     []int
	moveWeight, jobWeight float64
	jobs                  []*Jobs

	moves, floor, sides, reach, pairScratch, sideScratch []float64
}

// NewPricer returns a pricer that shares the tables.
func (t *Tables) NewPricer(stop *atomic.Bool) *Pricer {
	return &Pricer{Tables: t, Stop: stop, bySize: BySize(t.model), jobs: make([]*Jobs, t.model.Tasks()),
		everyone: slices.Collect(layer.FullList(t.model.Tasks()).All())}
}

// SetList sets the pending list. The pricer does not copy it.
func (p *Pricer) SetList(list layer.List) {
	p.list = list
	p.SetSize(list.Len())
	if !p.bySize {
		p.members = p.members[:0]
		for task := range list.All() {
			p.members = append(p.members, task)
		}
	}
}

// SetSize sets the number of pending tasks that the weights go by.
// That is all that a model needs for which BySize holds.
func (p *Pricer) SetSize(pending int) { p.SetWeights(Weights(p.model, pending)) }

// SetWeights overrides the weights that go with the list.
func (p *Pricer) SetWeights(move, job float64) { p.moveWeight, p.jobWeight = move, job }

func (p *Pricer) sources(whole bool) []int {
	if whole {
		return p.everyone
	}
	return p.members
}

// Moves returns move[e][x] for the entries e of task to and the exits x of task
// from. Rows are Lanes(from) long, and their padding is never below a true cost.
func (p *Pricer) Moves(from, to int) ([]float64, error) {
	size := len(p.model.Entries(to)) * Lanes(p.model, from)
	switch p.kind {
	case problem.Custom:
		return p.customMoves(from, to, size)
	case problem.Dose:
		kernel.Gather(kernel.Sum, grow(&p.moves, size), p.doses(from, to), size, p.members)
		return p.moves, nil
	}
	return p.weighted(p.travels(from, to)[:size], &p.moves), nil
}

// Floor returns a vector and a number whose sum at x is below move[e][x] + the
// entry cost of e, for every e. The vector is nil if the model gives no bound.
func (p *Pricer) Floor(from, to int, jobs *Jobs) ([]float64, float64) {
	lanes := Lanes(p.model, from)
	size := len(p.model.Entries(to)) * lanes
	switch p.kind {
	case problem.Custom:
		return nil, 0
	case problem.Dose:
		kernel.Gather(kernel.Sum, grow(&p.floor, lanes), p.doses(from, to)[size*p.model.Tasks():], lanes, p.members)
		return p.floor, 0
	}
	return p.weighted(p.travels(from, to)[size:], &p.floor), jobs.least * Shrink
}

// Block writes the least cost of a step from each exit x of task from to each
// exit o of task to, at dst[o*stride+x]. It writes no padding.
func (p *Pricer) Block(dst []float64, stride, from, to int, jobs *Jobs) error {
	moves, err := p.Moves(from, to)
	if err != nil {
		return err
	}
	width, lanes := len(p.model.Exits(from)), Lanes(p.model, from)
	reach := grow(&p.reach, lanes)
	if p.bySize {
		for exit := range jobs.Groups {
			kernel.Fold(kernel.Sum, reach, moves, lanes, &jobs.Groups[exit].Entries)
			copy(dst[exit*stride:], reach[:width])
		}
		return nil
	}
	for exit := range p.model.Exits(to) {
		fillInfinite(dst[exit*stride:][:width])
	}
	for i := range jobs.Groups {
		g := &jobs.Groups[i]
		kernel.Fold(kernel.Sum, reach, moves, lanes, &g.Entries)
		for _, exit := range g.Exits {
			row := dst[exit.Index*stride:][:width]
			for x, least := range row {
				if cost := reach[x] + exit.Value; cost < least {
					row[x] = cost
				}
			}
		}
	}
	return nil
}

// Step returns one cost of a Block, for a model for which BySize holds.
func (p *Pricer) Step(from problem.Point, to, exit int, jobs *Jobs) float64 {
	least, entries := math.Inf(1), p.model.Entries(to)
	for _, entry := range jobs.Groups[exit].Entries.Seeds {
		travel := p.model.Travel(from, problem.Point{Task: to, Index: entries[entry.Index]})
		if cost := float64(p.moveWeight*travel) + entry.Value; cost < least { // a forbidden move at weight 0 gives NaN, and is never less
			least = cost
		}
	}
	return least
}

func fillInfinite(values []float64) {
	for i := range values {
		values[i] = math.Inf(1)
	}
}
