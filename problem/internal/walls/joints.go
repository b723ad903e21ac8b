package walls

import (
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
)

// joints are where shields touch or overlap.
type joints struct {
	seams []seam
	// overlaps has, by shield, the others with which it shares some area.
	overlaps [][]int
}

// seam is a stretch along which two shields touch. A sight along it lies in both, so the stronger one counts.
type seam struct {
	edge
	halvings float64
}

func (p *Plan) findJoints() *joints {
	j := &joints{overlaps: make([][]int, len(p.shields))}
	for i, a := range p.shields {
		for k, b := range p.shields[:i] {
			if !a.bound.Pad(2 * p.margin).Intersects(b.bound) {
				continue
			}
			if overlap(a.ring, b.ring) {
				j.overlaps[i] = append(j.overlaps[i], k)
				j.overlaps[k] = append(j.overlaps[k], i)
			}
			for _, shared := range p.sharedEdges(p.obstacles[a.obstacle].Ring, p.obstacles[b.obstacle].Ring) {
				j.seams = append(j.seams, seam{shared, max(a.halvings, b.halvings)})
			}
		}
	}
	return j
}

func overlap(a, b orb.Ring) bool {
	others := edgesOf(b)
	for _, e := range edgesOf(a) {
		if slices.ContainsFunc(others, func(f edge) bool { return meet(e.from, e.to, f.from, f.to) }) {
			return true
		}
	}
	return planar.RingContains(a, b[0]) || planar.RingContains(b, a[0])
}

// sharedEdges returns the stretches along which two rings lie back to back, within the margin.
func (p *Plan) sharedEdges(a, b orb.Ring) (shared []edge) {
	others := edgesOf(b)
	for _, e := range edgesOf(a) {
		for _, f := range others {
			if dot(minus(e.to, e.from), minus(f.to, f.from)) >= 0 {
				continue
			}
			common := edge{e.nearest(f.to), e.nearest(f.from)}
			apart := max(between(common.from, f.nearest(common.from)), between(common.to, f.nearest(common.to)))
			if apart <= p.margin && between(common.from, common.to) > 4*p.margin {
				shared = append(shared, common)
			}
		}
	}
	return shared
}

// carries reports whether the sights from a source to a leg all run on the seam's line, and some along the seam.
func (s *seam) carries(leg edge, source orb.Point, margin float64) bool {
	for _, end := range []orb.Point{leg.from, leg.to} {
		near := max(math.Abs(side(s.from, s.to, end)), math.Abs(side(s.from, s.to, source)))
		// Far from a short seam, its direction is known only so well.
		if near > margin*(between(s.from, s.to)+between(s.from, end)+between(s.from, source)) {
			return false
		}
	}
	for _, end := range []orb.Point{leg.from, leg.to} {
		sight := edge{source, end}
		first, last := sight.nearest(s.from), sight.nearest(s.to)
		if between(first, last) > 4*margin && between(first, s.nearest(first)) <= 2*margin &&
			between(last, s.nearest(last)) <= 2*margin {
			return true
		}
	}
	return false
}

// filling returns a thin shield that covers the seam.
func (s *seam) filling(margin float64) shield {
	along := towards(s.from, s.to)
	left, half := orb.Point{-along[1], along[0]}, 4*margin
	ring := orb.Ring{
		shifted(s.from, left, -half), shifted(s.to, left, -half), shifted(s.to, left, half), shifted(s.from, left, half),
	}
	return shield{ring: ring, bound: ring.Bound(), halvings: s.halvings}
}

// HasJointsInSight reports whether shields overlap, or a seam lies along the sight from a source to a place or a corner.
func (p *Plan) HasJointsInSight(sources, places [][]float64) bool {
	j := p.joints()
	if slices.ContainsFunc(j.overlaps, func(others []int) bool { return others != nil }) {
		return true
	}
	var ends []orb.Point
	for _, at := range places {
		ends = append(ends, flat(at))
	}
	for _, s := range j.seams {
		for _, source := range sources {
			carried := func(end orb.Point) bool { return s.carries(edge{end, end}, flat(source), p.margin) }
			if !carried(s.from) && !carried(s.to) {
				continue
			}
			if slices.ContainsFunc(ends, carried) ||
				slices.ContainsFunc(p.turns, func(t turn) bool { return carried(t.corner) }) {
				return true
			}
		}
	}
	return false
}
