package bellman

import (
	"math"
	"testing"

	"github.com/bnsolve/bnsolve/bellman/internal/sample"
	"github.com/bnsolve/bnsolve/checkpoint"
	"github.com/bnsolve/bnsolve/problem"
	"github.com/bnsolve/bnsolve/store"
)

// A search proves small problems before it turns to its table, so that is tested alone.
func TestScratchTableEqualsTheReferenceAndLeavesNothing(t *testing.T) {
	for seed := range 60 {
		c := sample.Draw(seed, sample.Shape{Tasks: 7, Points: 3})
		c.Tighten(seed, func() float64 { return c.Optimum(false, math.Inf(1)) })
		model, options, err := prepare(c.Problem, Options{})
		if err != nil {
			t.Fatal(err)
		}
		objective := []problem.Objective{problem.Bottleneck, problem.Sum}[seed%2]
		scratch := &scratchTable{Run: newRun(t.TempDir(), model, checkpoint.Setup{}, options), objective: objective}
		_, fits := scratch.Time(64 << 20)
		tour, solved, err := scratch.Solve(t.Context(), 64<<20, c.MaxStep)
		got := math.Inf(1)
		if tour != nil {
			got = tour.Value(objective)
		}
		if want := c.Optimum(objective == problem.Sum, c.MaxStep); !fits || !solved || err != nil || !sample.Near(got, want) || store.Exists(scratch.dir) {
			t.Errorf("seed %d: got %v (%v, %v, %v), want %v and no files", seed, got, fits, solved, err, want)
		}
	}
}
