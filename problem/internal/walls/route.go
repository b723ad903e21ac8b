package walls

import (
	"math"
	"slices"

	"github.com/paulmach/orb"
)

// branch is a way's length, and the turn before its last, or -1.
type branch struct {
	length float64
	before int
}

// growTree is Dijkstra's method. Its open turns are scanned and not heaped, because the graph may be dense.
func (p *Plan) growTree(from *place) []branch {
	tree := slices.Repeat([]branch{{math.Inf(1), -1}}, len(p.turns))
	open := slices.Clone(from.sights())
	for _, i := range open {
		tree[i].length = between(from.at, p.turns[i].corner)
	}
	for len(open) > 0 {
		slot := 0
		for k, i := range open {
			best := open[slot]
			if tree[i].length < tree[best].length || tree[i].length == tree[best].length && i < best {
				slot = k
			}
		}
		nearest := open[slot]
		open[slot] = open[len(open)-1]
		open = open[:len(open)-1]
		for _, i := range p.links()[nearest] {
			length := tree[nearest].length + between(p.turns[nearest].corner, p.turns[i].corner)
			if math.IsInf(tree[i].length, 1) {
				open = append(open, i)
			}
			if length < tree[i].length {
				tree[i] = branch{length, nearest}
			}
		}
	}
	return tree
}

// route returns the turns that the shortest way touches, the last first.
func (p *Plan) route(from, to *place) (turns []int, found bool) {
	if p.inSight(from, to) {
		return nil, true
	}
	tree, last, least := from.tree(), -1, math.Inf(1)
	for _, i := range to.sights() {
		if length := tree[i].length + between(p.turns[i].corner, to.at); length < least {
			last, least = i, length
		}
	}
	for i := last; i >= 0; i = tree[i].before {
		turns = append(turns, i)
	}
	return turns, last >= 0
}

// Joins reports whether there is a way between two points. It is quick for many from the same one.
func (p *Plan) Joins(a, b []float64) bool {
	from, to := p.place(a), p.place(b)
	if p.inSight(from, to) {
		return true
	}
	for i, reached := range from.tree() {
		if !math.IsInf(reached.length, 1) && p.turnsAt(to, i) {
			return true
		}
	}
	return false
}

// bends returns in order the corners of a route at which the way does more than brush past.
func (p *Plan) bends(from, to *place, turns []int) (corners []orb.Point) {
	after := to.at
	for k, i := range turns {
		before := from.at
		if k+1 < len(turns) {
			before = p.turns[turns[k+1]].corner
		}
		if here := p.turns[i].corner; side(before, here, after) != 0 {
			corners = append(corners, here)
			after = here
		}
	}
	slices.Reverse(corners)
	return corners
}

// Way returns the corners of the shortest way from a to b, with both ends, or nil if there is none.
// A third coordinate changes evenly along it. The way back is the same.
func (p *Plan) Way(a, b []float64) [][]float64 {
	if slices.Compare(a, b) > 0 {
		way := p.Way(b, a)
		slices.Reverse(way)
		return way
	}
	from, to := p.place(a), p.place(b)
	turns, found := p.route(from, to)
	if !found {
		return nil
	}
	corners := p.bends(from, to, turns)
	gone := make([]float64, len(corners))
	whole, at := 0.0, from.at
	for i, next := range corners {
		whole += between(at, next)
		gone[i], at = whole, next
	}
	whole += between(at, to.at)
	way := append(make([][]float64, 0, len(corners)+2), from.trueTo(a))
	for i, next := range corners {
		point := []float64{next[0], next[1]}
		if len(a) > 2 {
			point = append(point, a[2]+float64(gone[i]/whole*(b[2]-a[2])))
		}
		way = append(way, point)
	}
	return append(way, to.trueTo(b))
}

// trueTo returns the coordinates for which those of a stand-in stand.
func (p *place) trueTo(coordinates []float64) []float64 {
	if flat(coordinates) == p.at {
		return coordinates
	}
	return slices.Concat(p.at[:], coordinates[2:])
}

// Length returns the length of a way, or +Inf for none.
func Length(way [][]float64) float64 {
	if way == nil {
		return math.Inf(1)
	}
	total := 0.0
	for i, b := range way[1:] {
		squared := 0.0
		for axis, v := range way[i] {
			squared += float64((v - b[axis]) * (v - b[axis]))
		}
		total += math.Sqrt(squared)
	}
	return total
}
