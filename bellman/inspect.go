package bellman

import (
	"fmt"

	"github.com/bnsolve/bnsolve/bellman/internal/table"
	"github.com/bnsolve/bnsolve/problem"
)

// Outlook is what the table says of one position.
type Outlook struct {
	// Value is the Bellman value, the bottleneck under bottleneck-then-sum.
	// It is +Inf if every rest of the tour has a step that is forbidden or above the tolerance.
	Value float64
	// Next has the best step into each task that may come next, best first. It is nil unless CanPrice.
	Next []Choice
}

// Choice is a next step and where it leads.
type Choice struct {
	Step problem.Step
	// Rest is the Bellman value after the step, and Value is what taking the step comes to. Either may be +Inf.
	Rest, Value float64
}

// Value reads the Bellman value of one position, as Outlook.Value has it. It needs none of the user's functions.
func (r *Run) Value(p problem.Position) (float64, error) {
	v, err := r.settledTableAt(p)
	if err != nil {
		return 0, err
	}
	return v.Value(atStart(p, v))
}

func (r *Run) settledTableAt(p problem.Position) (table.View, error) {
	v, _, err := r.tablesAt(p)
	if err != nil {
		return v, err
	}
	return v, r.needStart(p)
}

// Inspect reads the value of a position, and the value that each next task leads to.
func (r *Run) Inspect(p problem.Position) (*Outlook, error) {
	v, err := r.settledTableAt(p)
	if err != nil {
		return nil, err
	}
	p = atStart(p, v)
	var outlook Outlook
	var choices []table.Choice
	outlook.Value, err = v.Value(p)
	if err == nil && r.CanPrice() {
		choices, err = v.Choices(p)
	}
	if err != nil {
		return nil, err
	}
	for _, c := range choices {
		outlook.Next = append(outlook.Next, Choice(c))
	}
	return &outlook, nil
}

// Layer passes each stored value of a whole layer to yield, by task, then list,
// then point, and stops at its first error. The position's list holds only during the call.
func (r *Run) Layer(number int, yield func(p problem.Position, value float64) error) error {
	v, err := r.tableWith(number)
	if err != nil {
		return err
	}
	return v.Layer(number, yield)
}

// LayersByList is Layer for the layers from first to last together, by list as a binary number and then by point.
// It reads all their tasks side by side, and refuses if that takes more than Options.Memory.
func (r *Run) LayersByList(first, last int, yield func(p problem.Position, value float64) error) error {
	if first < 0 || first > last {
		return badInput("layer", "expected a number from 0 to %d, found %d", last, first)
	}
	v, err := r.tableWith(last)
	if err != nil {
		return err
	}
	need := fixedBytes(r.model) + min(readingBytes, r.options.Memory/8)
	for number := first; number <= last; number++ {
		need += v.ByListBytes(number)
	}
	if need > r.options.Memory {
		return tooLittleMemory(r.options.Memory, need)
	}
	return v.ByList(first, last, yield)
}

// tableWith returns the table whose layers are shown, if that has the whole layer.
func (r *Run) tableWith(number int) (table.View, error) {
	if err := r.needTable(); err != nil {
		return table.View{}, err
	}
	v, complete := r.bestTable(0)
	if number < 0 || number > r.topLayer() {
		return v, badInput("layer", "expected a number from 0 to %d, found %d", r.topLayer(), number)
	}
	if reached := v.Table.Next().Layer; number >= reached {
		return v, fmt.Errorf("%w: layer %d is asked for, and the run has reached layer %d", ErrNotComputed, number, reached)
	}
	if !complete && r.starts() > 1 {
		start := r.model.Label(problem.Point{Task: problem.Base, Index: v.Table.Start})
		r.options.Warn(fmt.Sprintf("these values are for the start %d, and another may still turn out best", start))
	}
	return v, nil
}
