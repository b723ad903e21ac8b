// Package reply reads the matrices with which routing services answer.
package reply

import (
	"regexp"
	"slices"

	"github.com/bnsolve/bnsolve/problem"
	"github.com/bnsolve/bnsolve/problem/format/internal/jsonwalk"
	"github.com/bnsolve/bnsolve/problem/format/internal/source"
)

// No instance has any of the fields with which an answer of OSRM begins.
var osrmStart = regexp.MustCompile(`^\s*\{\s*"(code|message|durations|distances|sources|destinations|data_version|fallback_speed_cells)"\s*:`)

func IsOSRM(s *source.Source) bool { return osrmStart.MatchString(s.Head()) }

// ReadOSRM reads an answer of OSRM's table service: its durations, or else its distances. The first place is the base.
func ReadOSRM(src *source.Source) (*problem.Problem, error) {
	var code, message string
	var durations, distances [][]float64
	var sources, destinations []problem.Coordinates
	err := jsonwalk.Walk(src, func(w *jsonwalk.Walker) {
		places := func() (all []problem.Coordinates) {
			w.List("a list of waypoints", problem.MaxTasks+1, func() {
				w.Object(jsonwalk.Fields{"*": w.Skip, "location": func() { all = append(all, w.Coordinates()) }})
			})
			return all
		}
		w.Object(jsonwalk.Fields{"*": w.Skip, "code": func() { code = w.Text() }, "message": func() { message = w.Text() },
			"durations": func() { durations = w.CostRows() }, "distances": func() { distances = w.CostRows() },
			"sources": func() { sources = places() }, "destinations": func() { destinations = places() }})
	})
	p := &problem.Problem{Cost: problem.Cost{Model: problem.Matrix, Moves: durations}, Units: problem.Units{Cost: "s"}}
	if durations == nil {
		p.Cost.Moves, p.Units.Cost = distances, "m"
	}
	n := len(p.Cost.Moves)
	switch {
	case err != nil:
		return nil, err
	case code != "" && code != "Ok":
		return nil, src.Fail(0, "OSRM answered with the error %.40q: %.200s", code, message)
	case n < 2:
		return nil, src.Fail(0, `expected a table from OSRM with "durations" or "distances" between two places or more`)
	case slices.ContainsFunc(p.Cost.Moves, func(row []float64) bool { return len(row) != n }), !slices.EqualFunc(sources, destinations, slices.Equal) && sources != nil && destinations != nil:
		return nil, src.Fail(0, "the table's sources are not its destinations: ask OSRM for all pairs, without sources= and destinations=")
	}
	p.Tasks = slices.Repeat([]problem.Task{{PointCount: 1}}, n-1)
	for i := 0; i < n && len(sources) == n; i++ { // for the map
		at := problem.Coordinates{sources[i][1], sources[i][0]}
		if p.Cost.MoveMetric = problem.Haversine; i == 0 {
			p.Base = at
		} else {
			p.Tasks[i-1].Points = []problem.Coordinates{at}
		}
	}
	return p, nil
}
