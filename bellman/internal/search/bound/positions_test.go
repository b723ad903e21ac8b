package bound

import (
	"math"
	"slices"
	"testing"

	"github.com/bnsolve/bnsolve/bellman/internal/reference"
	"github.com/bnsolve/bnsolve/bellman/internal/sample"
	"github.com/bnsolve/bnsolve/bellman/internal/search/core"
	"github.com/bnsolve/bnsolve/problem"
)

// truth is a position that a tour can reach, with the least costs of the ways to it and from it, by the reference solver.
type truth struct {
	problem.Position
	node, exit, place int
	before, after     float64
	// steps has the cheapest step to each exit of each task that may come next.
	steps map[problem.Point]float64
}

func pendingOf(p problem.Position) []int { return slices.Collect(p.Pending.All()) }

// everyPosition returns those of the tours from the first start.
func everyPosition(w *core.Worker, c *sample.Case) []*truth {
	plain := c.Reference(true, c.MaxStep, 0)
	all, known := []*truth{{Position: w.Model.Start(0), node: w.Tasks}}, map[reference.Key]*truth{}
	for i := 0; i < len(all); i++ {
		from := all[i]
		from.after, from.steps = plain.Value(from.At, pendingOf(from.Position)), map[problem.Point]float64{}
		for _, task := range w.Model.Order.Next(from.Pending) {
			for job := range w.Model.Jobs(task) {
				cost := plain.Step(from.At, task, job, pendingOf(from.Position))
				if cost > min(c.MaxStep, math.MaxFloat64) {
					continue
				}
				at := from.After(problem.Step{Task: task, Exit: job.Exit})
				key := reference.KeyOf(at.At, pendingOf(at))
				if known[key] == nil {
					exit := slices.Index(w.Model.Exits(task), job.Exit)
					known[key] = &truth{Position: at, node: task, exit: exit, place: from.place + 1, before: math.Inf(1)}
					all = append(all, known[key])
				}
				known[key].before = min(known[key].before, from.before+cost)
				if old, seen := from.steps[at.At]; !seen || cost < old {
					from.steps[at.At] = cost
				}
			}
		}
	}
	// A bound may rule out what no whole tour passes.
	return slices.DeleteFunc(all, func(p *truth) bool { return math.IsInf(p.after, 1) })
}

// audit counts the bounds that were held against a true value, and those that met it.
type audit struct {
	*testing.T
	checked, tight int
}

func (a *audit) atMost(what string, bound, value float64, w *core.Worker, at *truth) {
	a.Helper()
	a.checked++
	if !(bound <= value*(1+1e-11)+1e-11) {
		a.Errorf("%s, %s: the bound is %v, above the value %v", what, w.Model.Describe(at.Position), bound, value)
	}
	if value > 0 && bound > value*(1-1e-6) {
		a.tight++
	}
}

func (a *audit) demand(checked int, tightPart float64) {
	a.Helper()
	if a.checked < checked || float64(a.tight) < tightPart*float64(a.checked) {
		a.Errorf("%d bounds were checked, and %d of them met the value", a.checked, a.tight)
	}
}
