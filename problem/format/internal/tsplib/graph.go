package tsplib

import (
	"math"
	"slices"
	"strconv"

	"github.com/bnsolve/bnsolve/layer"
	"github.com/bnsolve/bnsolve/problem"
	"github.com/bnsolve/bnsolve/problem/format/internal/source"
)

// graph is any file of the TSPLIB family. Nodes and groups count from 0.
type graph struct {
	weights     [][]float64
	nodeWeights []float64
	points      []problem.Coordinates // nil without coordinates
	groups      [][]int
	start       int
	ordering    [][2]int
	closed      bool
	// firstNode and firstGroup are the numbers from which the file counts.
	firstNode, firstGroup int
}

func (g *graph) startAtSmallest() {
	smallest := slices.MinFunc(g.groups, func(a, b []int) int { return len(a) - len(b) })
	g.start = slices.IndexFunc(g.groups, func(group []int) bool { return len(group) == len(smallest) })
}

// order returns the nodes as the problem has its points: the start group first.
func (g *graph) order() []int {
	return slices.Concat(g.groups[g.start], slices.Concat(g.groups[:g.start]...), slices.Concat(g.groups[g.start+1:]...))
}

// owners returns each node's group.
func (g *graph) owners() []int {
	owner := make([]int, len(g.weights))
	for group, members := range g.groups {
		for _, node := range members {
			owner[node] = group
		}
	}
	return owner
}

// problem turns the graph into the matrix model, reusing its weights.
func (g *graph) problem(src *source.Source) (*problem.Problem, error) {
	p := &problem.Problem{Objective: problem.Sum, Cost: problem.Cost{Model: problem.Matrix}}
	if g.closed {
		p.Finish = problem.FinishAtBase
	}
	ids := make([]string, len(g.groups))
	for group, members := range g.groups {
		ids[group] = strconv.Itoa(group + g.firstGroup)
		t := problem.Task{ID: ids[group], PointCount: len(members)}
		for i, node := range members {
			t.Nodes = append(t.Nodes, node+g.firstNode)
			t.Jobs = append(t.Jobs, problem.Job{Entry: i, Exit: i, Cost: g.nodeWeights[node]})
			if g.points != nil {
				t.Points = append(t.Points, g.points[node])
			}
		}
		if group == g.start {
			t.Jobs, p.StartGroup = nil, &t
		} else {
			p.Tasks = append(p.Tasks, t)
		}
	}
	for sender, receivers := range g.receivers() {
		for receiver := range receivers.All() {
			if receiver == g.start {
				return nil, src.Fail(0, "the tour starts in %s, but the file puts %s before it", ids[receiver], ids[sender])
			}
			if sender != g.start {
				p.Precedence = append(p.Precedence, problem.Precedence{Sender: ids[sender], Receiver: ids[receiver]})
			}
		}
	}
	p.Cost.Moves = g.moves(g.order())
	return p, nil
}

// receivers gathers the precedences between groups, from the marks and from the ordering.
func (g *graph) receivers() []layer.List {
	receivers, owner := make([]layer.List, len(g.groups)), g.owners()
	for group := range g.groups {
		receivers[group] = layer.NewList(len(g.groups))
	}
	for _, pair := range g.ordering {
		receivers[pair[0]].Add(pair[1])
	}
	for i, row := range g.weights {
		for j, v := range row {
			if v == precedenceMark && owner[i] != owner[j] {
				receivers[owner[j]].Add(owner[i])
			}
		}
	}
	return receivers
}

// moves reorders the weights so that the given nodes, start group first, become points 0, 1, ….
func (g *graph) moves(nodes []int) [][]float64 {
	moves, old := make([][]float64, len(nodes)), make([]float64, len(nodes))
	for from, node := range nodes {
		moves[from] = g.weights[node]
		copy(old, moves[from])
		for to, other := range nodes {
			v := old[other]
			if to < len(g.groups[g.start]) {
				v = max(v, 0) + g.nodeWeights[other] // the way home is never barred
			} else if v == precedenceMark {
				v = math.Inf(1)
			}
			moves[from][to] = v
		}
	}
	return moves
}
