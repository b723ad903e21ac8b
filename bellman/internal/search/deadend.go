package search

import (
	"math/bits"

	"github.com/bnsolve/bnsolve/layer"
)

// scout tells dead ends: positions from which the graph has no way through all
// the tasks that are left. Each test is a condition that every such way meets.
type scout struct {
	near, far *view
	terminal  int
	// source[node] is the node that precedes it in the matching, or -1. It is kept
	// from one question to the next, so that little of it needs mending.
	source []int
	// into has the arcs reversed, and is what the far end sees ahead of it.
	into sets

	left, touched, spare, unmatched, fresh, unvisited, path layer.List
	subtrees                                                sets
	target                                                  []int
	out                                                     sets
	at                                                      int
}

func newScout(g *graph, end int) *scout {
	nodes := g.ends[0].nodes
	s := &scout{near: &g.ends[end], far: &g.ends[1-end], terminal: nodes - 1, into: g.ends[1-end].later(1),
		source: make([]int, nodes), target: make([]int, nodes), subtrees: newSets(nodes+1, nodes)}
	for _, l := range []*layer.List{&s.left, &s.touched, &s.spare, &s.unmatched, &s.fresh, &s.unvisited, &s.path} {
		*l = layer.NewList(nodes)
	}
	fill(s.source, -1)
	fill(s.target, -1)
	return s
}

// deadEnd looks at the position of a node at a place, with the rest still to visit.
func (s *scout) deadEnd(place, node int, rest layer.List) bool {
	s.out, s.at = s.near.later(place+1), node
	return !s.sweeps(s.near, place, node, rest) || !s.matches(rest) || !s.sweeps(s.far, 0, s.terminal, rest) || place > 0 && s.splits(rest)
}

// sweeps spreads from the node a step at a time, and enters a task only after
// all that must precede it. A way through the rest has visited k tasks after k
// steps, so the sweep must have reached at least as many, and in the end all.
func (s *scout) sweeps(v *view, place, node int, rest layer.List) bool {
	left, touched, fresh := s.left, s.touched, s.fresh
	copy(left, rest)
	copy(touched, v.next(place+1).at(node))
	for steps, reached, all := 1, 0, rest.Len(); reached < all; steps++ {
		placed := v.placed.at(place + steps)
		for i := range fresh {
			fresh[i] = 0
			for word := touched[i] & left[i] & placed[i]; word != 0; word &= word - 1 {
				if !v.before.at(i<<6 | bits.TrailingZeros64(word)).Meets(left) {
					fresh[i] |= word & -word
					reached++
				}
			}
		}
		if reached < steps {
			return false
		}
		left.RemoveAll(fresh)
		if steps == 1 || v.band[place+steps+1] != v.band[place+steps] { // the node's own arcs, or another band's, hold no longer
			clear(touched)
			copy(fresh, rest)
			fresh.RemoveAll(left)
		}
		arcs := v.next(place + steps + 1)
		for from := range fresh.All() {
			touched.AddAll(arcs.at(from))
		}
	}
	return true
}

// matches checks that the present node and each of the rest can have a successor
// of its own, among the rest and the terminal.
func (s *scout) matches(rest layer.List) bool {
	open, lacking := s.left, s.fresh
	copy(open, rest)
	open.Add(s.terminal)
	copy(s.unmatched, open)
	copy(lacking, rest)
	lacking.Add(s.at)
	for from := range lacking.All() {
		if to := s.target[from]; to >= 0 && s.source[to] == from && open.Has(to) && s.out.at(from).Has(to) {
			lacking.Remove(from)
			s.unmatched.Remove(to)
		}
	}
	for from := range lacking.All() {
		if copy(s.unvisited, open); !s.augment(from) {
			return false
		}
	}
	return true
}

func (s *scout) augment(from int) bool {
	arcs := s.out.at(from)
	to := firstCommon(arcs, s.unmatched)
	if to >= 0 {
		s.unmatched.Remove(to)
	}
	for to < 0 {
		taken := firstCommon(arcs, s.unvisited)
		if taken < 0 {
			return false
		}
		if s.unvisited.Remove(taken); s.augment(s.source[taken]) {
			to = taken
		}
	}
	s.target[from], s.source[to] = to, from
	return true
}

func firstCommon(a, b layer.List) int {
	for i, word := range a {
		if word &= b[i]; word != 0 {
			return i<<6 | bits.TrailingZeros64(word)
		}
	}
	return -1
}

// splits looks for a node whose removal cuts some of the rest off from both the
// present node and the terminal, with arcs taken both ways. A way through that
// part would have to enter and leave by the one node.
func (s *scout) splits(rest layer.List) bool {
	copy(s.unvisited, rest)
	clear(s.path)
	s.path.Add(s.at)
	// The terminal hangs on the present node, which closes the way into a ring.
	return s.cutBelow(s.terminal, 0) || s.unvisited.Len() > 0
}

// cutBelow goes depth first, and leaves in subtrees[depth] the neighbours of the node's subtree.
func (s *scout) cutBelow(node, depth int) bool {
	neighbours, below := s.subtrees.at(depth), s.subtrees.at(depth+1)
	copy(neighbours, s.into.at(node))
	if node != s.terminal { // its other arcs are those of the end where the tour began
		neighbours.AddAll(s.out.at(node))
	}
	if !s.out.at(s.at).Has(node) {
		neighbours.Remove(s.at)
	}
	// A finished subtree has no unvisited neighbour, so adding its neighbours adds no child.
	for child := firstCommon(neighbours, s.unvisited); child >= 0; child = firstCommon(neighbours, s.unvisited) {
		s.unvisited.Remove(child)
		s.path.Add(node)
		cut := s.cutBelow(child, depth+1)
		if s.path.Remove(node); cut || !below.Meets(s.path) {
			return true
		}
		neighbours.AddAll(below)
	}
	return false
}
