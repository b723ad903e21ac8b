package bound

import (
	"math/bits"

	"github.com/bnsolve/bnsolve/bellman/internal/kernel"
	"github.com/bnsolve/bnsolve/bellman/internal/search/core"
	"github.com/bnsolve/bnsolve/layer"
)

// Propagator tells dead ends by constraint propagation: positions from which the graph has no way through all
// the tasks that are left. Each test is a condition that every such way meets.
type Propagator interface {
	// DeadEnd looks at the position of a node at a place, with the rest still to visit.
	DeadEnd(place, node int, rest layer.List) bool
}

// NewPropagator returns one for one goroutine, for ways from an end. Its lists are as long as NewList makes them.
func NewPropagator(g *Graph, end int) Propagator {
	switch g.Ends[0].Before.words {
	case 1:
		return newSizedPropagator[[1]uint64](g, end)
	case 2:
		return newSizedPropagator[[2]uint64](g, end)
	case 4:
		return newSizedPropagator[[4]uint64](g, end)
	case 7:
		return newSizedPropagator[[7]uint64](g, end)
	case 16:
		return newSizedPropagator[[16]uint64](g, end)
	}
	return newSizedPropagator[[mostWords]uint64](g, end)
}

type sizedPropagator[S bitset] struct {
	near, far              sight[S]
	terminal, sinceBlocked int
	// The matching is kept from one question to the next, so that little of it needs repair. -1 is none.
	source, target []int

	// at is the present node, and next has those that may follow it. For other nodes, out has those.
	at                         int
	out                        []S
	next, unmatched, unvisited S
}

// sight is a view in bitsets. into has each node's predecessors in each band, and ever those in any.
type sight[S bitset] struct {
	before, placed, arcs, ahead, into, ever []S
	// rows has the first row of each step's band.
	rows []int
}

func newSight[S bitset](v, opposite *View) sight[S] {
	s := sight[S]{
		before: asBitsets[S](v.Before.bits), placed: asBitsets[S](v.Placed.bits),
		arcs: asBitsets[S](v.arcs.bits), ahead: asBitsets[S](v.ahead.bits),
		into: asBitsets[S](opposite.arcs.bits), ever: asBitsets[S](opposite.Later(1).bits),
	}
	for _, band := range v.Band {
		s.rows = append(s.rows, band*v.nodes)
	}
	return s
}

func newSizedPropagator[S bitset](g *Graph, end int) Propagator {
	near, far := &g.Ends[end], &g.Ends[1-end]
	s := &sizedPropagator[S]{near: newSight[S](near, far), far: newSight[S](far, near), terminal: near.nodes - 1,
		source: make([]int, near.nodes), target: make([]int, near.nodes)}
	kernel.Fill(s.source, -1)
	kernel.Fill(s.target, -1)
	return s
}

func (s *sizedPropagator[S]) DeadEnd(place, node int, list layer.List) bool {
	rest, row := asBitsets[S](list)[0], s.near.rows[place+1]
	s.at, s.out = node, s.near.ahead[row:]
	s.next = both(both(s.near.arcs[row+node], s.near.placed[place+1]), with(rest, s.terminal))
	for i, waiting := 0, both(s.next, rest); i < len(rest); i++ {
		for word := waiting[i]; word != 0; word &= word - 1 {
			if task := i<<6 | bits.TrailingZeros64(word); meets(s.near.before[task], rest) {
				s.next = without(s.next, task)
			}
		}
	}
	return !s.near.sweeps(place, node, rest) || place > 0 && s.splits(rest) || !s.matches(rest) || s.blockedFromAfar(rest)
}

// blockedFromAfar sweeps from the other end. In many problems that never tells
// anything new, so it is tried ever more rarely while it does not.
func (s *sizedPropagator[S]) blockedFromAfar(rest S) bool {
	const patience, rarest = 256, 64
	s.sinceBlocked++
	if s.sinceBlocked%min(1+s.sinceBlocked/patience, rarest) != 0 || s.far.sweeps(0, s.terminal, rest) {
		return false
	}
	s.sinceBlocked = 0
	return true
}

