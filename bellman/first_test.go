package bellman_test

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/bnsolve/bnsolve/bellman"
	"github.com/bnsolve/bnsolve/problem"
)

// stoppedAt solves until some progress is seen.
func stoppedAt(t *testing.T, p *problem.Problem, dir string, options bellman.Options,
	enough func(bellman.Progress) bool) *bellman.Result {
	t.Helper()
	ctx, stop := context.WithTimeout(t.Context(), time.Minute)
	defer stop()
	options.Progress = func(p bellman.Progress) {
		if enough(p) {
			stop()
		}
	}
	result, err := bellman.Solve(ctx, p, dir, options)
	if !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v, want a stop", err)
	}
	return result
}

func TestSearchStandsInForATableThatCannotFit(t *testing.T) {
	large, dir := disks(problem.Distance, 90, 3), newFolder(t)
	large.Objective = problem.Sum
	var causes []string
	options := bellman.Options{Method: bellman.TableIfItFits, NoTable: func(cause string) { causes = append(causes, cause) }}
	for range 2 { // the second goes on with the first
		got := stoppedAt(t, large, dir, options, func(p bellman.Progress) bool { return !math.IsInf(p.Value, 1) })
		if got.Method != bellman.Search || got.Status != bellman.Feasible || got.Seed == nil {
			t.Fatalf("got %+v", got)
		}
	}
	if small := must(bellman.Solve(t.Context(), disks(problem.Distance, 8, 3), newFolder(t),
		options)); small.Method != bellman.Table {
		t.Errorf("a small problem is solved by the %s", small.Method)
	}
	if len(causes) != 1 || !strings.Contains(causes[0], "of disk") {
		t.Errorf("the causes are %q", causes)
	}
	_, err := bellman.Solve(t.Context(), large, newFolder(t), bellman.Options{})
	wantBadInput(t, err, "of disk")
}

func TestLongTableHasATourFromTheStart(t *testing.T) {
	for _, objective := range []problem.Objective{problem.Bottleneck, problem.Sum, problem.BottleneckThenSum} {
		p, dir := disks(problem.Distance, 30, 25), newFolder(t)
		p.Objective = objective
		got := stoppedAt(t, p, dir, bellman.Options{Workers: 1}, func(p bellman.Progress) bool { return p.Layer > 0 })
		if got.Method != bellman.Table || got.Status != bellman.Feasible || got.LowerBound <= 0 || got.LowerBound > got.Value {
			t.Fatalf("%s: got %+v", objective, got)
		}
		if priced := must(got.Model.PriceTour(got.Tour)); priced.Value(objective) != got.Value {
			t.Errorf("%s: the tour costs %v, and not %v", objective, priced.Value(objective), got.Value)
		}
		if summary := openRun(t, dir, nil).Summary(); summary.Status != bellman.Feasible || summary.LowerBound != got.LowerBound {
			t.Errorf("%s: the summary is %+v", objective, summary)
		}
	}
}

func TestTimeLeftIsShownOnlyWhereItIsKnown(t *testing.T) {
	for maxStep, known := range map[float64]bool{math.Inf(1): true, 1e6: false} {
		var last bellman.Progress
		options := bellman.Options{MaxStep: &maxStep, Progress: func(p bellman.Progress) {
			if p.Left >= 0 && float64(p.Values) < p.AllValues/25 {
				t.Errorf("a time is shown too early: %+v", p)
			}
			last = p
		}}
		must(bellman.Solve(t.Context(), disks(problem.Distance, 16, 4), newFolder(t), options))
		if last.Values == 0 || last.Left >= 0 != known || last.Left > time.Millisecond {
			t.Errorf("under the tolerance %v, the last progress is %+v", maxStep, last)
		}
	}
}
