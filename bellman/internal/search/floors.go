package search

import (
	"math"
	"slices"
	"sync/atomic"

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

// places returns the first and the last place that the precedences leave to a task.
func (s *Search) places(task int) (first, last int) {
	lowest, highest := s.model.Order.Span(task)
	return s.tasks - highest, s.tasks - lowest
}

// floorEffort bounds the work on more than one band, in jobs priced from a point.
const floorEffort = 6e9

func (s *Search) computeFloors() {
	n, varying := s.tasks, false
	var points, jobs float64
	firstMove, firstJob := price.Weights(s.model, 1)
	for task := range n {
		move, job := price.Weights(s.model, task+1)
		varying = varying || move != firstMove || job != firstJob
		points += float64(price.Lanes(s.model, task))
		jobs += float64(len(s.model.Entries(task))*s.exits(task) + 100)
	}
	f := &floors{nodes: n + 1, bands: 1, band: make([]int, n+2)}
	if varying {
		f.bands = max(min(n, int(floorEffort/(points*jobs)), int(s.shares.floors/int64(8*f.nodes*f.nodes))), 1)
	}
	for step := 1; step <= n+1; step++ {
		f.band[step] = (min(step, n) - 1) * f.bands / n
	}
	f.costs = make([]float64, f.bands*f.nodes*f.nodes)
	fill(f.costs, math.Inf(1))
	var next atomic.Int64
	for range s.shares.workers {
		s.spawn(8, func(a *agent) {
			if s.model.Problem.Cost.Model == problem.Dose { // whole tables would price every source, and few are needed
				a.pricer = price.NewTables(s.model, 0).NewPricer(&s.stop)
			}
			for to := int(next.Add(1)) - 1; to < n && a.goOn(); to = int(next.Add(1)) - 1 {
				a.fillColumn(f, to)
			}
		})
	}
	s.agents.Wait()
	f.exact = price.BySize(s.model) && mostExits(s.model) == 1 && (!varying || f.bands == n)
	s.floors = f
}

// fillColumn computes the floors of the steps into a task, and of the finish after it.
func (a *agent) fillColumn(f *floors, to int) {
	first, last := a.places(to)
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
		copy(pending, order.Later(to))
		pending.Add(to)
		if from == a.tasks {
			if firstStep > 1 {
				continue
			}
		} else {
			if first, last := a.places(from); first >= lastStep || last+1 < firstStep || !order.Adjacent(from, to) {
				continue
			}
			pending.AddAll(order.Later(from))
		}
		floor := 0.0
		if a.model.Problem.Cost.Model != problem.Custom && a.goOn() {
			a.pricer.SetList(pending)
			a.pricer.SetWeights(move, job)
			floor = least(a.priceBlock(from, to))
		}
		f.row(firstStep, from)[to] = floor
	}
}

// least is slices.Min for costs, which are never NaN or negative and so order as their bits do.
func least(costs []float64) float64 {
	low := math.Float64bits(math.Inf(1))
	for cost := range slices.Values(costs) {
		low = min(low, math.Float64bits(cost))
	}
	return math.Float64frombits(low)
}
