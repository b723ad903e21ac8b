package sample

import (
	"math"

	"github.com/bnsolve/bnsolve/problem"
)

// addTerms gives about half of all problems up to three terms, of any kind.
func (d drawer) addTerms(whole bool) {
	p, points := d.Problem, d.Problem.Points()
	for range d.IntN(2) * (1 + d.IntN(3)) {
		t := problem.Term{Part: pick(d, problem.MovePart, problem.JobPart), Over: pick(d, problem.SumOver, problem.MaxOver),
			Of: pick(d, problem.PendingTasks, problem.LeftTasks, problem.DoneTasks), Scaled: d.IntN(3) == 0, Weight: d.weight(),
			By: pick(d, problem.ByTask, problem.ByEntry, problem.ByExit, problem.ByArc)}
		if t.By == problem.ByExit {
			t.Part = problem.JobPart
		}
		if t.By == problem.ByArc && points > 150 { // too many values for a quick test
			t.By = problem.ByEntry
		}
		tasks := float64(len(p.Tasks))
		nulls, splits := pick(d, 0, 0, 0.5/tasks/tasks), t.By == problem.ByArc && d.IntN(3) == 0
		for range p.Tasks {
			row := make([]float64, t.By.RowLength(points))
			for i := range row {
				row[i] = 10 * d.Float64()
				if whole {
					row[i] = math.Floor(row[i])
				}
				if from, to := i/points, i%points; splits && from > 0 && to > 0 { // a part for each end
					row[i] = row[from*points] + row[to]
				} else if d.Float64() < nulls {
					row[i] = math.Inf(1)
				}
			}
			t.Values = append(t.Values, row)
		}
		p.Cost.Terms = append(p.Cost.Terms, t)
	}
}

// AddObstacles puts up to so many stars, convex or not, where they hold no point and touch no other.
func (c *Case) AddObstacles(seed, most int) { newDrawer(c, seed, most).addObstacles(most) }

func (d drawer) addObstacles(most int) {
	p := d.Problem
	var taken []problem.Coordinates // x, y and radius
	for tries := 0; len(p.Obstacles) < most && tries < 30; tries++ {
		center, radius := d.point(nil, 100), 4+20*d.Float64()
		o := problem.Obstacle{Walkable: d.IntN(4) == 0}
		for corners, i := 3+d.IntN(4), 0; i < corners; i++ {
			sin, cos := math.Sincos(2 * math.Pi * (float64(i) + 0.4*d.Float64()) / float64(corners))
			reach := radius * (0.2 + 0.8*d.Float64())
			o.Polygon = append(o.Polygon, problem.Coordinates{center[0] + reach*cos, center[1] + reach*sin})
		}
		apart := true
		for _, other := range taken {
			apart = apart && math.Hypot(center[0]-other[0], center[1]-other[1]) > radius+other[2]
		}
		p.Obstacles = append(p.Obstacles, o)
		if _, err := problem.Compile(p); err != nil || !apart {
			p.Obstacles = p.Obstacles[:len(p.Obstacles)-1]
		} else {
			taken = append(taken, problem.Coordinates{center[0], center[1], radius})
		}
	}
}

// addGeometry draws the metrics, and the obstacles that they allow.
func (d drawer) addGeometry() {
	p, c := d.Problem, &d.Problem.Cost
	switch kind := d.IntN(5); {
	case kind == 0 && d.dimensions == 2 && c.Model != problem.Dose:
		c.MoveMetric = problem.Haversine
	case kind == 1 && p.Points() < 30:
		d.addObstacles(3)
	case c.Model != problem.Dose:
		c.MoveMetric = pick(d, problem.Euclidean, problem.Manhattan, problem.Chebyshev)
		c.JobMetric = pick(d, problem.Euclidean, problem.Manhattan, problem.Chebyshev)
	}
}

// addRoom adds fixed sources, and gives some tasks a work position or a standoff of their own.
func (d drawer) addRoom() {
	p := d.Problem
	for range d.IntN(3) {
		p.Sources = append(p.Sources, problem.Source{
			Position: d.point(nil, 100), Intensity: 100 * d.Float64(), Standoff: pick(d, 0, 3.5),
		})
	}
	for i := range p.Tasks {
		t := &p.Tasks[i]
		t.WorkAt, t.Standoff = pick(d, nil, t.Points[0], d.point(t.Points[0], 20)), pick(d, 0, 0.5+9*d.Float64())
	}
}
