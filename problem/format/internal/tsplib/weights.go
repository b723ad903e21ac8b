package tsplib

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/bnsolve/bnsolve/problem"
	"github.com/bnsolve/bnsolve/problem/format/internal/source"
)

// precedenceMark in row i, column j of a matrix puts j before i.
const precedenceMark = -1

// layout says which entries of a matrix a file lists, row by row. A triangle
// listed by columns is the opposite triangle listed by rows.
type layout struct{ lower, diagonal, upper bool }

var layouts = map[string]layout{
	"FULL_MATRIX": {true, true, true},
	"UPPER_ROW":   {upper: true}, "LOWER_COL": {upper: true},
	"LOWER_ROW": {lower: true}, "UPPER_COL": {lower: true},
	"UPPER_DIAG_ROW": {upper: true, diagonal: true}, "LOWER_DIAG_COL": {upper: true, diagonal: true},
	"LOWER_DIAG_ROW": {lower: true, diagonal: true}, "UPPER_DIAG_COL": {lower: true, diagonal: true},
}

func (l layout) lists(row, column int) bool {
	return l.lower && column < row || l.diagonal && column == row || l.upper && column > row
}

func (l layout) size(n int) int {
	switch {
	case l.lower && l.upper:
		return n * n
	case l.diagonal:
		return n * (n + 1) / 2
	}
	return n * (n - 1) / 2
}

func newMatrix(n int) [][]float64 {
	return slices.Collect(slices.Chunk(make([]float64, n*n), n))
}

// readMatrix reads n × n weights. If marks is set, they may be precedence marks.
func readMatrix(e *entry, l layout, n int, marks bool) ([][]float64, error) {
	found, rest := e.left(), *e
	first, _ := source.ParseDecimal(rest.next())
	if marks && l.size(n) == n*n && first == float64(n) {
		// SOP files may repeat their count here. A diagonal entry is never mistaken for it: those are 0.
		*e, found = rest, found-1
	}
	if found != l.size(n) {
		for rest := *e; !rest.done(); { // a word that is no number is the likelier cause
			if _, err := rest.weight(); err != nil {
				return nil, err
			}
		}
		return nil, e.fail("expected %d weights for %d nodes in this layout, found %d", l.size(n), n, found)
	}
	weights := newMatrix(n)
	for i := range n {
		for j := range n {
			if !l.lists(i, j) {
				continue
			}
			before := *e
			v, err := e.weight()
			switch {
			case i == j && (err == nil || slices.Contains([]string{"nan", "na", "-", "x", "*"}, strings.ToLower(before.peek()))):
				continue
			case err != nil:
				return nil, err
			case v < 0 && (v != precedenceMark || !marks || l.lower != l.upper):
				return nil, e.fail("the weight from node %d to node %d is %v: costs must not be negative", i+1, j+1, v)
			case l.lower != l.upper:
				weights[j][i] = v
			}
			weights[i][j] = v
		}
	}
	return weights, nil
}

type distanceType struct {
	dimensions int
	between    func(a, b problem.Coordinates) float64
}

// distanceTypes round as the TSPLIB 95 documentation defines.
var distanceTypes = map[string]distanceType{
	"EUC_2D": {2, straight(nearestWhole)}, "EUC_3D": {3, straight(nearestWhole)},
	"MAN_2D": {2, manhattanWeight}, "MAN_3D": {3, manhattanWeight},
	"MAX_2D": {2, maximumWeight}, "MAX_3D": {3, maximumWeight},
	"CEIL_2D": {2, straight(math.Ceil)}, "CEIL_3D": {3, straight(math.Ceil)},
	// These are LKH's and Concorde's.
	"FLOOR_2D": {2, straight(math.Floor)}, "FLOOR_3D": {3, straight(math.Floor)},
	"EXACT_2D": {2, straight(math.Abs)}, "EXACT_3D": {3, straight(math.Abs)}, "GEOM": {2, greatCircleWeight},
	// TSPLIB rounds to nearest and adds 1 if that went down, which is to round up.
	"ATT": {2, func(a, b problem.Coordinates) float64 { return math.Ceil(math.Sqrt(squares(a, b) / 10)) }},
	"GEO": {2, geographicWeight},
}

func nearestWhole(v float64) float64 { return math.Floor(v + 0.5) }

func squares(a, b problem.Coordinates) (total float64) {
	for i := range a {
		total += float64((a[i] - b[i]) * (a[i] - b[i]))
	}
	return total
}

func straight(round func(float64) float64) func(a, b problem.Coordinates) float64 {
	return func(a, b problem.Coordinates) float64 { return round(math.Sqrt(squares(a, b))) }
}

func manhattanWeight(a, b problem.Coordinates) (total float64) {
	for i := range a {
		total += math.Abs(a[i] - b[i])
	}
	return nearestWhole(total)
}

func maximumWeight(a, b problem.Coordinates) (most float64) {
	for i := range a {
		most = max(most, math.Abs(a[i]-b[i]))
	}
	return nearestWhole(most)
}

// geographicWeight takes latitude and longitude as degrees.minutes. The short π,
// and cutting the degrees off where the documentation rounds, give the published lengths.
func geographicWeight(a, b problem.Coordinates) float64 {
	const pi, earthRadius = 3.141592, 6378.388
	radians := func(v float64) float64 {
		degrees, minutes := math.Modf(v)
		return pi * (degrees + 5*minutes/3) / 180
	}
	q1 := math.Cos(radians(a[1]) - radians(b[1]))
	q2, q3 := math.Cos(radians(a[0])-radians(b[0])), math.Cos(radians(a[0])+radians(b[0]))
	cosine := 0.5 * (float64((1+q1)*q2) - float64((1-q1)*q3))
	return math.Floor(float64(earthRadius*math.Acos(max(-1, min(1, cosine)))) + 1)
}

