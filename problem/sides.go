package problem

import (
	"cmp"
	"context"
	"slices"

	"github.com/bnsolve/bnsolve/problem/internal/walls"
)

// Where two obstacles touch, the agent can stand but not pass. So the model has such a point once for each
// side from which it can be reached, and each point once for each side of such a centre. All go by the same label.

// side is one of the model's points of such a task.
type side struct {
	// given indexes the problem's points.
	given int
	// at and center are stand-ins, by which ways keep to their sides.
	at, center Coordinates
}

// sidesOf returns the stand-ins of a place that the agent can reach, the nearest to the base first.
func (m *Model) sidesOf(at Coordinates) [][]float64 {
	standIns := m.plan.Sides(at)
	if len(standIns) == 1 {
		return standIns
	}
	standIns = slices.DeleteFunc(standIns, func(standIn []float64) bool { return !m.plan.Joins(m.Problem.Base, standIn) })
	length := func(to []float64) float64 { return walls.Length(m.plan.Way(m.Problem.Base, to)) }
	slices.SortStableFunc(standIns, func(a, b []float64) int { return cmp.Compare(length(a), length(b)) })
	return standIns
}

// splitSides gives a task its further points. The given ones keep their indexes.
func (m *Model) splitSides(task int) {
	t := m.Task(task)
	centers := m.sidesOf(t.workPlace())
	sides, copies := make([]side, t.PointCount), make([][]int, t.PointCount)
	for given, point := range t.Points {
		for _, center := range centers {
			standIns := [][]float64{center}
			if !slices.Equal(point[:2], t.workPlace()[:2]) {
				standIns = m.sidesOf(point)
			}
			for _, at := range standIns {
				s, index := side{given, slices.Concat(at[:2], point[2:]), center}, given
				if copies[given] != nil {
					index = len(sides)
					sides = append(sides, s)
				}
				sides[index] = s
				copies[given] = append(copies[given], index)
			}
		}
	}
	if len(sides) == t.PointCount {
		return
	}
	split := *t
	split.PointCount, split.Points, split.Jobs = len(sides), nil, nil
	for _, s := range sides {
		split.Points = append(split.Points, t.Points[s.given])
	}
	for job := range m.Jobs(task) {
		for _, entry := range copies[job.Entry] {
			for _, exit := range copies[job.Exit] {
				if slices.Equal(sides[entry].center, sides[exit].center) {
					split.Jobs = append(split.Jobs, Job{Entry: entry, Exit: exit})
				}
			}
		}
	}
	slices.SortFunc(split.Jobs, compareJobs)
	s := m.site(task)
	s.Task, s.sides = &split, sides
	s.findEnds(split.Jobs)
}

// given returns the index that a point has in the problem.
func (m *Model) given(p Point) int {
	if sides := m.site(p.Task).sides; sides != nil {
		return sides[p.Index].given
	}
	return p.Index
}

// at returns the coordinates from which ways to a point are asked for.
func (m *Model) at(p Point) Coordinates {
	s := m.site(p.Task)
	if s.sides != nil {
		return s.sides[p.Index].at
	}
	return s.Points[p.Index]
}

// centerOf returns those of the centre, or the work position, through which the point's jobs lead.
func (m *Model) centerOf(p Point) Coordinates {
	s := m.site(p.Task)
	if s.sides != nil {
		return s.sides[p.Index].center
	}
	return s.workPlace()
}

func (m *Model) hasSides() bool {
	return slices.ContainsFunc(m.sites, func(s site) bool { return s.sides != nil })
}

// PriceLabelled is PriceTour for points that were found by their labels. Where obstacles touch, a label
// names a point on either side, and the best sides are taken.
func (m *Model) PriceLabelled(given *Tour) (*Tour, error) {
	tour, err := m.PriceTour(given)
	if !m.hasSides() {
		return tour, err
	}
	best, fault := m.chooseTrack(context.Background(), given.Route(), func(place int, job Job) bool {
		step := given.Steps[place]
		return m.given(Point{step.Task, job.Entry}) == step.Entry && m.given(Point{step.Task, job.Exit}) == step.Exit
	})
	if best == nil {
		return nil, cmp.Or(err, fault)
	}
	return best, nil
}
