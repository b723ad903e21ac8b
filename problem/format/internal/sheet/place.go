package sheet

import (
	"regexp"
	"slices"
	"strings"

	"github.com/bnsolve/bnsolve/problem"
	"github.com/bnsolve/bnsolve/problem/format/internal/source"
)

// coordinates returns the points of a row. Only WKT can give several.
func (p *pointSheet) coordinates(r Row) ([]problem.Coordinates, error) {
	if p.place < 0 {
		at := make(problem.Coordinates, len(p.axes))
		for axis, column := range p.axes {
			var err error
			if at[axis], err = p.number(r, column, p.axisName(axis)); err != nil {
				return nil, err
			}
		}
		return []problem.Coordinates{at}, nil
	}
	points, onGlobe := parseWKT(r.Cell(p.place))
	if points == nil {
		points, onGlobe = p.parsePair(r), true
	}
	switch {
	case points == nil:
		return nil, p.Fail(r.Line, "column %s: expected a latitude and a longitude, or a POINT or MULTIPOINT of WKT, found %.40q",
			p.header.Cell(p.place), r.Cell(p.place))
	case len(p.places) > 0 && onGlobe != p.onGlobe:
		return nil, p.Fail(r.Line, "some rows have places on the globe, and others in a plane")
	}
	p.onGlobe = onGlobe
	if !onGlobe && p.Options.Metric == problem.Haversine {
		for _, at := range points {
			at[0], at[1] = at[1], at[0] // WKT has the longitude first
		}
	}
	return points, nil
}

var wkt = regexp.MustCompile(`(?i)^(?:SRID=(\d+);)?\s*(?:MULTI)?POINT\s*(ZM|Z|M)?\s*\((.*)\)$`)

// parseWKT returns nil for text that is none. Under the SRID of WGS 84, the points are [latitude, longitude].
func parseWKT(cell string) (points []problem.Coordinates, onGlobe bool) {
	match := wkt.FindStringSubmatch(cell)
	if match == nil {
		return nil, false
	}
	onGlobe = match[1] == "4326"
	for text := range strings.SplitSeq(match[3], ",") {
		at := parseAll(strings.Fields(strings.Trim(text, " ()")), '.')
		if len(at) > 0 && strings.ContainsAny(match[2], "Mm") { // a measure is no axis
			at = at[:len(at)-1]
		}
		switch {
		case len(at) < 2 || len(at) > 3:
			return nil, false
		case onGlobe:
			at = problem.Coordinates{at[1], at[0]}
		}
		points = append(points, at)
	}
	return points, onGlobe
}

// parseAll returns nil unless every word is a number.
func parseAll(words []string, mark rune) (numbers problem.Coordinates) {
	for _, word := range words {
		v, isNumber := source.ParseDecimal(strings.Replace(strings.TrimSuffix(word, "°"), string(mark), ".", 1))
		if !isNumber {
			return nil
		}
		numbers = append(numbers, v)
	}
	return numbers
}

var pairSeparator = regexp.MustCompile(`\s*[;/|]\s*|,?\s+`)

// parsePair returns nil unless the cell has two numbers. The latitude is first, unless the heading has it second.
func (p *pointSheet) parsePair(r Row) []problem.Coordinates {
	text := strings.Trim(r.Cell(p.place), "()[] ")
	at := parseAll(pairSeparator.Split(text, -1), ',')
	if len(at) != 2 {
		at = parseAll(strings.Split(text, ","), '.')
	}
	if len(at) != 2 {
		return nil
	}
	switch name := squeezed(p.header.Cell(p.place)); {
	case longitudeFirst.MatchString(name):
		slices.Reverse(at)
	case !latitudeFirst.MatchString(name) && len(p.places) == 0:
		p.Warn(r.Line,
			`read %.40q as a latitude and then a longitude: to be sure of the order, head the column "lat, lon" or "lon, lat"`,
			text)
	}
	return []problem.Coordinates{at}
}
