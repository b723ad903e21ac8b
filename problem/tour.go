package problem

import (
	"fmt"
	"math"
	"slices"
)

// Tour is a series of priced steps and the finish: a whole tour, or the rest of one.
type Tour struct {
	// Start indexes the start group. It is 0 for a plain base.
	Start  int
	Steps  []Step
	Finish float64
}

// Route returns the tasks in their order.
func (t *Tour) Route() []int {
	route := make([]int, len(t.Steps))
	for i, step := range t.Steps {
		route[i] = step.Task
	}
	return route
}

// Total returns the sum of all steps. It adds from the finish backwards, as the recurrence does.
func (t *Tour) Total() float64 {
	total := t.Finish
	for _, step := range slices.Backward(t.Steps) {
		total += step.Cost
	}
	return total
}

// Bottleneck returns the cost of the most expensive step. The finish counts as a step.
func (t *Tour) Bottleneck() float64 {
	worst := t.Finish
	for _, step := range t.Steps {
		worst = max(worst, step.Cost)
	}
	return worst
}

// Value returns the tour's total under Sum, and otherwise its bottleneck.
func (t *Tour) Value(objective Objective) float64 {
	if objective == Sum {
		return t.Total()
	}
	return t.Bottleneck()
}

// PriceTour prices a whole tour from its Start and its steps' Task, Entry and
// Exit. If the tour breaks a rule, the *Error names the step and the rule.
// Under Problem.Rest the steps are those from the Origin.
func (m *Model) PriceTour(given *Tour) (*Tour, error) {
	if err := m.CheckPosition(m.Start(given.Start)); err != nil {
		return nil, err
	}
	at := m.Origin(given.Start)
	tour := &Tour{Start: given.Start}
	for i, visit := range given.Steps {
		step, err := m.priceVisit(at, visit)
		if err != nil {
			return nil, atStep(i, err)
		}
		tour.Steps, at = append(tour.Steps, step), at.After(step)
	}
	if left := slices.Collect(at.Pending.All()); len(left) > 0 {
		return nil, errorAt("", "every task must be done, but the tour leaves out %s", m.join(left, ", "))
	}
	var err error
	if tour.Finish, err = m.FinishCost(at.At, tour.Start); err != nil {
		return nil, err
	}
	if math.IsInf(tour.Finish, 1) {
		return nil, errorAt("finish", "the move from %s is forbidden", m.describePoint(at.At))
	}
	return tour, nil
}

func atStep(index int, err error) error {
	return &Error{Place: fmt.Sprintf("step %d", index+1), Cause: err.Error()}
}

func (m *Model) checkTurn(from Position, task int) error {
	if task < 0 || task >= m.Tasks() {
		return errorAt("", "there is no task number %d", task)
	}
	if !from.Pending.Has(task) {
		return errorAt("", "task %q is done twice", m.Task(task).ID)
	}
	for sender := range m.Order.Earlier(task).All() {
		if from.Pending.Has(sender) {
			return errorAt("", "a precedence is broken: %q must come before %q", m.Task(sender).ID, m.Task(task).ID)
		}
	}
	return nil
}

func (m *Model) priceVisit(from Position, visit Step) (Step, error) {
	if err := m.checkTurn(from, visit.Task); err != nil {
		return Step{}, err
	}
	t := m.Task(visit.Task)
	entry, exit := Point{visit.Task, visit.Entry}, Point{visit.Task, visit.Exit}
	if min(entry.Index, exit.Index) < 0 || max(entry.Index, exit.Index) >= t.PointCount {
		return Step{}, errorAt("", "task %q has only %d points", t.ID, t.PointCount)
	}
	job, allowed := m.findJob(visit.Task, visit.Entry, visit.Exit)
	if !allowed {
		return Step{}, errorAt("", "task %q has no job from point %d to point %d", t.ID, m.Label(entry), m.Label(exit))
	}
	steps, err := m.price(from, visit.Task, slices.Values([]Job{job}))
	if err != nil {
		return Step{}, err
	}
	if math.IsInf(steps[0].Cost, 1) {
		return Step{}, errorAt("", "the step from %s to %s is forbidden", m.describePoint(from.At), m.describePoint(entry))
	}
	return steps[0], nil
}
