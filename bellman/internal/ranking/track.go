package ranking

import (
	"math"

	"github.com/bnsolve/bnsolve/problem"
)

// Track returns the best tour along a route, from any of the starts, or nil if none keeps to the rule.
func (r *Ranker) Track(route, starts []int, rule Rule) (*problem.Tour, error) {
	var bestExits []int
	bestStart, least := 0, math.Inf(1)
	for _, start := range starts {
		exits, value, err := r.exitsAlong(route, start, rule)
		if err != nil {
			return nil, err
		}
		if value < least {
			bestStart, bestExits, least = start, exits, value
		}
	}
	if math.IsInf(least, 1) {
		return nil, nil
	}
	return r.tourThrough(route, bestExits, bestStart)
}

// exitsAlong returns the best exit of each task, by its place in Model.Exits, and what they come to.
func (r *Ranker) exitsAlong(route []int, start int, rule Rule) (exits []int, least float64, err error) {
	reached, last, pending := r.setOut(start), r.from.At.Task, r.from.Pending
	via := make([][]int, len(route))
	for place, task := range route {
		r.pricer.SetList(pending)
		costs, err := r.price(last, task)
		if err != nil {
			return nil, 0, err
		}
		via[place] = make([]int, len(r.model.Exits(task)))
		reached, last, pending = rule.advance(reached, costs, via[place]), task, pending.Without(task)
	}
	finishes := make([]float64, len(reached))
	for i, exit := range r.model.Exits(last) {
		if finishes[i], err = r.model.FinishCost(problem.Point{Task: last, Index: exit}, start); err != nil {
			return nil, 0, err
		}
	}
	exit := []int{0}
	least = rule.advance(reached, finishes, exit)[0]
	exits = make([]int, len(route))
	for place := len(route) - 1; place >= 0; place-- {
		exits[place], exit[0] = exit[0], via[place][exit[0]]
	}
	return exits, least, nil
}

// tourThrough finds the entries, and prices with package problem as every tour that is shown is.
func (r *Ranker) tourThrough(route, exits []int, start int) (tour *problem.Tour, err error) {
	tour, at := &problem.Tour{Start: start}, r.from
	if at.At.Task == problem.Base {
		at.At.Index = start
	}
	for place, task := range route {
		steps, err := r.model.BestSteps(at, task)
		if err != nil {
			return nil, err
		}
		step := steps[exits[place]]
		tour.Steps, at = append(tour.Steps, step), at.After(step)
	}
	tour.Finish, err = r.model.FinishCost(at.At, start)
	return tour, err
}
