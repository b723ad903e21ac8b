package walls

import (
	"slices"
	"sync"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
)

// place is a point from which ways are asked for.
type place struct {
	at   orb.Point
	free []orb.Point
	// sights has the turns at which a shortest way from it may first turn, and tree the shortest way to every turn.
	sights func() []int
	tree   func() []branch
}

func flat(coordinates []float64) orb.Point { return orb.Point{coordinates[0], coordinates[1]} }

func (p *Plan) place(coordinates []float64) *place {
	at := flat(coordinates)
	known, ok := p.places.Load(at)
	if !ok {
		known, _ = p.places.LoadOrStore(at, p.newPlace(at, p.freePoints(at)))
	}
	return known.(*place)
}

func (p *Plan) newPlace(at orb.Point, free []orb.Point) *place {
	fresh := &place{at: at, free: free}
	fresh.sights = sync.OnceValue(func() (sights []int) {
		for i := range p.turns {
			if p.turnsAt(fresh, i) {
				sights = append(sights, i)
			}
		}
		return sights
	})
	fresh.tree = sync.OnceValue(func() []branch { return p.growTree(fresh) })
	return fresh
}

func (p *Plan) turnsAt(from *place, turn int) bool {
	return p.grazes(from.at, &p.turns[turn]) && p.seenFrom(from, p.turns[turn].free)
}

func (p *Plan) seenFrom(from *place, free orb.Point) bool {
	return slices.ContainsFunc(from.free, func(at orb.Point) bool { return p.sees(at, free) })
}

func (p *Plan) inSight(from, to *place) bool {
	return slices.ContainsFunc(to.free, func(at orb.Point) bool { return p.seenFrom(from, at) })
}

// freePoints returns the point itself or, if it is on an outline, the free points just beside it.
func (p *Plan) freePoints(at orb.Point) (free []orb.Point) {
	if p.solidAt(at) < 0 {
		return []orb.Point{at}
	}
	var normals []orb.Point
	for _, s := range p.solids {
		ring := p.obstacles[s.obstacle].Ring
		for i, a := range ring {
			if planar.DistanceFromSegment(a, corner(ring, i+1), at) <= 2*p.margin {
				normals = append(normals, outward(ring, i))
			}
		}
	}
	for i, a := range normals {
		for _, b := range normals[:i+1] {
			spread := 1 + dot(a, b)
			if spread <= 1e-8 { // opposite normals are a seam
				continue
			}
			beside := shifted(at, shifted(a, b, 1), 3*p.margin/spread)
			if p.solidAt(beside) < 0 {
				free = append(free, beside)
			}
		}
	}
	return free
}

// Inside returns the obstacle that keeps the agent from standing at the point, or -1.
func (p *Plan) Inside(at []float64) int {
	if len(p.place(at).free) > 0 {
		return -1
	}
	return p.solidAt(flat(at))
}

// Sides returns a stand-in for each side of a point where obstacles touch, or else just the point.
// A way from or to a stand-in ends at the point itself, and keeps to that side.
func (p *Plan) Sides(at []float64) [][]float64 {
	var groups [][]orb.Point
	for _, free := range p.place(at).free {
		joined := []orb.Point{free}
		groups = slices.DeleteFunc(groups, func(group []orb.Point) bool {
			linked := slices.ContainsFunc(group, func(other orb.Point) bool { return p.sees(free, other) })
			if linked {
				joined = append(joined, group...)
			}
			return linked
		})
		groups = append(groups, joined)
	}
	if len(groups) < 2 {
		return [][]float64{at}
	}
	var standIns [][]float64
	for _, group := range groups {
		p.places.LoadOrStore(group[0], p.newPlace(flat(at), group))
		standIns = append(standIns, slices.Concat(group[0][:], at[2:]))
	}
	return standIns
}
