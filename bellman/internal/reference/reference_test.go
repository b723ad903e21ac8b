package reference_test

import (
	"math"
	"testing"

	"github.com/bnsolve/bnsolve/bellman/internal/reference"
	"github.com/bnsolve/bnsolve/bellman/internal/sample"
	"github.com/bnsolve/bnsolve/problem"
)

func TestRecurrenceEqualsBruteForce(t *testing.T) {
	for seed := range 210 {
		c := sample.Draw(seed, sample.Shape{Tasks: 5, Points: 2})
		c.Tighten(seed, func() float64 { return c.Optimum(false, math.Inf(1)) })
		s := c.Reference(c.Problem.Objective == problem.Sum, c.MaxStep, 0)
		if got, want := s.Optimum(), s.BruteForce(); !sample.Near(got, want) {
			t.Errorf("seed %d: the recurrence gives %v, and brute force %v", seed, got, want)
		}
	}
}

func TestDoseEqualsQuadrature(t *testing.T) {
	from, to := problem.Coordinates{1, 2, 3}, problem.Coordinates{13, 11, 3}
	for name, source := range map[string]problem.Coordinates{
		"on": {5, 5, 3}, "at the start": from, "at the end": to, "beside": {4, 9, 1},
		"in line, ahead": {17, 14, 3}, "in line, behind": {-7, -4, 3}, "in line, far": {4001, 3002, 3},
	} {
		p := &problem.Problem{Base: from, Cost: problem.Cost{Model: problem.Dose, Speed: 1.5, Standoff: 0.4},
			Tasks: []problem.Task{{Points: []problem.Coordinates{to}, Center: source, Intensity: 70}}}
		s := reference.Solver{Problem: p}
		const intervals, length = 20_000, 15.0
		var want float64
		for i := range intervals + 1 { // Simpson's rule
			share, weight := float64(i)/intervals, float64(2+2*(i%2))
			if i%intervals == 0 {
				weight = 1
			}
			want += weight * s.Rate(problem.Coordinates{1 + 12*share, 2 + 9*share, 3},
				[]int{0}) * length / (3 * intervals) / p.Cost.Speed
		}
		model, err := problem.Compile(p)
		if err != nil {
			t.Fatal(err)
		}
		if got := model.MoveDose(problem.Point{Task: problem.Base}, problem.Point{}, 0); math.Abs(got-want) > 1e-11*want {
			t.Errorf("source %s: the model gives %v, and quadrature %v", name, got, want)
		}
		if got := s.Dose(from, to, []int{0}); math.Abs(got-want) > 1e-8*want {
			t.Errorf("source %s: the reference gives %v, and quadrature %v", name, got, want)
		}
	}
}
