package walls

import (
	"cmp"
	"math"
	"slices"

	"github.com/paulmach/orb"
)

type edge struct{ from, to orb.Point }

// edgeTree is a bounding volume hierarchy, so that a line of sight is tested against few edges.
type edgeTree struct {
	bound orb.Bound
	// A leaf has edges, and any other node two halves.
	edges  []edge
	halves []*edgeTree
}

// newEdgeTree pads each box, so that rounding never hides an edge. It reorders the edges.
func newEdgeTree(edges []edge, padding float64) *edgeTree {
	const leafEdges = 4
	t := &edgeTree{}
	if len(edges) == 0 {
		return t
	}
	t.bound = edges[0].from.Bound()
	for _, e := range edges {
		t.bound = t.bound.Extend(e.from).Extend(e.to)
	}
	t.bound = t.bound.Pad(padding)
	if len(edges) <= leafEdges {
		t.edges = edges
		return t
	}
	axis := 0
	if size := minus(t.bound.Max, t.bound.Min); size[1] > size[0] {
		axis = 1
	}
	slices.SortFunc(edges, func(a, b edge) int { return cmp.Compare(a.from[axis]+a.to[axis], b.from[axis]+b.to[axis]) })
	middle := len(edges) / 2
	t.halves = []*edgeTree{newEdgeTree(edges[:middle], padding), newEdgeTree(edges[middle:], padding)}
	return t
}

// meets reports whether the segment from a to b shares a point with an edge.
func (t *edgeTree) meets(a, b orb.Point) bool {
	if !crossesBox(a, b, t.bound) {
		return false
	}
	for _, e := range t.edges {
		if meet(a, b, e.from, e.to) {
			return true
		}
	}
	return t.halves != nil && (t.halves[0].meets(a, b) || t.halves[1].meets(a, b))
}

func crossesBox(a, b orb.Point, box orb.Bound) bool {
	for axis := range 2 {
		if a[axis] < box.Min[axis] && b[axis] < box.Min[axis] || a[axis] > box.Max[axis] && b[axis] > box.Max[axis] {
			return false
		}
	}
	along, size := minus(b, a), minus(box.Max, box.Min)
	return 2*math.Abs(side(a, b, box.Center())) <= math.Abs(along[0])*size[1]+math.Abs(along[1])*size[0]
}
