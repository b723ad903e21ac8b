package walls

import (
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
)

// Slit is a narrow gap between two obstacles, or two parts of one.
type Slit struct {
	Obstacles [2]int
	At        orb.Point
	Width     float64
}

// Size returns the length of the plan's diagonal.
func (p *Plan) Size() float64 { return p.size }

// Slits returns the gaps narrower than the width through which the way from a to b passes.
func (p *Plan) Slits(a, b []float64, width float64) (slits []Slit) {
	if slices.Compare(a, b) > 0 {
		a, b = b, a
	}
	from, to := p.place(a), p.place(b)
	turns, found := p.route(from, to)
	if !found {
		return nil
	}
	// By its free points, a way that only passes the mouth of a slit keeps clear of it.
	way := []orb.Point{to.free[0]}
	for _, i := range turns {
		way = append(way, p.turns[i].free)
	}
	way = append(way, from.free[0])
	for i, end := range way[1:] {
		for _, s := range p.solids {
			for k, at := range p.obstacles[s.obstacle].Ring {
				if planar.DistanceFromSegment(way[i], end, at) < width {
					slits = append(slits, p.slitsAt(s.obstacle, k, edge{way[i], end}, width)...)
				}
			}
		}
	}
	return slits
}

// slitsAt returns the narrow gaps from one corner of an obstacle that a leg crosses.
func (p *Plan) slitsAt(obstacle, index int, leg edge, width float64) (slits []Slit) {
	own := p.obstacles[obstacle].Ring
	at := own[index]
	for _, s := range p.solids {
		for i, e := range edgesOf(p.obstacles[s.obstacle].Ring) {
			across := e.nearest(at)
			gap := between(at, across)
			if gap <= 2*p.margin || gap >= width || !meet(leg.from, leg.to, at, across) {
				continue
			}
			if s.obstacle != obstacle || isFarRound(own, index, i, across, width) {
				slits = append(slits, Slit{[2]int{min(obstacle, s.obstacle), max(obstacle, s.obstacle)}, at, gap})
			}
		}
	}
	return slits
}

// isFarRound tells a gap in a ring from the next bit of a curve: both ways round from the corner to the point on an
// edge are long.
func isFarRound(ring orb.Ring, from, onEdge int, point orb.Point, width float64) bool {
	forward, whole := between(ring[onEdge], point), 0.0
	for step := range ring {
		length := between(corner(ring, from+step), corner(ring, from+step+1))
		whole += length
		if step < (onEdge-from+len(ring))%len(ring) {
			forward += length
		}
	}
	return min(forward, whole-forward) > 4*width
}
