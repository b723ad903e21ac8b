package core

import (
	"github.com/bnsolve/bnsolve/bellman/internal/kernel"
)

// Block returns the cost, under the pricer's list, of the step from each exit x of from to each exit o
// of to, at [o*Exits(from)+x]. It holds until the next call. A fault in the user's functions halts the search.
func (w *Worker) Block(from, to int) []float64 {
	width := w.Exits(from)
	block := kernel.Resize(&w.blockCosts, width*w.Exits(to))
	jobs, err := w.Pricer.Jobs(to)
	if err == nil {
		err = w.Pricer.Block(block, width, from, to, jobs)
	}
	if err != nil {
		w.Halt(err)
	}
	return block
}

// Finish returns the cost of ending a tour at one of the task's exits.
func (w *Worker) Finish(task, exit, start int) float64 {
	cost, err := w.Model.FinishCost(w.Point(task, exit), start)
	if err != nil {
		w.Halt(err)
	}
	return cost
}

// Least returns the least of some costs.
func Least(costs []float64) float64 {
	least, _ := kernel.Extremes(costs)
	return least
}
