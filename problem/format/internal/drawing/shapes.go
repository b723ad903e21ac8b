package drawing

import (
	"math"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"github.com/bnsolve/bnsolve/problem/format/internal/source"
)

// path is an entity as straight pieces.
type path struct {
	points []orb.Point
	closed bool
}

// tracers turn each kind of entity into a path, with so many sides to a full turn.
// They return no points for one that is not flat.
var tracers = map[string]func(e *entity, sides float64) path{
	"LINE": func(e *entity, _ float64) path {
		return path{points: []orb.Point{e.point(pointCode), e.point(secondPointCode)}}
	},
	"CIRCLE":     traceCircle,
	"ARC":        traceArc,
	"ELLIPSE":    traceEllipse,
	"LWPOLYLINE": traceLightPolyline,
	"POLYLINE":   tracePolyline,
}

func isDrawn(kind string) bool { return tracers[kind] != nil || kind == "VERTEX" || kind == "INSERT" }

func (e *entity) point(code int) orb.Point { return orb.Point{e.number(code, 0), e.number(code+10, 0)} }

const degree, fullTurn = math.Pi / 180, 2 * math.Pi

// sweep returns points from one angle on, both ends included, of the curve centre + a·cos + b·sin.
func sweep(centre, a, b orb.Point, from, angle, sides float64) (points []orb.Point) {
	pieces := max(math.Ceil(math.Abs(angle)/fullTurn*sides-1e-9), 1)
	for i := 0.0; i <= pieces; i++ {
		sin, cos := math.Sincos(from + angle*i/pieces)
		points = append(points, orb.Point{centre[0] + a[0]*cos + b[0]*sin, centre[1] + a[1]*cos + b[1]*sin})
	}
	return points
}

// turnBetween returns the angle counter-clockwise from one to another, which is a full turn if they are the same.
func turnBetween(from, to float64) float64 {
	angle := math.Mod(math.Mod(to-from, fullTurn)+fullTurn, fullTurn)
	if angle < 1e-9 {
		return fullTurn
	}
	return angle
}

func traceCircle(e *entity, sides float64) path {
	radius := e.number(sizeCode, 0)
	return path{sweep(e.point(pointCode), orb.Point{radius, 0}, orb.Point{0, radius}, 0, fullTurn, sides)[1:], true}
}

func traceArc(e *entity, sides float64) path {
	radius, from, to := e.number(sizeCode, 0), e.number(angleCode, 0)*degree, e.number(endAngleCode, 0)*degree
	return path{points: sweep(e.point(pointCode), orb.Point{radius, 0}, orb.Point{0, radius}, from, turnBetween(from, to), sides)}
}

func traceEllipse(e *entity, sides float64) path {
	major, from := e.point(secondPointCode), e.number(fromParameterCode, 0)
	ratio := math.Copysign(e.number(sizeCode, 1), e.number(upperCode, 1))
	minor := orb.Point{-major[1] * ratio, major[0] * ratio}
	return path{points: sweep(e.point(pointCode), major, minor, from, turnBetween(from, e.number(toParameterCode, 0)), sides)}
}

// vertex has the bulge of the piece that begins at it: the tangent of a quarter of its angle.
type vertex struct {
	at    orb.Point
	bulge float64
}

// The flags of a polyline, and of its vertices.
const closedFlag, spatialFlag, meshFlags, controlFlag = 1, 8, 16 | 64, 16

func traceLightPolyline(e *entity, sides float64) path {
	var vertices []vertex
	for _, t := range e.tags {
		v, _ := source.ParseDecimal(t.value) // scan has checked those that are used
		switch last := len(vertices) - 1; {
		case t.code == pointCode:
			vertices = append(vertices, vertex{at: orb.Point{v, 0}})
		case t.code == pointCode+10 && last >= 0:
			vertices[last].at[1] = v
		case t.code == bulgeCode && last >= 0:
			vertices[last].bulge = v
		}
	}
	return join(vertices, e.flags()&closedFlag != 0, sides)
}

func tracePolyline(e *entity, sides float64) path {
	var vertices []vertex
	for _, v := range e.vertices {
		if e.flags()&meshFlags == 0 && v.flags()&controlFlag == 0 {
			vertices = append(vertices, vertex{v.point(pointCode), v.number(bulgeCode, 0)})
		}
	}
	return join(vertices, e.flags()&closedFlag != 0, sides)
}

func join(vertices []vertex, closed bool, sides float64) path {
	p := path{closed: closed}
	for i, v := range vertices {
		p.points = append(p.points, v.at)
		const leastBulge = 1e-6
		if next := vertices[(i+1)%len(vertices)].at; math.Abs(v.bulge) > leastBulge && (closed || i+1 < len(vertices)) {
			offset := (1/v.bulge - v.bulge) / 4 // of the centre from the chord, in chords
			centre := orb.Point{(v.at[0]+next[0])/2 - offset*(next[1]-v.at[1]), (v.at[1]+next[1])/2 + offset*(next[0]-v.at[0])}
			radius, from := planar.Distance(centre, v.at), math.Atan2(v.at[1]-centre[1], v.at[0]-centre[0])
			arc := sweep(centre, orb.Point{radius, 0}, orb.Point{0, radius}, from, 4*math.Atan(v.bulge), sides)
			p.points = append(p.points, arc[1:len(arc)-1]...)
		}
	}
	return p
}

// placing is an affine map of the plane: the images of the two axes, and of the origin.
type placing [3]orb.Point

var inPlace = placing{{1, 0}, {0, 1}, {0, 0}}

func (p placing) apply(at orb.Point) orb.Point {
	return orb.Point{p[0][0]*at[0] + p[1][0]*at[1] + p[2][0], p[0][1]*at[0] + p[1][1]*at[1] + p[2][1]}
}

// after returns the map that applies the other first.
func (p placing) after(other placing) placing {
	linear := placing{p[0], p[1]}
	return placing{linear.apply(other[0]), linear.apply(other[1]), p.apply(other[2])}
}

func shift(x, y float64) placing { return placing{{1, 0}, {0, 1}, {x, y}} }

// ownPlane returns the map from an entity's coordinates to those of what it is in.
// One that was mirrored has its plane upside down.
func (e *entity) ownPlane() (p placing, level bool) {
	inWorld := e.kind == "LINE" || e.kind == "ELLIPSE" || e.kind == "POLYLINE" && e.flags()&spatialFlag != 0
	switch upper := e.number(upperCode, 1); {
	case e.kind != "LINE" && math.Abs(upper) < 1-1e-6:
		return p, false
	case upper < 0 && !inWorld:
		return placing{{-1, 0}, {0, 1}}, true
	}
	return inPlace, true
}

// turned returns the map of an INSERT's rotation. Right angles are exact, so that walls that touch still do.
func turned(degrees float64) placing {
	sin, cos := math.Sincos(degrees * degree)
	if math.Mod(degrees, 90) == 0 {
		sin, cos = math.Round(sin), math.Round(cos)
	}
	return placing{{cos, sin}, {-sin, cos}}
}
