package geo

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/bnsolve/bnsolve/problem"
	"github.com/bnsolve/bnsolve/problem/format/internal/sheet"
	"github.com/bnsolve/bnsolve/problem/format/internal/source"
)

// doseProperties are read as the columns of a sheet with the same names are.
var doseProperties = []string{"kind", "intensity", "work_time", "standoff"}

// ReadGeoJSON takes each Point or MultiPoint for a task. Features of one name are one task.
func ReadGeoJSON(src *source.Source) (*problem.Problem, error) {
	c, err := readCollection(src)
	if err != nil {
		return nil, err
	}
	var rows []sheet.Row
	others, inRange := 0, true
	for number, f := range c.features {
		points, arePoints := f.parts("Point")
		if !arePoints {
			others++
			continue
		}
		name := cmp.Or(f.first("task", "name", "title", "label", "id"), strconv.Itoa(number))
		for _, point := range points {
			at := point.position
			if at == nil {
				return nil, src.Fail(f.line, "expected the position of a point")
			}
			cells := []string{name, source.Number(at[0]), source.Number(at[1])}
			for i := 0; i < len(doseProperties) && src.Options.Model == problem.Dose; i++ {
				cells = append(cells, f.properties[doseProperties[i]])
			}
			rows = append(rows, sheet.NewRow(f.line, cells...))
			inRange = inRange && math.Abs(at[0]) <= 360 && math.Abs(at[1]) <= 90
		}
	}
	if rows == nil {
		return nil, src.Fail(0, "the GeoJSON has no points. Polygons go with Options.ObstacleFile")
	}
	if others > 0 {
		src.Warn(0, "passed over %d features that are no points", others)
	}
	header := append([]string{"task"}, c.axes(src, inRange)...)
	if src.Options.Model == problem.Dose {
		header = append(header, doseProperties...)
		if !slices.ContainsFunc(c.features, func(f feature) bool { return f.properties["kind"] != "" }) {
			header[slices.Index(header, "kind")] = ""
		}
	}
	return sheet.ReadListed(src, slices.Insert(rows, 0, sheet.NewRow(0, header...)))
}

var degreesOfWGS84 = regexp.MustCompile(`^$|CRS:?84$|\b(4326|4258|4269)$`)

// axes returns the headings of a position's first two numbers.
func (c *collection) axes(src *source.Source, inRange bool) []string {
	wantsPlane := src.Options.Model == problem.Dose || cmp.Or(src.Options.Metric, problem.Haversine) != problem.Haversine
	switch {
	case !degreesOfWGS84.MatchString(c.crs), wantsPlane:
	case !inRange:
		src.Warn(0, "the coordinates cannot be longitudes and latitudes, and are read as a plane")
	default:
		return []string{"lon", "lat"}
	}
	return []string{"x", "y"}
}
