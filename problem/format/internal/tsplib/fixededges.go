package tsplib

import (
	"math"
	"slices"

	"github.com/bnsolve/bnsolve/problem"
)

// addFixedEdges makes every tour use the edges of a section. p has one point for each node.
func (g *graph) addFixedEdges(p *problem.Problem, e *entry, directed bool) error {
	n := len(g.weights)
	if len(g.groups) < n {
		return e.fail("they are read only in a file without groups")
	}
	var ends []int
	for !e.done() && e.peek() != "-1" {
		node, err := e.whole("a node, or -1 to end the list,", g.firstNode, n-1+g.firstNode)
		if err != nil {
			return err
		}
		ends = append(ends, slices.Index(g.order(), node-g.firstNode))
	}
	e.next()
	if len(ends)%2 == 1 || !e.done() {
		return e.fail("expected pairs of nodes, and then -1")
	}
	term := problem.Term{Name: "fixed edges", Of: problem.LeftTasks, By: problem.ByArc}
	for edge := range slices.Chunk(ends, 2) {
		switch a, b := edge[0], edge[1]; {
		case a == b:
			return e.fail("an edge joins a node to itself")
		case directed:
			fixArc(p.Cost.Moves, a, b)
		case (n-1)*n*n > problem.MaxTermValues:
			return e.fail("they become a term by arc, and for %d nodes that is past the limit of %d values",
				n, problem.MaxTermValues)
		default:
			fixEdge(&term, n, a, b)
			fixEdge(&term, n, b, a)
		}
	}
	if term.Values != nil {
		p.Cost.Terms = []problem.Term{term}
	}
	return nil
}

func fixArc(moves [][]float64, from, to int) {
	for other := range moves {
		if other != to {
			moves[from][other] = math.Inf(1)
		}
		if other != from {
			moves[other][to] = math.Inf(1)
		}
	}
}

// fixEdge forbids leaving a for anywhere but b while b is to come. If b is the base, a must be first or last.
func fixEdge(term *problem.Term, n, a, b int) {
	if term.Values == nil {
		term.Values = slices.Collect(slices.Chunk(make([]float64, (n-1)*n*n), n*n))
	}
	for other := 1; other < n && a > 0; other++ {
		if b > 0 {
			term.Values[b-1][a*n+other] = math.Inf(1)
			continue
		}
		for _, left := range term.Values {
			left[other*n+a] = math.Inf(1)
		}
	}
}
