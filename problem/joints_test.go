package problem

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

func mustCompile(t *testing.T, p *Problem) *Model {
	t.Helper()
	m, err := Compile(p)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// turned returns a point turned about the origin and moved, which leaves touching walls a rounding apart.
func turned(at Coordinates, angle float64) Coordinates {
	sin, cos := math.Sincos(angle)
	return Coordinates{100*sin + cos*at[0] - sin*at[1], sin*at[0] + cos*at[1]}
}

func turnAll(p *Problem, angle float64) *Problem {
	p.Base = turned(p.Base, angle)
	for _, task := range p.Tasks {
		for i, at := range task.Points {
			task.Points[i] = turned(at, angle)
		}
	}
	for _, o := range p.Obstacles {
		for i, at := range o.Polygon {
			o.Polygon[i] = turned(at, angle)
		}
	}
	return p
}

func curtain(halfValue, left, bottom, right, top float64) Obstacle {
	o := box("", left, bottom, right, top)
	o.HalfValue, o.Walkable = halfValue, true
	return o
}

func TestWallsThatTouchShieldAsOneBody(t *testing.T) {
	for _, angle := range []float64{0, 0.3, 1, math.Pi / 2, 4} {
		for name, c := range map[string]struct {
			walls    []Obstacle
			halvings float64
		}{
			"a seam":            {[]Obstacle{curtain(1, 1, -2, 3, 0), curtain(1, 1, 0, 3, 2)}, 2},
			"two materials":     {[]Obstacle{curtain(1, 1, -2, 3, 0), curtain(0.5, 1, 0, 3, 2)}, 4},
			"a stem":            {[]Obstacle{curtain(1, -5, -2, 9, 0), curtain(1, 2, 0, 2.5, 2)}, 0.5},
			"an outer face":     {[]Obstacle{curtain(1, 1, 0, 2, 2), curtain(1, 2, 0, 3, 2)}, 0},
			"corner to corner":  {[]Obstacle{curtain(1, 1, -2, 2, 0), curtain(1, 2, 0, 3, 2)}, 0},
			"a seam in another": {[]Obstacle{curtain(1, 1, -2, 3, 0), curtain(1, 1, 0, 3, 2), curtain(0.25, 2, -1, 3.5, 1)}, 7},
			"one in another":    {[]Obstacle{curtain(1, 1, -2, 3, 2), curtain(2, 1.5, -1, 2, 1)}, 2},
		} {
			p := turnAll(among(Coordinates{0, 0}, Coordinates{4, 0}, c.walls...), angle)
			p.Cost = Cost{Model: Dose, Speed: 1, Standoff: 1}
			got, want := mustCompile(t, p).Form().Rate(p.Base, 0), math.Exp2(-c.halvings)/17
			if math.Abs(got-want) > 1e-7*want {
				t.Errorf("%s, turned by %v: got %v, want %v", name, angle, got, want)
			}
		}
	}
}

// Boxes on a grid of unit cells touch and overlap in every way, and the strongest material of each cell can be told by looking.
func TestDoseAmongOverlappingWallsEqualsThatOfTheirCells(t *testing.T) {
	const size = 6
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 0))
		var walls, cells []Obstacle
		strongest := map[[2]int]float64{}
		for range 5 {
			x, y, halfValue := random.IntN(size-1), random.IntN(size-1), float64(1+random.IntN(3))
			right, top := x+1+random.IntN(size-x), y+1+random.IntN(size-y)
			walls = append(walls, curtain(halfValue, float64(x), float64(y), float64(right), float64(top)))
			for i := range (right - x) * (top - y) {
				cell := [2]int{x + i%(right-x), y + i/(right-x)}
				strongest[cell] = max(strongest[cell], 1/halfValue)
			}
		}
		for i := range size * size {
			if x, y := i%size, i/size; strongest[[2]int{x, y}] > 0 {
				cells = append(cells, curtain(1/strongest[[2]int{x, y}], float64(x), float64(y), float64(x+1), float64(y+1)))
			}
		}
		anywhere := func() Coordinates { return Coordinates{size * random.Float64(), size * random.Float64()} }
		base, source, other := anywhere(), anywhere(), anywhere()
		dose := func(obstacles []Obstacle) float64 {
			p := among(base, source, obstacles...)
			p.Tasks = append(p.Tasks, Task{Points: []Coordinates{other}})
			p.Cost = Cost{Model: Dose, Speed: 1, Standoff: 0.5}
			return mustCompile(t, p).MoveDose(Point{Task: Base}, Point{Task: 1}, 0)
		}
		if got, want := dose(walls), dose(cells); math.Abs(got-want) > 1e-6*want {
			t.Errorf("seed %d: got %v, want %v", seed, got, want)
		}
	}
}

