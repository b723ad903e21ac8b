package table

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/bnsolve/bnsolve/bellman/internal/kernel"
	"github.com/bnsolve/bnsolve/checkpoint"
	"github.com/bnsolve/bnsolve/layer"
	"github.com/bnsolve/bnsolve/problem"
	"github.com/bnsolve/bnsolve/store"
)

// View reads a table from the store. It prices with package problem and not
// with the kernels, so what it derives is a check on what they stored.
type View struct {
	Model  *problem.Model
	Reader *store.Reader
	Table  *checkpoint.Table
}

// Choice is the best way to do one task next.
type Choice struct {
	Step problem.Step
	// Rest is the value after the step, and Value joins the two. Value is +Inf if the task leads to no tour.
	Rest, Value float64
}

// ErrInconsistent reports stored values that have the right checksums but do not fit the recurrence.
var ErrInconsistent = errors.New("the stored values do not fit the recurrence")

// Has reports whether the list's values are sealed.
func (v View) Has(list layer.List) bool {
	return layer.Cursor{Layer: list.Len(), List: list}.Compare(v.Table.Next()) < 0
}

// Op returns how the table joins a step with the rest.
func (v View) Op() kernel.Op { return opOf(v.Table) }

// Done reports whether the whole table is sealed.
func (v View) Done() bool { return v.Table.Next().Compare(End(v.Model)) >= 0 }

// Optimum returns V of a table that is done, as the manifest has it.
func (v View) Optimum() float64 {
	if top := v.Table.Layers[v.Model.Tasks()]; top.Values > 0 {
		return top.Least
	}
	return math.Inf(1)
}

// Cell returns the values of a list at the exits of a task, or nil if all are infinite. The list must be sealed.
func (v View) Cell(list layer.List, task int) ([]float64, error) {
	at := layer.Cursor{Layer: list.Len(), List: list}
	segment := Stored(v.Table.Segments[segmentAt(v.Table.Segments, at)])
	block, found, err := v.Reader.Find(segment, at.Layer, streamOf(v.Model, task), list)
	if !found || err != nil {
		return nil, err
	}
	return block.Find(list, widthOf(v.Model, task)), nil
}

// Value returns the stored value of a sealed position, or +Inf.
func (v View) Value(p problem.Position) (float64, error) {
	values, err := v.Cell(p.Pending, p.At.Task)
	switch {
	case values == nil:
		return math.Inf(1), err
	case p.At.Task == problem.Base:
		return values[0], nil
	}
	return values[slices.Index(v.Model.Exits(p.At.Task), p.At.Index)], nil
}

// Choices applies the recurrence once, and returns the best step into each task that may be next.
// Among equals it takes the cheaper step, and then the first.
func (v View) Choices(p problem.Position) ([]Choice, error) {
	var choices []Choice
	for _, task := range v.Model.Order.Next(p.Pending) {
		values, err := v.Cell(p.Pending.Without(task), task)
		if err != nil {
			return nil, err
		}
		steps, err := v.Model.BestSteps(p, task)
		if err != nil {
			return nil, err
		}
		var best Choice
		for exit, step := range steps {
			c := Choice{step, math.Inf(1), math.Inf(1)}
			if values != nil {
				c.Rest = values[exit]
			}
			if step.Cost <= v.Table.Limit {
				c.Value = opOf(v.Table).Join(step.Cost, c.Rest)
			}
			if exit == 0 || cmp.Or(compareChoices(c, best), step.Entry-best.Step.Entry) < 0 {
				best = c
			}
		}
		choices = append(choices, best)
	}
	slices.SortStableFunc(choices, compareChoices)
	return choices, nil
}

func compareChoices(a, b Choice) int {
	return cmp.Or(cmp.Compare(a.Value, b.Value), cmp.Compare(a.Step.Cost, b.Step.Cost))
}

// Tour reads off the best rest of the tour from a sealed position, or returns
// nil if there is none. It goes by arg-min and never tests floats for equality.
func (v View) Tour(p problem.Position) (*problem.Tour, error) {
	stored, err := v.Value(p)
	if err != nil || math.IsInf(stored, 1) {
		return nil, err
	}
	tour := &problem.Tour{Start: v.Table.Start}
	for p.Pending.Len() > 0 {
		choices, err := v.Choices(p)
		if err != nil {
			return nil, err
		}
		if !agree(choices[0].Value, stored) {
			return nil, v.inconsistent(p, stored, choices[0].Value)
		}
		tour.Steps, p, stored = append(tour.Steps, choices[0].Step), p.After(choices[0].Step), choices[0].Rest
	}
	tour.Finish, err = v.Model.FinishCost(p.At, v.Table.Start)
	if err == nil && !agree(tour.Finish, stored) {
		err = v.inconsistent(p, stored, tour.Finish)
	}
	return tour, err
}

// AnyTask leaves the next task open.
const AnyTask = -1

// TourVia is Tour for a rest that begins with the given task. It also returns the rest's value.
func (v View) TourVia(p problem.Position, next int) (*problem.Tour, float64, error) {
	if next == AnyTask {
		value, err := v.Value(p)
		if err != nil {
			return nil, 0, err
		}
		tour, err := v.Tour(p)
		return tour, value, err
	}
	choices, err := v.Choices(p)
	i := slices.IndexFunc(choices, func(c Choice) bool { return c.Step.Task == next && c.Value <= math.MaxFloat64 })
	if i < 0 {
		return nil, math.Inf(1), err
	}
	tour, err := v.Tour(p.After(choices[i].Step))
	if err != nil {
		return nil, 0, err
	}
	tour.Steps = slices.Insert(tour.Steps, 0, choices[i].Step)
	return tour, choices[i].Value, nil
}