// sweeps spreads from the node a step at a time, and enters a task only after
// all that must precede it. A way through the rest has visited k tasks after k
// steps, so the sweep must have reached at least as many, and in the end all.
func (v *sight[S]) sweeps(place, node int, rest S) bool {
	var none S
	left, sources := rest, with(none, node)
	for steps, reached := 1, 0; left != none; steps++ {
		into, open, fresh := v.into[v.rows[place+steps]:], both(left, v.placed[place+steps]), none
		for i := range len(open) {
			for word := open[i]; word != 0; word &= word - 1 {
				task := i<<6 | bits.TrailingZeros64(word)
				fresh[i] |= word & -word & -(core.One(meets(into[task], sources)) &^ core.One(meets(v.before[task], left)))
			}
			reached += bits.OnesCount64(fresh[i])
		}
		if reached < steps {
			return false
		}
		left = minus(left, fresh)
		sources = minus(rest, left)
	}
	return true
}

func (s *sizedPropagator[S]) successors(node int) S {
	if node == s.at {
		return s.next
	}
	return s.out[node]
}

// matches checks that the present node and each of the rest can have a successor
// of its own, among the rest and the terminal.
func (s *sizedPropagator[S]) matches(rest S) bool {
	open, lacking := with(rest, s.terminal), with(rest, s.at)
	unmatched := open
	for i := range len(lacking) {
		for word := lacking[i]; word != 0; word &= word - 1 {
			from := i<<6 | bits.TrailingZeros64(word)
			if to := s.target[from]; to >= 0 && s.source[to] == from && has(both(open, s.successors(from)), to) {
				lacking, unmatched = without(lacking, from), without(unmatched, to)
			}
		}
	}
	s.unmatched = unmatched
	for from := first(lacking); from >= 0; from = first(lacking) {
		lacking, s.unvisited = without(lacking, from), open
		if !s.augment(from) {
			return false
		}
	}
	return true
}

func (s *sizedPropagator[S]) augment(from int) bool {
	arcs := s.successors(from)
	to := first(both(arcs, s.unmatched))
	if to >= 0 {
		s.unmatched = without(s.unmatched, to)
	}
	for to < 0 {
		taken := first(both(arcs, s.unvisited))
		if taken < 0 {
			return false
		}
		s.unvisited = without(s.unvisited, taken)
		if s.augment(s.source[taken]) {
			to = taken
		}
	}
	s.target[from], s.source[to] = to, from
	return true
}

// splits looks for a node whose removal cuts some of the rest off from both the
// present node and the terminal, with arcs taken both ways. A way through that
// part would have to enter and leave by the one node.
func (s *sizedPropagator[S]) splits(rest S) bool {
	var none S
	s.unvisited = rest
	// The terminal hangs on the present node, which closes the way into a ring.
	_, cut := s.cutBelow(s.terminal, s.near.ever[s.terminal], with(none, s.at))
	return cut || s.unvisited != none
}

// cutBelow goes depth first from a node below the given ones, and returns the neighbours of its subtree.
func (s *sizedPropagator[S]) cutBelow(node int, neighbours, above S) (S, bool) {
	if !has(s.next, node) {
		neighbours = without(neighbours, s.at)
	}
	// A finished subtree has no unvisited neighbour, so adding its neighbours adds no child.
	for child := first(both(neighbours, s.unvisited)); child >= 0; child = first(both(neighbours, s.unvisited)) {
		s.unvisited = without(s.unvisited, child)
		// Among the predecessors, the terminal stands for the end where the tour began.
		below, cut := s.cutBelow(child, union(s.out[child], without(s.near.ever[child], s.terminal)), with(above, node))
		if cut || !meets(below, above) {
			return below, true
		}
		neighbours = union(neighbours, below)
	}
	return neighbours, false
}