func TestAgentLeavesAPinchOnTheSideThatItCame(t *testing.T) {
	for _, angle := range []float64{0, 0.7} {
		for name, c := range map[string]struct {
			base, pump Coordinates
			points     []Coordinates
			want       float64
		}{
			"round before": {Coordinates{-4, 1}, Coordinates{1, -1}, []Coordinates{{0, 0}}, math.Sqrt2 + math.Sqrt2 + 15},
			"round after":  {Coordinates{-1, 1}, Coordinates{4, -1}, []Coordinates{{0, 0}}, math.Sqrt2 + math.Sqrt2 + 15},
			"one side":     {Coordinates{3, -4}, Coordinates{4, -3}, []Coordinates{{0, 0}}, 10},
			// The mean of these is the pinch. Going in by one and out by the other is no short cut.
			"by the centre": {
				Coordinates{-1, 1}, Coordinates{1, -1}, []Coordinates{{-1, 1}, {1, -1}}, math.Sqrt2 + 15 + math.Sqrt(17),
			},
		} {
			p := among(c.base, c.pump, box("a", -5, -5, 0, 0), box("b", 0, 0, 5, 5))
			p.Objective, p.Tasks = Sum, append(p.Tasks, Task{ID: "valve", Points: append([]Coordinates(nil), c.points...)})
			m := mustCompile(t, turnAll(p, angle))
			tour, err := m.BestTrack([]int{1, 0})
			if err != nil || math.Abs(tour.Total()-c.want) > 1e-9 {
				t.Fatalf("%s, turned by %v: got %+v and %v, want %v", name, angle, tour, err, c.want)
			}
			for i, step := range tour.Steps {
				entry, _ := m.FindPoint(step.Task, m.Label(Point{step.Task, step.Entry}))
				exit, _ := m.FindPoint(step.Task, m.Label(Point{step.Task, step.Exit}))
				tour.Steps[i].Entry, tour.Steps[i].Exit = entry.Index, exit.Index
			}
			if labelled, err := m.PriceLabelled(tour); err != nil || math.Abs(labelled.Total()-c.want) > 1e-9 {
				t.Errorf("%s, by its labels: got %+v and %v", name, labelled, err)
			}
		}
	}
}

func TestOnlyASlitThatTheTourPassesIsNamed(t *testing.T) {
	bracket := Obstacle{
		ID: "c", Polygon: []Coordinates{
			{4, 0.001}, {5, 0.001}, {5, 3}, {9, 3}, {9, -3}, {5, -3}, {5, 0}, {4, 0}, {4, -4}, {10, -4}, {10, 4}, {4, 4},
		},
	}
	walls := func(gap float64) []Obstacle { return []Obstacle{box("a", 4, -10, 5, 0), box("b", 4, gap, 5, 10)} }
	for name, c := range map[string]struct {
		*Problem
		want string
	}{
		"through":        {among(Coordinates{0, 3}, Coordinates{8, -2}, walls(0.01)...), `between the obstacles "a" and "b"`},
		"into a ring":    {among(Coordinates{0, 3}, Coordinates{8, -2}, bracket), `in the obstacle "c"`},
		"past its mouth": {among(Coordinates{4, -5}, Coordinates{4, 5}, walls(0.01)...), ""},
		"a door":         {among(Coordinates{0, 3}, Coordinates{8, -2}, walls(0.6)...), ""},
	} {
		m := mustCompile(t, c.Problem)
		tour, _ := m.BestTrack([]int{0})
		got := m.Doubts(Point{Task: Base}, tour)
		if len(got) != min(len(c.want), 1) || !strings.Contains(strings.Join(got, ""), c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}