// greatCircleWeight takes decimal degrees, and gives whole metres.
func greatCircleWeight(a, b problem.Coordinates) float64 {
	const radians, earthRadius = math.Pi / 180, 6378388
	sinA, cosA := math.Sincos(a[0] * radians)
	sinB, cosB := math.Sincos(b[0] * radians)
	sinEast, cosEast := math.Sincos((a[1] - b[1]) * radians)
	across := math.Hypot(cosB*sinEast, float64(cosA*sinB)-float64(sinA*cosB*cosEast))
	return math.Floor(float64(earthRadius*math.Atan2(across, float64(sinA*sinB)+float64(cosA*cosB*cosEast))) + 1)
}

// firstNodeOf returns 0 if a section of coordinates has a node 0, and otherwise 1.
func firstNodeOf(e entry, dimensions int) int {
	for i := 0; !e.done(); i++ {
		if v, ok := source.ParseDecimal(e.next()); ok && v == 0 && i%(dimensions+1) == 0 {
			return 0
		}
	}
	return 1
}

func (g *graph) readCoordinates(e *entry, n, dimensions int) ([]problem.Coordinates, error) {
	points := make([]problem.Coordinates, n)
	g.firstNode = firstNodeOf(*e, dimensions)
	for range n {
		node, err := e.whole("a node number", g.firstNode, n-1+g.firstNode)
		if err != nil {
			return nil, err
		}
		if points[node-g.firstNode] != nil {
			return nil, e.fail("node %d is given twice", node)
		}
		points[node-g.firstNode] = make(problem.Coordinates, dimensions)
		for axis := range dimensions {
			if points[node-g.firstNode][axis], err = e.number("a coordinate"); err != nil {
				return nil, err
			}
		}
	}
	if extra := e.next(); extra != "" {
		return nil, e.fail("expected the end after %d nodes of %d coordinates, found %.40q", n, dimensions, extra)
	}
	return points, nil
}

// readWeights returns the matrix, and the nodes' coordinates for a map if the file has any.
func (f *tsplibFile) readWeights(g *graph, n int, marks bool) (weights [][]float64, points []problem.Coordinates, err error) {
	kind, explicit := f.word("EDGE_WEIGHT_TYPE"), f.entries["EDGE_WEIGHT_SECTION"]
	if kind == "EXPLICIT" || kind == "" && explicit != nil {
		return f.readExplicit(g, n, marks)
	}
	distance, known := distanceTypes[kind]
	switch section := f.entries["NODE_COORD_SECTION"]; {
	case !known:
		return nil, nil, f.Fail(f.lineOf("EDGE_WEIGHT_TYPE"), "EDGE_WEIGHT_TYPE: expected EXPLICIT or one of %v, found %.40q",
			slices.Sorted(maps.Keys(distanceTypes)), kind)
	case explicit != nil:
		return nil, nil, explicit.fail("weights are given, but EDGE_WEIGHT_TYPE is %s and not EXPLICIT", kind)
	case section == nil:
		return nil, nil, f.Fail(0, "NODE_COORD_SECTION is missing, and %s needs it", kind)
	default:
		if points, err = g.readCoordinates(section, n, distance.dimensions); err != nil {
			return nil, nil, err
		}
	}
	weights = newMatrix(n)
	for i := range n {
		for j := range i {
			weights[i][j] = distance.between(points[i], points[j])
			weights[j][i] = weights[i][j]
		}
	}
	f.entries["NODE_COORD_SECTION"].checkCoordinates(kind, points, weights)
	if strings.HasPrefix(kind, "GEO") {
		for _, at := range points {
			slices.Reverse(at) // a map has longitude across
		}
	}
	return weights, points, nil
}

func (f *tsplibFile) readExplicit(g *graph, n int, marks bool) (weights [][]float64, points []problem.Coordinates, err error) {
	name, section := f.word("EDGE_WEIGHT_FORMAT"), f.entries["EDGE_WEIGHT_SECTION"]
	if section == nil {
		return nil, nil, f.Fail(0, "EDGE_WEIGHT_SECTION is missing, and EXPLICIT needs it")
	}
	if name == "" && section.left() >= n*n {
		name = "FULL_MATRIX"
	}
	l, known := layouts[name]
	if !known {
		return nil, nil, f.Fail(f.lineOf("EDGE_WEIGHT_FORMAT"), "EDGE_WEIGHT_FORMAT: expected one of %v, found %.40q",
			slices.Sorted(maps.Keys(layouts)), name)
	}
	if weights, err = readMatrix(section, l, n, marks); err != nil {
		return nil, nil, err
	}
	if display := f.first("DISPLAY_DATA_SECTION", "NODE_COORD_SECTION"); display != nil {
		dimensions := 2
		if display.left() == 4*n {
			dimensions = 3
		}
		if points, err = g.readCoordinates(display, n, dimensions); err != nil {
			g.firstNode = 1
			f.Warn(0, "there will be no map, since its coordinates cannot be read: %v", err)
		}
	}
	return weights, points, nil
}
