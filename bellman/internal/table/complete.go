package table

import (
	"math"

	"github.com/bnsolve/bnsolve/problem"
)

// lacksNoCell reports whether every value of the table is sure to be finite, and so stored. It serves BySize.
func (e *Engine) lacksNoCell() bool {
	if e.NewPruner != nil || e.table.Limit <= math.MaxFloat64 {
		return false
	}
	if e.allAllowed == nil {
		e.allAllowed = new(e.allowsEveryFinish() && e.allowsEveryStep())
	}
	return *e.allAllowed
}

func (e *Engine) allowsEveryFinish() bool {
	for _, task := range e.Model.Order.Streams(0) {
		for _, exit := range e.Model.Exits(task) {
			cost, err := e.Model.FinishCost(problem.Point{Task: task, Index: exit}, e.table.Start)
			if err != nil || cost > math.MaxFloat64 {
				return false
			}
		}
	}
	return true
}

// allowsEveryStep goes by one length of list, since no weight forbids or allows a step.
func (e *Engine) allowsEveryStep() bool {
	pricer := e.workers[0].direct.pricer
	pricer.SetSize(1)
	for to := range e.Model.Tasks() {
		jobs, _ := pricer.Jobs(to) // only the user's functions fail
		for from := range e.Model.Tasks() {
			if !e.Model.Order.Adjacent(from, to) {
				continue
			}
			for _, exit := range e.Model.Exits(from) {
				if pricer.Step(problem.Point{Task: from, Index: exit}, to, 0, jobs) > math.MaxFloat64 {
					return false
				}
			}
		}
	}
	return true
}
