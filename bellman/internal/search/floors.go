package search

import (
	"math"
	"sync"
	"sync/atomic"

	"github.com/bnsolve/bnsolve/bellman/internal/kernel"
	"github.com/bnsolve/bnsolve/bellman/internal/price"
	"github.com/bnsolve/bnsolve/layer"
	"github.com/bnsolve/bnsolve/problem"
)

// floors holds, for each step and pair of nodes, a cost that no such step of any
// tour is below. It is +Inf where the precedences rule the step out.
//
// A floor is the cheapest step between the two tasks' points. Consecutive steps
// share a band, which takes their least weights. Standby and Dose only grow with
// the list, so they are priced under the tasks that must still be pending.
// Nothing is known of the user's functions, and their floors are 0.
type floors struct {
	nodes, bands int
	band         []int // by step
	costs        []float64
	// exact says that the floors are the costs themselves.
	exact bool
}

func (f *floors) row(step, from int) []float64 {
	return f.costs[(f.band[step]*f.nodes+from)*f.nodes:][:f.nodes]
}

// floorEffort bounds the work on more than one band, in jobs priced from a point.
const floorEffort = 6e9

// computeFloors reports whether the search still runs.
func (s *Search) computeFloors() bool {
	n := s.tasks
	var points, jobs float64
	for task := range n {
		points += float64(price.Lanes(s.model, task))
		jobs += float64(len(s.model.Entries(task))*s.exits(task) + 100)
	}
	f := &floors{nodes: n + 1, bands: 1, band: make([]int, n+2)}
	if !s.steady {
		f.bands = max(min(n, int(floorEffort/(points*jobs)), int(s.shares.floors/int64(8*f.nodes*f.nodes))), 1)
	}
	for step := 1; step <= n+1; step++ {
		f.band[step] = (min(step, n) - 1) * f.bands / n
	}
	f.costs = make([]float64, f.bands*f.nodes*f.nodes)
	fill(f.costs, math.Inf(1))
	var next atomic.Int64
	var filling sync.WaitGroup
	for range s.shares.workers {
		filling.Add(1)
		s.spawn(4, func(a *agent) {
			defer filling.Done()
			if s.model.Problem.Cost.Model == problem.Dose { // whole tables would price every source, and few are needed
				a.pricer = price.NewTables(s.model, 0).NewPricer(&s.stop)
			}
			for to := int(next.Add(1)) - 1; to < n && a.goOn(); to = int(next.Add(1)) - 1 {
				a.fillColumn(f, to)
			}
		})
	}
	filling.Wait()
	f.exact = s.plain && (s.steady || f.bands == n)
	s.floors = f
	return !s.stop.Load()
}

// fillColumn computes the floors of the steps into a task, and of the finish after it.
func (a *agent) fillColumn(f *floors, to int) {
	first, last := a.places[to][0], a.places[to][1]
	for step := first; step <= last; {
		from := step
		move, job := math.Inf(1), math.Inf(1)
		for ; step <= last && f.band[step] == f.band[from]; step++ {
			m, j := price.Weights(a.model, a.tasks-step+1)
			move, job = min(move, m), min(job, j)
		}
		a.fillBand(f, to, from, step-1, move, job)
	}
	if last < a.tasks {
		return
	}
	floor := &f.row(a.tasks+1, to)[a.tasks]
	for exit := range a.exits(to) {
		for start := range a.exits(a.tasks) {
			*floor = min(*floor, a.finish(to, exit, start))
		}
	}
}

func (a *agent) fillBand(f *floors, to, firstStep, lastStep int, move, job float64) {
	order, pending := a.model.Order, layer.NewList(a.tasks)
	for from := range f.nodes {
		switch atBase := from == a.tasks; {
		case atBase && firstStep > 1, !atBase && (a.places[from][0] >= lastStep || a.places[from][1]+1 < firstStep || !order.Adjacent(from, to)):
			continue
		case a.model.Problem.Cost.Model == problem.Custom:
			f.row(firstStep, from)[to] = 0
			continue
		case (!a.plain || from%64 == 0) && !a.goOn():
			return
		case !price.BySize(a.model):
			if copy(pending, order.Later(to)); !atBase {
				pending.AddAll(order.Later(from))
			}
			pending.Add(to)
			a.pricer.SetList(pending)
		}
		a.pricer.SetWeights(move, job)
		f.row(firstStep, from)[to] = least(a.priceBlock(from, to))
	}
}

func least(costs []float64) float64 {
	low, _ := kernel.Extremes(costs)
	return low
}
