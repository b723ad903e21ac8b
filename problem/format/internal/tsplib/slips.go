package tsplib

import (
	"math"
	"slices"
	"strings"

	"github.com/bnsolve/bnsolve/problem"
	"github.com/bnsolve/bnsolve/problem/format/internal/moves"
	"github.com/bnsolve/bnsolve/problem/format/internal/source"
)

// checkWeights points out a matrix that is surely not what a file of the kind means.
func (g *graph) checkWeights(src *source.Source, kind string) {
	owner := g.owners()
	symmetric, marked := true, false
	for i, row := range g.weights {
		for j, v := range row {
			symmetric = symmetric && v == g.weights[j][i]
			if v == precedenceMark && owner[i] != owner[j] && !marked && g.ordering == nil &&
				!slices.Contains([]string{"SOP", "PCGTSP", "PCGLNS"}, kind) {
				marked = true
				src.Warn(0, "the weight -1 from node %d to node %d is read as a precedence, or back to the start as 0, "+
					"though TYPE is %s. "+
					"If it means that there is no arc, write inf. If it is a precedence, write TYPE: PCGTSP", i+g.firstNode,
					j+g.firstNode, kind)
			}
		}
	}
	switch upper, half := moves.FilledHalf(g.weights, 0); {
	case half && (kind == "TSP" || kind == "GTSP"):
		src.Warn(0, "one triangle of the full matrix is all 0, so it is filled from the other, as TYPE %s is symmetric", kind)
		for i, row := range g.weights {
			for j := range i {
				if upper {
					row[j] = g.weights[j][i]
				}
				g.weights[j][i] = row[j]
			}
		}
	case half:
		src.Warn(0, "one triangle of the full matrix is all 0, and is read so: if the weights are the same both ways, name "+
			"the triangle in EDGE_WEIGHT_FORMAT")
	case !symmetric && kind == "TSP":
		src.Warn(0, "TYPE is TSP, but the weights differ by direction, and are read so")
	}
}

// checkCoordinates points out coordinates that are surely not what the kind of distance means.
func (e *entry) checkCoordinates(kind string, points []problem.Coordinates, weights [][]float64) {
	var fractions, manyMinutes, longest float64
	for i, at := range points {
		if strings.HasPrefix(kind, "GEO") && (math.Abs(at[0]) > 90 || math.Abs(at[1]) > 360) {
			e.src.Warn(0, "%s takes a latitude within ±90 and then a longitude, in degrees, but a node is at %v: the "+
				"distances will mean nothing", kind, at)
			return
		}
		for _, v := range at {
			_, fraction := math.Modf(math.Abs(v))
			fractions, manyMinutes = fractions+math.Ceil(fraction), manyMinutes+math.Floor(fraction/0.605)
		}
		longest = max(longest, slices.Max(weights[i]))
	}
	// Decimal fractions are 60 minutes or more four times in ten. Rounding to fewer than ten steps leaves no shape.
	const decimalShare, fewestSteps = 0.2, 10
	switch {
	case kind == "GEO" && manyMinutes > max(1, decimalShare*float64(2*len(points))):
		e.src.Warn(0, "GEO takes degrees.minutes, but many coordinates have 60 minutes or more: for decimal degrees, write GEOM")
	case !strings.HasPrefix(kind, "EXACT") && !strings.HasPrefix(kind, "GEO") && longest < fewestSteps &&
		fractions > 0 && len(points) > 2:
		e.src.Warn(0, "%s rounds every distance to a whole number, here from 0 to %v: scale the coordinates up, or write "+
			"EXACT_2D, or GEOM for degrees", kind, longest)
	}
}
