package walls

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/paulmach/orb"
)

// Products are wrapped in float64(), which forbids fused multiply-add.

func minus(a, b orb.Point) orb.Point { return orb.Point{a[0] - b[0], a[1] - b[1]} }
func cross(a, b orb.Point) float64   { return float64(a[0]*b[1]) - float64(a[1]*b[0]) }
func dot(a, b orb.Point) float64     { return float64(a[0]*b[0]) + float64(a[1]*b[1]) }
func between(a, b orb.Point) float64 { return math.Sqrt(dot(minus(a, b), minus(a, b))) }

// side is positive if c lies to the left of the line from a to b.
func side(a, b, c orb.Point) float64 { return cross(minus(b, a), minus(c, a)) }

func shifted(p, direction orb.Point, by float64) orb.Point {
	return orb.Point{p[0] + float64(by*direction[0]), p[1] + float64(by*direction[1])}
}

func boundOf(a, b orb.Point) orb.Bound { return a.Bound().Extend(b) }

// meet reports whether the segments ab and cd share a point.
func meet(a, b, c, d orb.Point) bool {
	apart := func(x, y float64) bool { return x > 0 && y > 0 || x < 0 && y < 0 }
	return !apart(side(a, b, c), side(a, b, d)) && !apart(side(c, d, a), side(c, d, b)) && boundOf(a, b).Intersects(boundOf(c, d))
}

// corner counts round the ring.
func corner(ring orb.Ring, i int) orb.Point { return ring[(i+len(ring))%len(ring)] }

// WithoutRepeats drops each corner that only rounding keeps apart from the one before, or at the end from the first.
func WithoutRepeats(corners []orb.Point) []orb.Point {
	box := orb.MultiPoint(corners).Bound()
	rounding := 1e-9*between(box.Min, box.Max) + 1e-14*between(orb.Point{}, box.Center())
	same := func(a, b orb.Point) bool { return between(a, b) <= rounding }
	kept := slices.CompactFunc(slices.Clone(corners), same)
	if last := len(kept) - 1; last > 0 && same(kept[0], kept[last]) {
		return kept[:last]
	}
	return kept
}

// Outline returns a simple polygon's corners counter-clockwise, each once, or says why it is not simple.
func Outline(corners []orb.Point) (orb.Ring, error) {
	ring := orb.Ring(slices.Compact(slices.Clone(corners)))
	if n := len(ring); n > 1 && ring[0] == ring[n-1] {
		ring = ring[:n-1]
	}
	if len(ring) < 3 {
		return nil, fmt.Errorf("expected at least three different corners, found %d", len(ring))
	}
	for i, a := range ring {
		b, next := corner(ring, i+1), corner(ring, i+2)
		if side(a, b, next) == 0 && dot(minus(b, a), minus(next, b)) < 0 {
			return nil, fmt.Errorf("it crosses itself: at %v it turns straight back", b)
		}
		for j := i + 2; j < len(ring) && (j+1)%len(ring) != i; j++ {
			if c, d := ring[j], corner(ring, j+1); meet(a, b, c, d) {
				return nil, fmt.Errorf("it crosses itself: the edge from %v to %v meets the one from %v to %v", a, b, c, d)
			}
		}
	}
	switch ring.Orientation() {
	case orb.CW:
		ring.Reverse()
	case 0:
		return nil, errors.New("it has no area")
	}
	return ring, nil
}

// outward returns the unit normal of the edge that begins at a corner.
func outward(ring orb.Ring, i int) orb.Point {
	a, b := corner(ring, i), corner(ring, i+1)
	return orb.Point{(b[1] - a[1]) / between(a, b), (a[0] - b[0]) / between(a, b)}
}

// offset moves every edge outwards by a margin, or inwards by a negative one. The margin is far below any edge.
func offset(ring orb.Ring, margin float64) orb.Ring {
	const sharpest = 1e-8 // bounds how far the tip of a spike moves
	moved := make(orb.Ring, len(ring))
	for i, p := range ring {
		before, after := outward(ring, i-1), outward(ring, i)
		moved[i] = shifted(p, shifted(before, after, 1), margin/max(1+dot(before, after), sharpest))
	}
	return moved
}

// towards returns the unit vector from a to b.
func towards(a, b orb.Point) orb.Point { return shifted(orb.Point{}, minus(b, a), 1/between(a, b)) }

func edgesOf(ring orb.Ring) []edge {
	edges := make([]edge, len(ring))
	for i, from := range ring {
		edges[i] = edge{from, corner(ring, i+1)}
	}
	return edges
}

// nearest returns the edge's point that is nearest to another.
func (e edge) nearest(to orb.Point) orb.Point {
	along := minus(e.to, e.from)
	reach := dot(minus(to, e.from), along)
	switch {
	case reach <= 0:
		return e.from
	case reach >= dot(along, along):
		return e.to
	}
	return shifted(e.from, along, reach/dot(along, along))
}
