package table

import (
	"math"
	"slices"

	"github.com/bnsolve/bnsolve/bellman/internal/kernel"
	"github.com/bnsolve/bnsolve/bellman/internal/price"
	"github.com/bnsolve/bnsolve/layer"
	"github.com/bnsolve/bnsolve/problem"
)

// directEvaluator prices the steps of each list anew, so it serves every model.
// What depends on the next task alone is worked out once per list. For each
// cell the most promising task goes first, and a task whose floor cannot improve
// any point is skipped.
type directEvaluator struct {
	model  *problem.Model
	pricer *price.Pricer
	op     kernel.Op
	limit  float64

	choices                    []choice
	exits                      []kernel.Exit
	ends                       []int
	best, reach, spare, floors []float64
}

// choice is one next task of the present list.
type choice struct {
	task int
	jobs *price.Jobs
	// The useful exits of its group g are exits[ends[first+g]:ends[first+g+1]].
	first int
	// least has the least cost and the least value among them.
	least kernel.Exit
	// floor and bound are for the present cell.
	floor []float64
	bound [1]kernel.Exit
}

func (e *directEvaluator) evaluate(list layer.List, inputs []layer.Cell, last []int, out *outlet) error {
	e.pricer.SetList(list)
	e.choices, e.exits, e.ends = e.choices[:0], e.exits[:0], append(e.ends[:0], 0)
	for _, cell := range inputs {
		jobs, err := e.pricer.Jobs(cell.Task)
		if err != nil {
			return err
		}
		c := choice{task: cell.Task, jobs: jobs, first: len(e.ends) - 1, least: kernel.Exit{Cost: math.Inf(1), Value: math.Inf(1)}}
		for g := range jobs.Groups {
			e.addExits(jobs.Groups[g].Exits, cell.Values, &c.least)
			e.ends = append(e.ends, len(e.exits))
		}
		e.choices = append(e.choices, c)
	}
	for _, task := range last {
		if err := e.evaluateCell(task); err != nil {
			return err
		}
		out.add(list, task, e.best[:len(e.model.Exits(task))])
	}
	return nil
}

// addExits keeps the exits of a group that neither the cheapest exit nor the best one makes useless.
func (e *directEvaluator) addExits(exits []kernel.Row, values []float64, least *kernel.Exit) {
	worth := func(x kernel.Exit) float64 {
		if e.op == kernel.Sum {
			return x.Cost + x.Value
		}
		return x.Value
	}
	cheapest := kernel.Exit{Cost: math.Inf(1), Value: math.Inf(1)}
	best, bestWorth := cheapest, math.Inf(1)
	for _, row := range exits {
		x := kernel.Exit{Cost: row.Value, Value: values[row.Index]}
		if x.Cost < cheapest.Cost && x.Value <= math.MaxFloat64 {
			cheapest = x
		}
		if w := worth(x); w < bestWorth || w == bestWorth && x.Cost < best.Cost {
			best, bestWorth = x, w
		}
	}
	if bestWorth > math.MaxFloat64 {
		return
	}
	from := len(e.exits)
	e.exits = append(e.exits, best)
	// For totals a dearer exit is no drawback, unless a limit may forbid it.
	if best.Cost > cheapest.Cost && (e.op == kernel.Max || e.limit <= math.MaxFloat64) {
		e.exits = append(e.exits, cheapest)
		for _, row := range exits {
			if x := (kernel.Exit{Cost: row.Value, Value: values[row.Index]}); x.Cost < best.Cost && worth(x) < worth(cheapest) {
				e.exits = append(e.exits, x)
			}
		}
	}
	for _, x := range e.exits[from:] {
		least.Cost, least.Value = min(least.Cost, x.Cost), min(least.Value, x.Value)
	}
}

func (e *directEvaluator) evaluateCell(from int) error {
	lanes := price.Lanes(e.model, from)
	e.best, e.reach, e.spare = resize(e.best, lanes), resize(e.reach, lanes), resize(e.spare, lanes)
	e.floors = resize(e.floors, lanes*len(e.choices))
	for i := range e.best {
		e.best[i] = math.Inf(1)
	}
	first, firstBound := 0, math.Inf(1)
	for i := range e.choices {
		c := &e.choices[i]
		floor, shift := e.pricer.Floor(from, c.task, c.jobs)
		if c.floor = nil; floor == nil {
			continue
		}
		c.floor = e.floors[i*lanes:][:lanes]
		copy(c.floor, floor)
		c.bound[0] = kernel.Exit{Cost: shift + float64(c.least.Cost*price.Shrink), Value: c.least.Value}
		if bound := e.op.Join(floor[0]+c.bound[0].Cost, c.least.Value); bound < firstBound {
			first, firstBound = i, bound
		}
	}
	for i := range e.choices {
		if i += first; i >= len(e.choices) {
			i -= len(e.choices)
		}
		c := &e.choices[i]
		if c.floor != nil && !kernel.Relax(e.op, e.spare, e.best, c.floor, c.bound[:], e.limit) {
			continue
		}
		moves, err := e.pricer.Moves(from, c.task)
		if err != nil {
			return err
		}
		for g := range c.jobs.Groups {
			if exits := e.exits[e.ends[c.first+g]:e.ends[c.first+g+1]]; len(exits) > 0 {
				kernel.Fold(kernel.Sum, e.reach, moves, lanes, &c.jobs.Groups[g].Entries)
				kernel.Relax(e.op, e.best, e.best, e.reach, exits, e.limit)
			}
		}
	}
	return nil
}

func resize(values []float64, n int) []float64 { return slices.Grow(values[:0], n)[:n] }
