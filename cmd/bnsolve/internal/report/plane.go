package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/bnsolve/bnsolve/problem"
)

type pixel struct{ X, Y float64 }

// frame maps the first two coordinates to pixels, at one scale and with y, or north, upwards.
type frame struct {
	// globe is the point at which the map touches the earth, if the coordinates are latitudes and longitudes.
	globe         problem.Coordinates
	middle        pixel
	scale, height float64
}

const mapWidth, mapMargin, tallestMap, flattestMap = 800, 44, 760, 200

func fit(points []problem.Coordinates, onGlobe bool) (f frame) {
	if onGlobe {
		f.globe = middleOnGlobe(points)
	}
	low, high := pixel{math.Inf(1), math.Inf(1)}, pixel{math.Inf(-1), math.Inf(-1)}
	for _, at := range points {
		p := f.flatten(at)
		low, high = pixel{min(low.X, p.X), min(low.Y, p.Y)}, pixel{max(high.X, p.X), max(high.Y, p.Y)}
	}
	f.scale = min((mapWidth-2*mapMargin)/(high.X-low.X), (tallestMap-2*mapMargin)/(high.Y-low.Y))
	if math.IsInf(f.scale, 1) { // all is in one place
		f.scale = 1
	}
	f.middle = pixel{(low.X + high.X) / 2, (low.Y + high.Y) / 2}
	f.height = math.Ceil(max((high.Y-low.Y)*f.scale+2*mapMargin, flattestMap))
	return f
}

const degree, earthRadius = math.Pi / 180, 6371

// middleOnGlobe takes the mean in space, which knows no date line.
func middleOnGlobe(points []problem.Coordinates) problem.Coordinates {
	var x, y, z float64
	for _, at := range points {
		sin, cos := math.Sincos(at[0] * degree)
		x, y, z = x+cos*math.Cos(at[1]*degree), y+cos*math.Sin(at[1]*degree), z+sin
	}
	return problem.Coordinates{math.Atan2(z, math.Hypot(x, y)) / degree, math.Atan2(y, x) / degree}
}

// flatten projects the globe azimuthally: each point keeps its bearing and its distance from the middle, in kilometres.
func (f frame) flatten(at problem.Coordinates) pixel {
	if f.globe == nil {
		return pixel{at[0], at[1]}
	}
	sinMiddle, cosMiddle := math.Sincos(f.globe[0] * degree)
	sin, cos := math.Sincos(at[0] * degree)
	sinAround, cosAround := math.Sincos((at[1] - f.globe[1]) * degree)
	x, y, z := cos*sinAround, cosMiddle*sin-sinMiddle*cos*cosAround, sinMiddle*sin+cosMiddle*cos*cosAround
	east, north := math.Sincos(math.Atan2(x, y))
	distance := earthRadius * math.Atan2(math.Hypot(x, y), z)
	return pixel{distance * east, distance * north}
}

func (f frame) place(at problem.Coordinates) pixel {
	p := f.flatten(at)
	return pixel{mapWidth/2 + (p.X-f.middle.X)*f.scale, f.height/2 - (p.Y-f.middle.Y)*f.scale}
}

// locate undoes place, in a plane.
func (f frame) locate(p pixel) (x, y float64) {
	return f.middle.X + (p.X-mapWidth/2)/f.scale, f.middle.Y - (p.Y-f.height/2)/f.scale
}

func path(points ...pixel) string {
	var text strings.Builder
	for i, p := range points {
		fmt.Fprintf(&text, "%c%.1f %.1f", "ML"[min(i, 1)], p.X, p.Y)
	}
	return text.String()
}

// hull returns the convex hull, by Andrew's monotone chain. It sorts the points.
func hull(points []pixel) (outline []pixel) {
	if len(points) < 3 {
		return points
	}
	slices.SortFunc(points, func(a, b pixel) int { return cmp.Or(cmp.Compare(a.X, b.X), cmp.Compare(a.Y, b.Y)) })
	for range 2 {
		var chain []pixel
		for _, p := range points {
			for n := len(chain); n >= 2 && turn(chain[n-2], chain[n-1], p) <= 0; n-- {
				chain = chain[:n-1]
			}
			chain = append(chain, p)
		}
		outline = append(outline, chain[:len(chain)-1]...)
		slices.Reverse(points)
	}
	return outline
}

func turn(a, b, c pixel) float64 { return (b.X-a.X)*(c.Y-a.Y) - (b.Y-a.Y)*(c.X-a.X) }
