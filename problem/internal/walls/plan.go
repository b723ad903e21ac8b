// Package walls finds the shortest ways round obstacles, and what obstacles let through of a source's radiation.
//
// Ways run on a visibility graph (Lozano-Pérez and Wesley 1979, DOI 10.1145/359156.359164). Each obstacle
// is grown by a margin, a billionth of the plan, and ways turn at twice that margin from its corners. So a way may
// follow an edge, the seam between two obstacles that touch is shut, and no test hangs on the last bit of a
// coordinate. Lengths are taken between the true corners.
package walls

import (
	"math"
	"sync"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
)

// Obstacle is a prism of unlimited height.
type Obstacle struct {
	// Ring comes from Outline.
	Ring orb.Ring
	// HalfValue is the thickness that halves a rate, or 0 for no shielding.
	HalfValue float64
	Walkable  bool
}

// Plan is a floor plan. It is safe for concurrent use.
type Plan struct {
	obstacles []Obstacle
	// size is the diagonal. Solids are grown by the margin, and shields shrunk by the far smaller skin.
	size, margin, skin float64

	solids []solid
	edges  *edgeTree
	turns  []turn
	links  func() [][]int // by turn, the turns to which a shortest way may lead straight
	places sync.Map       // from orb.Point to *place

	shields []shield
	joints  func() *joints
}

// solid is an obstacle that cannot be walked through, grown by the margin.
type solid struct {
	obstacle int
	ring     orb.Ring
	bound    orb.Bound
}

// turn is a convex corner, the free point beside it, and the unit vectors along its two edges.
type turn struct {
	corner, free orb.Point
	arms         [2]orb.Point
}

// NewPlan indexes the obstacles.
func NewPlan(obstacles []Obstacle) *Plan {
	bound := obstacles[0].Ring.Bound()
	for _, o := range obstacles {
		bound = bound.Union(o.Ring.Bound())
	}
	p := &Plan{obstacles: obstacles, size: between(bound.Min, bound.Max)}
	// Map coordinates can be so large that their rounding outweighs a share of the plan.
	rounding := 1e-14 * (between(bound.Min, orb.Point{}) + between(bound.Max, orb.Point{}))
	p.margin = 1e-9*p.size + rounding
	p.skin = 1e-12*p.size + rounding
	var edges []edge
	for i, o := range obstacles {
		if !o.Walkable {
			grown := offset(o.Ring, p.margin)
			p.solids = append(p.solids, solid{i, grown, grown.Bound()})
			edges = append(edges, edgesOf(grown)...)
		}
		if o.HalfValue > 0 { // shrunk, so that a sight along an edge, or from one, lies outside
			shrunk := offset(o.Ring, -p.skin)
			p.shields = append(p.shields, shield{i, shrunk, shrunk.Bound(), 1 / o.HalfValue})
		}
	}
	p.edges = newEdgeTree(edges, p.margin)
	for _, s := range p.solids {
		p.addTurns(obstacles[s.obstacle].Ring)
	}
	p.links = sync.OnceValue(p.linkTurns)
	p.joints = sync.OnceValue(p.findJoints)
	return p
}

func (p *Plan) addTurns(ring orb.Ring) {
	for i, free := range offset(ring, 2*p.margin) {
		before, after := corner(ring, i-1), corner(ring, i+1)
		if side(before, ring[i], after) > 0 && p.solidAt(free) < 0 {
			p.turns = append(p.turns, turn{ring[i], free, [2]orb.Point{towards(ring[i], before), towards(ring[i], after)}})
		}
	}
}

// solidAt returns the obstacle whose grown outline holds the point, or -1.
func (p *Plan) solidAt(at orb.Point) int {
	for _, s := range p.solids {
		if s.bound.Contains(at) && planar.RingContains(s.ring, at) {
			return s.obstacle
		}
	}
	return -1
}

// sees takes two free points.
func (p *Plan) sees(a, b orb.Point) bool { return !p.edges.meets(a, b) }

// grazes reports whether the line from a point leaves both edges of the turn on one side. A shortest way turns nowhere else.
func (p *Plan) grazes(from orb.Point, t *turn) bool {
	along := minus(t.corner, from)
	slack := 1e-6*(math.Abs(along[0])+math.Abs(along[1])) + 8*p.margin
	first, second := cross(along, t.arms[0]), cross(along, t.arms[1])
	return first >= -slack && second >= -slack || first <= slack && second <= slack
}

func (p *Plan) linkTurns() [][]int {
	links := make([][]int, len(p.turns))
	for i := range p.turns {
		for j := range i {
			a, b := &p.turns[i], &p.turns[j]
			if p.grazes(a.corner, b) && p.grazes(b.corner, a) && p.sees(a.free, b.free) {
				links[i] = append(links[i], j)
				links[j] = append(links[j], i)
			}
		}
	}
	return links
}

// Bytes bounds the memory that the plan takes once ways from so many places are known.
func (p *Plan) Bytes(places int) int64 {
	turns := int64(len(p.turns))
	return 8*turns*turns + int64(places)*(200+24*turns)
}
