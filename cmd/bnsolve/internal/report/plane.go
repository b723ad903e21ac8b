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

// frame maps the first two coordinates to pixels, at one scale and with y upwards.
type frame struct {
	middle        problem.Coordinates
	scale, height float64
}

const mapWidth, mapMargin, tallestMap, flattestMap = 800, 40, 760, 200

func fit(points []problem.Coordinates) frame {
	low, high := pixel{math.Inf(1), math.Inf(1)}, pixel{math.Inf(-1), math.Inf(-1)}
	for _, at := range points {
		low, high = pixel{min(low.X, at[0]), min(low.Y, at[1])}, pixel{max(high.X, at[0]), max(high.Y, at[1])}
	}
	scale := min((mapWidth-2*mapMargin)/(high.X-low.X), (tallestMap-2*mapMargin)/(high.Y-low.Y))
	if math.IsInf(scale, 1) { // all is in one place
		scale = 1
	}
	return frame{problem.Coordinates{(low.X + high.X) / 2, (low.Y + high.Y) / 2}, scale, math.Ceil(max((high.Y-low.Y)*scale+2*mapMargin, flattestMap))}
}

func (f frame) place(at problem.Coordinates) pixel {
	return pixel{mapWidth/2 + (at[0]-f.middle[0])*f.scale, f.height/2 - (at[1]-f.middle[1])*f.scale}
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
