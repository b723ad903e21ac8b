// Package search proves optima without a stored table.
//
// A portfolio of strategies takes turns on the cores and shares one Incumbent:
// the best tour so far, with a proven lower bound. The search ends when the two meet.
//
//	tours        improve.go, anneal.go, and the beam
//	bottlenecks  threshold.go, strike.go and farkas.go
//	totals       lagrange.go and tasktable.go, with the beam and branch.go; subtour.go
//	short tables table.go
//
// Bounds are worked out between tasks (see stepBounds), and steps between points.
// Nodes are the tasks and one terminal, numbered after them, which stands for
// the base at place 0 and for the finish at place N+1. Step t leads to place t.
// A tour is seen from one of its ends: 0 is the base, and 1 the finish.
package search

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/bnsolve/bnsolve/bellman/internal/price"
	"github.com/bnsolve/bnsolve/problem"
)

// Search is one search, for the least bottleneck or the least total.
type Search struct {
	model *problem.Model
	form  *problem.Form
	tasks int
	// widest is the most exits that a node has.
	widest int
	sum    bool
	// limit is the most expensive step allowed.
	limit float64
	// whole says that every cost is a whole number.
	whole bool
	// steady says that the weights are the same at every step, and plain that a step's cost goes by its tasks and weights alone.
	steady, plain bool

	incumbent atomic.Pointer[Incumbent]
	changing  sync.Mutex

	// stop is set when the search is over, for whatever reason. After that,
	// costs may be wrong, so nothing more is accepted as proved.
	stop      atomic.Bool
	cancel    context.CancelCauseFunc
	runners   sync.WaitGroup
	scheduler scheduler
	// seed and streams give each runner random numbers of its own.
	seed    uint64
	streams atomic.Uint64

	shares shares
	tables *price.Tables
	steps  *stepBounds
	top    topDecision
}

// New returns a search that goes on from an incumbent.
func New(model *problem.Model, objective problem.Objective, limit float64, from Incumbent) *Search {
	s := &Search{model: model, tasks: model.Tasks(), widest: mostExits(model), sum: objective == problem.Sum, limit: limit, form: model.Form(), whole: model.Form().Whole}
	s.incumbent.Store(&from)
	weights := []*problem.Weight{s.form.MoveWeight, s.form.JobWeight}
	for _, c := range s.form.Charges {
		weights = append(weights, c.Weight)
	}
	s.steady, s.plain = !slices.ContainsFunc(weights, s.varies), s.form.BySize() && s.widest == 1
	return s
}

func (s *Search) varies(w *problem.Weight) bool {
	for pending := 2; pending <= s.tasks; pending++ {
		if w.At(pending, s.tasks) != w.At(1, s.tasks) {
			return true
		}
	}
	return false
}

var errClosed = errors.New("the gap is closed")

// Resources are what a search may use. With a Seed and one worker it repeats itself.
type Resources struct {
	Workers int
	Budget  int64
	Seed    *uint64
	// Table may be nil.
	Table Table
}

// Run searches until the incumbent is closed or the context ends. It may be called once.
func (s *Search) Run(ctx context.Context, resources Resources) error {
	return s.run(ctx, resources, (*runner).portfolio)
}

func (s *Search) run(ctx context.Context, resources Resources, launch func(*runner)) error {
	ctx, s.cancel = context.WithCancelCause(ctx)
	defer s.cancel(nil)
	defer context.AfterFunc(ctx, func() { s.stop.Store(true) })()
	s.shares, s.seed = divide(s.model, s.sum, resources.Budget, resources.Workers), rand.Uint64()
	s.scheduler.start(s.shares.workers, resources.Seed != nil && resources.Workers == 1)
	s.tables = price.NewTables(s.model, price.ByTask(s.model), s.shares.prices)
	if resources.Seed != nil {
		s.seed = *resources.Seed
	}
	if !s.Incumbent().Closed() {
		s.spawn(fixed(evenShare), func(r *runner) {
			if r.offerRoute(r.nearestRoute()); resources.Table != nil {
				r.spawn(fixed(evenShare), func(r *runner) { r.tabulate(ctx, resources.Table) })
			}
			launch(r)
		})
		s.runners.Wait()
	}
	if s.Incumbent().Closed() {
		return nil
	}
	return context.Cause(ctx)
}

// halt ends the search. The first cause counts.
func (s *Search) halt(cause error) {
	s.stop.Store(true)
	if s.cancel != nil {
		s.cancel(cause)
	}
}
