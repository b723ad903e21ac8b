package problem

import (
	"fmt"
	"slices"

	"github.com/bnsolve/bnsolve/layer"
)

// Position is where the agent stands and what it has still to do.
type Position struct {
	At      Point
	Pending layer.List
}

// Start returns the position before the first step. start indexes the start
// group, and is 0 for a plain base.
func (m *Model) Start(start int) Position {
	return Position{At: Point{Base, start}, Pending: layer.FullList(m.Tasks())}
}

// After returns the position to which the step leads.
func (p Position) After(step Step) Position {
	return Position{At: Point{step.Task, step.Exit}, Pending: p.Pending.Without(step.Task)}
}

// Describe names the position in a message.
func (m *Model) Describe(p Position) string {
	return fmt.Sprintf("at %s with {%s} pending", m.describePoint(p.At), m.join(slices.Collect(p.Pending.All()), ","))
}

func (m *Model) describePoint(p Point) string {
	if p.Task == Base {
		return "base"
	}
	return fmt.Sprintf("%s:%d", m.join([]int{p.Task}, ""), m.Label(p))
}

// CheckPosition says why no tour passes through the position, or returns nil if the precedences allow it.
func (m *Model) CheckPosition(p Position) error {
	refuse := func(format string, args ...any) error { return errorAt("not a position", format, args...) }
	all, at := layer.FullList(m.Tasks()), p.At.Task
	if len(p.Pending) != len(all) || !p.Pending.Within(all) {
		return refuse("the list is not one of this problem's %d tasks", m.Tasks())
	}
	if at < Base || at >= m.Tasks() || p.At.Index < 0 || p.At.Index >= m.Task(at).PointCount {
		return refuse("the problem has no point %d in task %d", p.At.Index, at)
	}
	for sender := range p.Pending.All() {
		for receiver := range m.Order.Later(sender).All() {
			if !p.Pending.Has(receiver) {
				return refuse("%q is done and %q is pending, but %[2]q must come before %[1]q",
					m.Task(receiver).ID, m.Task(sender).ID)
			}
		}
	}
	id := m.Task(at).ID
	switch {
	case at == Base && p.Pending.Len() < m.Tasks():
		return refuse("the agent is at the base only while all tasks are pending")
	case at == Base:
		return nil
	case p.Pending.Has(at):
		return refuse("the agent stands in the task that it did last, but %q is still pending", id)
	case !slices.Contains(m.Exits(at), p.At.Index):
		return refuse("no job of %q ends at its point %d", id, m.Label(p.At))
	}
	for receiver := range m.Order.Later(at).All() {
		if !p.Pending.Has(receiver) {
			return refuse("%q cannot have been done last: %q is done too, and must come after it", id, m.Task(receiver).ID)
		}
	}
	return nil
}
