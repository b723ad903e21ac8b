package bellman_test

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/bnsolve/bnsolve/bellman"
	"github.com/bnsolve/bnsolve/bellman/internal/sample"
	"github.com/bnsolve/bnsolve/problem"
)

// score is what a track comes to.
type score struct{ bottleneck, total float64 }

func scoreOf(tour *problem.Tour) score { return score{tour.Bottleneck(), tour.Total()} }

func compareNear(a, b float64) int {
	if sample.Near(a, b) {
		return 0
	}
	return cmp.Compare(a, b)
}

// trackOrder orders tracks. Bottlenecks up to floor count as equal.
func trackOrder(objective problem.Objective, floor float64) func(a, b score) int {
	return func(a, b score) int {
		if objective == problem.Sum {
			return compareNear(a.total, b.total)
		}
		return cmp.Or(compareNear(max(a.bottleneck, floor), max(b.bottleneck, floor)), compareNear(a.total, b.total))
	}
}

// everyRoute tries all tracks of all routes from a position, and returns the best of each route.
func everyRoute(c *sample.Case, from problem.Position, starts []int, order func(a, b score) int) map[string]score {
	routes := map[string]score{}
	for _, start := range starts {
		if from.At.Task == problem.Base {
			from.At.Index = start
		}
		c.Reference(true, c.MaxStep, start).EachTour(from.At, slices.Collect(from.Pending.All()),
			func(route []int, costs []float64) {
				track := score{bottleneck: slices.Max(costs)}
				for _, cost := range costs {
					track.total += cost
				}
				best, known := routes[fmt.Sprint(route)]
				if track.bottleneck <= min(c.MaxStep, math.MaxFloat64) && (!known || order(track, best) < 0) {
					routes[fmt.Sprint(route)] = track
				}
			})
	}
	return routes
}

func checkRanking(t *testing.T, c *sample.Case, got []*bellman.Result, count int, routes map[string]score,
	order func(a, b score) int) {
	t.Helper()
	want := slices.SortedFunc(maps.Values(routes), order)
	if len(got) != min(count, len(want)) {
		t.Fatalf("got %d tours, want %d of %d", len(got), count, len(want))
	}
	for i, result := range got {
		route, has := fmt.Sprint(result.Tour.Route()), scoreOf(result.Tour)
		best, fresh := routes[route]
		if !fresh || order(has, best) != 0 {
			t.Fatalf("tour %d: the route %s is no route or comes twice, or has %v and not %v", i+1, route, has, best)
		}
		delete(routes, route)
		if c.Problem.Objective == problem.Bottleneck {
			has.total = want[i].total
		}
		if order(has, want[i]) != 0 {
			t.Fatalf("tour %d has %v, want %v", i+1, has, want[i])
		}
		if i == 0 && result.Status != bellman.Optimal ||
			result.Status == bellman.Optimal && !sample.Near(result.Value, got[0].Value) {
			t.Fatalf("tour %d is %s at %v, and the first has %v", i+1, result.Status, result.Value, got[0].Value)
		}
	}
}

func TestBestToursEqualBruteForce(t *testing.T) {
	for shape, seeds := range map[sample.Shape]int{
		{Tasks: 6, Points: 1}: 90, {Tasks: 5, Points: 2}: 150, {Tasks: 3, Points: 4}: 45,
	} {
		for seed := range seeds {
			t.Run(fmt.Sprint(shape.Tasks, "/", seed), func(t *testing.T) {
				t.Parallel()
				c := sample.Draw(seed, shape)
				c.Tighten(seed, func() float64 { return c.Optimum(false, math.Inf(1)) })
				dir, count := newFolder(t), []int{1, 7, 40, 1000}[seed%4]
				result := must(bellman.Solve(t.Context(), c.Problem, dir, bellman.Options{MaxStep: &c.MaxStep}))
				run, model := openRun(t, dir, c.Problem.Cost.Funcs), result.Model
				floor := 0.0
				if c.Problem.Objective == problem.BottleneckThenSum {
					floor = result.Value
				}
				order := trackOrder(c.Problem.Objective, floor)
				routes := everyRoute(c, model.Start(0), model.Exits(problem.Base), order)
				checkRanking(t, c, must(run.BestTours(t.Context(), count)), count, routes, order)
				if result.Tour == nil {
					return
				}
				at := model.Start(result.Tour.Start).After(result.Tour.Steps[0])
				routes = everyRoute(c, at, []int{result.Tour.Start}, order)
				checkRanking(t, c, must(run.BestToursVia(t.Context(), at, "", count)), count, routes, order)
				if got, want := must(run.Value(at)), must(run.Inspect(at)).Value; got != want {
					t.Errorf("Value gives %v, and Inspect %v", got, want)
				}
			})
		}
	}
}

// Only one route keeps within the least bottleneck, and all 5039 others share the next.
func TestBestToursAmongVeryManyWithOneBottleneck(t *testing.T) {
	const tasks, count = 7, 30
	p := &problem.Problem{Objective: problem.BottleneckThenSum, Cost: problem.Cost{Model: problem.Matrix}}
	p.Tasks = slices.Repeat([]problem.Task{{PointCount: 1}}, tasks)
	for from := range tasks + 1 {
		row := slices.Repeat([]float64{100}, tasks+1)
		row[(from+1)%(tasks+1)] = float64(1 + from*from)
		p.Cost.Moves = append(p.Cost.Moves, row)
	}
	dir := newFolder(t)
	model := must(bellman.Solve(t.Context(), p, dir, bellman.Options{})).Model
	c, order := &sample.Case{Problem: p, MaxStep: math.Inf(1)}, trackOrder(p.Objective, 0)
	run := openRun(t, dir, nil)
	checkRanking(t, c, must(run.BestTours(t.Context(), count)), count, everyRoute(c, model.Start(0), []int{0}, order), order)
	for _, result := range must(run.BestToursVia(t.Context(), model.Start(0), "3", count)) {
		if first := result.Tour.Steps[0].Task; first != 2 {
			t.Fatalf("a tour begins with the task number %d", first)
		}
	}
	_, err := run.BestTours(t.Context(), 0)
	wantBadInput(t, err, "expected one from 1")
}
