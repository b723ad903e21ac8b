// Package price gives the solvers the costs of steps in bulk, in the shape that the kernels take.
//
// Under every model the cost of going from x into task j and out at o is
//
//	min over e of (move[e][x] + entry cost of e) + exit cost of o
//
// within one group of jobs. The models differ in how they group jobs and in what
// they can table. The terms are added as package problem adds them, so a cost
// from here has the same bits as one from there.
package price

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/bnsolve/bnsolve/bellman/internal/kernel"
	"github.com/bnsolve/bnsolve/problem"
)

// Tables caches the terms that do not depend on the list. It is safe for
// concurrent use. When its budget is spent, terms are computed at each use.
type Tables struct {
	model *problem.Model
	kind  problem.CostModel
	// slots[from+1][to] is for the moves between two tasks, and slots[t+1][t] for the inside of one.
	slots []atomic.Pointer[[]slot]
	room  atomic.Int64
}

type slot = atomic.Pointer[[]float64]

// NewTables returns empty tables that may grow to the given number of bytes.
func NewTables(model *problem.Model, budget int64) *Tables {
	t := &Tables{model: model, kind: model.Problem.Cost.Model, slots: make([]atomic.Pointer[[]slot], model.Tasks()+1)}
	t.room.Store(budget)
	return t
}

// BySize reports whether the model's costs depend on the list only through its length.
func BySize(model *problem.Model) bool {
	return model.Problem.Cost.Model == problem.Distance || model.Problem.Cost.Model == problem.Matrix
}

// Weights returns the weights that hold while so many tasks are pending.
func Weights(model *problem.Model, pending int) (move, job float64) {
	cost := &model.Problem.Cost
	return math.Abs(cost.MoveWeight.At(pending, model.Tasks())), math.Abs(cost.JobWeight.At(pending, model.Tasks()))
}

// Whole reports whether every step is sure to cost a whole number.
func Whole(model *problem.Model) bool {
	cost := &model.Problem.Cost
	if cost.Model != problem.Matrix {
		return false
	}
	hasFraction := func(values []float64) bool {
		return slices.ContainsFunc(values, func(v float64) bool { return v != math.Trunc(v) })
	}
	for task, t := range model.Problem.Tasks {
		move, job := Weights(model, task+1)
		if hasFraction([]float64{move, job}) || slices.ContainsFunc(t.Jobs, func(j problem.Job) bool { return j.Cost != math.Trunc(j.Cost) }) {
			return false
		}
	}
	return !hasFraction(cost.FinishCosts) && !slices.ContainsFunc(cost.Moves, hasFraction)
}

// Lanes returns the length of a vector over the task's exit points.
func Lanes(model *problem.Model, task int) int { return kernel.Pad(len(model.Exits(task))) }

// Need returns the bytes that full tables take, and the bytes that each Pricer takes besides.
func Need(model *problem.Model) (tables, pricer int64) {
	var lanes, rows, mostLanes, mostRows, jobs int64
	for task := problem.Base; task < model.Tasks(); task++ {
		l, r := int64(Lanes(model, task)), int64(len(model.Entries(task))+1)
		lanes, rows, mostLanes, mostRows = lanes+l, rows+r, max(mostLanes, l), max(mostRows, r)
		if t := model.Task(task); t.Jobs != nil {
			jobs += int64(len(t.Jobs))
		} else {
			jobs += int64(t.PointCount * t.PointCount)
		}
	}
	tables, pricer = 8*lanes*rows+16*lanes*int64(model.Tasks()), 24*mostLanes*mostRows+32*jobs+128*rows
	if model.Problem.Cost.Model == problem.Dose {
		return tables * int64(model.Tasks()), pricer + 8*mostLanes*mostRows*int64(model.Tasks())
	}
	return tables, pricer
}

// cached returns the table of a slot. fill computes it: whole if it is to be
// kept, or else into scratch and only as far as the present list needs.
func (t *Tables) cached(from, to, size int, scratch *[]float64, fill func(dst []float64, whole bool)) []float64 {
	row := t.slots[from+1].Load()
	if row == nil && t.take(t.model.Tasks()) {
		t.slots[from+1].CompareAndSwap(nil, new(make([]slot, t.model.Tasks())))
		row = t.slots[from+1].Load()
	}
	if row != nil {
		if table := (*row)[to].Load(); table != nil {
			return *table
		}
		if t.take(size) {
			table := make([]float64, size)
			fill(table, true)
			if !(*row)[to].CompareAndSwap(nil, &table) {
				t.room.Add(8 * int64(size)) // another goroutine was quicker
			}
			return table
		}
	}
	fill(grow(scratch, size), false)
	return *scratch
}

func (t *Tables) take(words int) bool {
	bytes := 8 * int64(words)
	return t.room.Load() >= bytes && t.room.Add(-bytes) >= 0
}

func grow(buffer *[]float64, size int) []float64 {
	if cap(*buffer) < size {
		*buffer = make([]float64, size)
	}
	*buffer = (*buffer)[:size]
	return *buffer
}
