package bottleneck

import (
	"math"
	"slices"

	"github.com/bnsolve/bnsolve/bellman/internal/search/core"
	"github.com/bnsolve/bnsolve/layer"
	"github.com/bnsolve/bnsolve/problem"
)

// Striking bounds a bottleneck whose costs depend on the list. For totals it finds deadlocks of forbidden steps.
//
// Take any set of tasks. The first of them that a tour does is done while all of them are pending, and from
// outside the set. So the cheapest such step is a bound. Striking that step's task from the set, again
// and again, meets the set with the highest bound, as in Lawler's rule for the least maximum cost
// (1973, DOI 10.1287/mnsc.19.5.544). From the finish the same holds of the last, once the others are done.
type Striking struct {
	End int
}

// Run strikes every task.
func (s Striking) Run(w *core.Worker) {
	reads := func(c problem.Charge) bool { return (c.Of == problem.DoneTasks) == (s.End == core.FromFinish) }
	if !slices.ContainsFunc(w.Form.Charges, reads) { // the graph's sweeps see as much
		return
	}
	unstruck, sources := layer.FullList(w.Tasks), []int{w.Tasks}
	candidates := func() []int { return w.Order.Next(unstruck) }
	if s.End == core.FromFinish {
		sources = append(sources, slices.Collect(unstruck.All())...)
		struck := layer.FullList(w.Tasks)
		candidates = func() []int {
			copy(struck, layer.FullList(w.Tasks))
			struck.RemoveAll(unstruck)
			return w.Order.Last(struck)
		}
	}
	for unstruck.Len() > 0 && (!w.Sum || w.Incumbent().Tour == nil) {
		cheapest, easiest := math.Inf(1), -1
		for _, task := range candidates() {
			if cost := s.cheapestStep(w, task, unstruck, sources); cost < cheapest {
				cheapest, easiest = cost, task
			}
			if cheapest <= harmless(w) {
				break
			}
		}
		switch {
		case !w.Sum:
			w.Prove(cheapest)
		case cheapest > harmless(w):
			w.Prove(math.Inf(1))
		}
		if easiest < 0 || !w.GoOn() {
			return
		}
		unstruck.Remove(easiest)
		if s.End == core.FromBase {
			sources = append(sources, easiest)
		}
	}
}

// harmless returns the cost up to which a step proves nothing new.
func harmless(w *core.Worker) float64 {
	if w.Sum {
		return w.Ceiling()
	}
	return w.Incumbent().Bound
}

// cheapestStep bounds the step into a task that is nearest to the end of all the unstruck ones. It stops at a harmless cost.
func (s Striking) cheapestStep(w *core.Worker, task int, unstruck layer.List, sources []int) float64 {
	if s.End == core.FromBase {
		w.Pricer.SetLeast(unstruck, w.Order.Earlier(task), unstruck.Len(), w.Tasks)
	} else {
		w.Pricer.SetLeast(w.Order.Later(task).With(task), unstruck.Without(task), 1, w.Tasks+1-unstruck.Len())
	}
	cheapest := math.Inf(1)
	for _, from := range slices.Backward(sources) {
		if cheapest <= harmless(w) || !w.GoOn() {
			break
		}
		if core.Adjacent(w.Order, from, task) {
			cheapest = min(cheapest, core.Least(w.Block(from, task)))
		}
	}
	return cheapest
}
