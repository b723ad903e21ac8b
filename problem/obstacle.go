package problem

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/paulmach/orb"

	"github.com/bnsolve/bnsolve/problem/internal/walls"
)

// MaxCorners limits the corners of all of a problem's obstacles together.
const MaxCorners = 2048

// Obstacle is a wall, a pit or a curtain: a simple polygon, and in three dimensions a prism of unlimited height.
// The agent takes the shortest way round. That may follow an edge, but not the seam between two obstacles that touch.
type Obstacle struct {
	// ID defaults to the obstacle's place, from 1.
	ID      string
	Polygon []Coordinates
	// HalfValue, under Dose, is the thickness that halves a source's rate. 0 means no shielding.
	HalfValue float64
	// Walkable lets the agent pass through.
	Walkable bool
}

func (c *checker) checkObstacles() error {
	c.Obstacles = append([]Obstacle(nil), c.Obstacles...)
	switch {
	case len(c.Obstacles) == 0:
		return nil
	case !c.needsCoordinates():
		return errorAt("obstacles", "they would have no effect: the costs of the moves are given")
	case c.points > MaxMatrixPoints:
		return errorAt("obstacles", "there are %d points, and the limit with obstacles is %d", c.points, MaxMatrixPoints)
	}
	var outlines []walls.Obstacle
	corners := 0
	for i := range c.Obstacles {
		o := &c.Obstacles[i]
		o.ID = cmp.Or(o.ID, strconv.Itoa(i+1))
		place := fmt.Sprintf("obstacles[%d]", i)
		corners += len(o.Polygon)
		if corners > MaxCorners {
			return errorAt(place, "the obstacles have more than %d corners, which is the limit", MaxCorners)
		}
		ring, err := o.outline(place)
		if err != nil {
			return err
		}
		outlines = append(outlines, walls.Obstacle{Ring: ring, HalfValue: o.HalfValue, Walkable: o.Walkable})
	}
	c.plan = walls.NewPlan(outlines)
	return c.checkAccess()
}

func (o *Obstacle) outline(place string) (orb.Ring, error) {
	if err := checkLabel(place+".id", o.ID); err != nil {
		return nil, err
	}
	if err := checkPositive(place+".half_value", o.HalfValue); err != nil && o.HalfValue != 0 {
		return nil, err
	}
	var corners []orb.Point
	for i, at := range o.Polygon {
		if len(at) != 2 || !(math.Abs(at[0])+math.Abs(at[1]) <= MaxMagnitude) {
			return nil, errorAt(fmt.Sprintf("%s.polygon[%d]", place, i), "obstacle %q: expected x and y within ±%g, found %v",
				o.ID, MaxMagnitude, at)
		}
		corners = append(corners, orb.Point(at))
	}
	ring, err := walls.Outline(corners)
	if err != nil {
		ring, _ = walls.Outline(walls.WithoutRepeats(corners))
	}
	if ring == nil {
		return nil, errorAt(place+".polygon", "obstacle %q: %v", o.ID, err)
	}
	return ring, nil
}

// checkAccess makes sure that the agent can get to every place, so that every way exists.
func (c *checker) checkAccess() error {
	check := func(place, what string, at Coordinates) error {
		if inside := c.plan.Inside(at); inside >= 0 {
			return errorAt(place, "%s, at %v, lies inside the obstacle %q", what, at, c.Obstacles[inside].ID)
		}
		if !c.plan.Joins(c.Base, at) {
			return errorAt(place, "%s, at %v, cannot be reached from the base: obstacles shut it in", what, at)
		}
		return nil
	}
	err := check("base", "the base", c.Base)
	for task, t := range c.Tasks {
		for i := 0; i < len(t.Points) && err == nil; i++ {
			err = check(fmt.Sprintf("tasks[%d].points[%d]", task, i), fmt.Sprintf("point %d of task %q", i+1, t.ID), t.Points[i])
		}
		field, what := "center", "the centre of task %q, through which its jobs lead"
		if t.WorkAt != nil {
			field, what = "work_at", "the work position of task %q"
		} else if c.Cost.Model == Dose {
			what += " unless it has a work position"
		}
		if err == nil {
			err = check(fmt.Sprintf("tasks[%d].%s", task, field), fmt.Sprintf(what, t.ID), t.workPlace())
		}
	}
	if err == nil && c.FinishPoint != nil {
		err = check("finish", "the finish", c.FinishPoint)
	}
	return err
}

// Way returns the corners of the agent's way from a to b, with both ends. It is nil if obstacles leave none.
func (m *Model) Way(a, b Coordinates) (way []Coordinates) {
	if m.plan == nil {
		return []Coordinates{a, b}
	}
	for _, corner := range m.plan.Way(a, b) {
		way = append(way, corner)
	}
	return way
}

// StepWays returns the ways of a step's move and of its job. Each is nil without the coordinates of its ends.
func (m *Model) StepWays(from Point, step Step) (move, job []Coordinates) {
	t := m.Task(step.Task)
	if len(t.Points) == 0 {
		return nil, nil
	}
	entry, exit := m.at(Point{step.Task, step.Entry}), m.at(Point{step.Task, step.Exit})
	if len(m.Task(from.Task).Points) > 0 {
		move = m.Way(m.at(from), entry)
	}
	if !m.form.ViaCenter {
		return move, m.Way(entry, exit)
	}
	center := m.centerOf(Point{step.Task, step.Entry})
	return move, slices.Concat(m.Way(entry, center), m.Way(center, exit)[1:])
}

// FinishWay returns the way to the end of a tour that began at the given start, or nil if there is none to show.
func (m *Model) FinishWay(from Point, start int) []Coordinates {
	if end := m.end(start); end != nil && len(m.Task(from.Task).Points) > 0 {
		return m.Way(m.at(from), end)
	}
	return nil
}

// end returns the coordinates at which a tour ends, or nil.
func (m *Model) end(start int) Coordinates {
	if starts := m.Task(Base).Points; m.Problem.Finish == FinishAtBase && len(starts) > 0 {
		return starts[start]
	}
	return m.Problem.FinishPoint
}
