package search

import (
	"math"
	"slices"
)

// assignmentPrizes returns the prizes under which the relaxation is at least as
// strong as the cheapest way to give each node a successor of its own. They are
// the sums of that problem's dual values, which come from shortest augmenting
// paths. Any prizes give a valid bound, so it may give up half way.
func (a *agent) assignmentPrizes(ceiling float64) []float64 {
	nodes := a.tasks + 1
	costs := slices.Repeat([]float64{math.Inf(1)}, nodes*nodes)
	for i, floor := range a.floors.costs {
		if floor <= ceiling {
			costs[i%len(costs)] = min(costs[i%len(costs)], floor)
		}
	}
	// The extra column, nodes, is where each path begins.
	leave, enter, distance := make([]float64, nodes), make([]float64, nodes+1), make([]float64, nodes+1)
	source, via, settled := slices.Repeat([]int{-1}, nodes+1), make([]int, nodes+1), make([]bool, nodes+1)
	for row := 0; row < nodes && a.goOn(); row++ {
		fill(distance, math.Inf(1))
		clear(settled)
		column := nodes
		for source[nodes] = row; column >= 0 && source[column] >= 0; {
			settled[column] = true
			from, nearest, least := source[column], -1, math.Inf(1)
			for to, cost := range costs[from*nodes:][:nodes] {
				if settled[to] {
					continue
				}
				if reduced := cost - leave[from] - enter[to]; reduced < distance[to] {
					distance[to], via[to] = reduced, column
				}
				if distance[to] < least || distance[to] == least && nearest >= 0 && source[to] < 0 {
					nearest, least = to, distance[to]
				}
			}
			for to := 0; to <= nodes && nearest >= 0; to++ {
				if distance[to] -= least; settled[to] {
					leave[source[to]], enter[to] = leave[source[to]]+least, enter[to]-least
				}
			}
			column = nearest
		}
		for ; column >= 0 && column != nodes; column = via[column] {
			source[column] = source[via[column]]
		}
	}
	prizes := make([]float64, nodes) // the terminal has none
	for task := range a.tasks {
		prizes[task] = leave[task] + enter[task]
	}
	return prizes
}
