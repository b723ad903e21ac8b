package bellman

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"os"
	"slices"

	"github.com/bnsolve/bnsolve/bellman/internal/kernel"
	"github.com/bnsolve/bnsolve/bellman/internal/ranking"
	"github.com/bnsolve/bnsolve/bellman/internal/table"
	"github.com/bnsolve/bnsolve/problem"
)

// MostTours is the most that BestTours returns.
const MostTours = 100_000

// BestTours reads the count best different routes from a finished table, best first, each with its best track.
// It returns fewer if there are no more. Those that are as good as the first are Optimal, and the others Feasible.
//
// Under bottleneck-then-sum they go by the bottleneck, and then by the total. If the last of them is one of very
// many with a bottleneck above the least, one more table of totals is computed, in a temporary folder.
func (r *Run) BestTours(ctx context.Context, count int) ([]*Result, error) {
	return r.BestToursVia(ctx, r.model.Start(0), "", count)
}

// BestToursVia is BestTours for the rests from a position, as TourVia is for Tour.
func (r *Run) BestToursVia(ctx context.Context, p problem.Position, next string, count int) ([]*Result, error) {
	if count < 1 || count > MostTours {
		return nil, badInput("the number of tours", "expected one from 1 to %d, found %d", MostTours, count)
	}
	k, err := r.newContest(p, next)
	if err != nil {
		return nil, err
	}
	if err := k.hold(ctx, count); err != nil {
		return nil, err
	}
	results := make([]*Result, min(len(k.tours), count))
	for i := range results {
		results[i] = k.resultOf(k.tours[i])
	}
	return results, nil
}

// contest gathers the best tours from one position.
type contest struct {
	*Run
	ranker *ranking.Ranker
	from   problem.Position
	// from the base every start takes part, and from elsewhere that of the best tour.
	starts []int
	// tours are in order, and taken has their routes.
	tours []*problem.Tour
	taken map[string]bool
}

func (r *Run) newContest(p problem.Position, next string) (*contest, error) {
	if p.At.Task == problem.Base && r.model.Problem.Rest != nil {
		p = r.model.Origin(p.At.Index)
	}
	first, _, err := r.tablesAt(p)
	if err = cmp.Or(err, r.needFuncs("read a tour from")); err != nil {
		return nil, err
	}
	if !r.finished() && (r.twoStages() || r.starts() > 1) {
		return nil, fmt.Errorf("%w: the run has %d of its %d tables", ErrNotComputed, r.tablesDone(), len(r.plannedTables()))
	}
	task := table.AnyTask
	if next != "" {
		if task, err = r.model.CheckNext(p, next); err != nil {
			return nil, err
		}
	}
	k := &contest{Run: r, from: p, starts: []int{first.Table.Start}, taken: map[string]bool{}}
	if p.At.Task == problem.Base {
		k.starts = r.model.Exits(problem.Base)
	}
	k.ranker = ranking.New(r.model, p, task, r.options.Memory/2)
	return k, nil
}

// tablesOf returns those of a run's first or second stage whose starts take part.
func (k *contest) tablesOf(run *Run, stage int) (tables []table.View) {
	for number, t := range run.state.Tables {
		if (number >= run.starts()) == (stage == 1) && slices.Contains(k.starts, t.Start) {
			tables = append(tables, run.view(number))
		}
	}
	return tables
}

func (k *contest) hold(ctx context.Context, count int) error {
	if k.stageObjective(0) == problem.Sum {
		return k.addByTotal(ctx, k.tablesOf(k.Run, 0), count)
	}
	if k.twoStages() {
		return k.addByBoth(ctx, count)
	}
	routes, err := k.ranker.Best(ctx, k.tablesOf(k.Run, 0), count)
	for _, route := range routes {
		err = cmp.Or(err, k.add(ctx, route, route.Value))
	}
	return err
}

// add takes a route, unless it is taken, with its cheapest track within a limit.
func (k *contest) add(ctx context.Context, route ranking.Route, limit float64) error {
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	key := fmt.Sprint(route.Tasks)
	if k.taken[key] {
		return nil
	}
	tour, err := k.ranker.Track(route.Tasks, k.starts, ranking.Rule{Op: kernel.Sum, Limit: limit})
	if tour == nil {
		return cmp.Or(err, fmt.Errorf("%s is damaged: %w", k.dir, table.ErrInconsistent))
	}
	k.tours, k.taken[key] = append(k.tours, tour), true
	return err
}

// addTier adds routes with their cheapest tracks within one limit, by their totals.
func (k *contest) addTier(ctx context.Context, routes []ranking.Route, limit float64) error {
	before := len(k.tours)
	for _, route := range routes {
		if err := k.add(ctx, route, limit); err != nil {
			return err
		}
	}
	slices.SortStableFunc(k.tours[before:], func(a, b *problem.Tour) int { return cmp.Compare(a.Total(), b.Total()) })
	return nil
}

// addByTotal adds the best routes of some tables of totals, which share one limit.
func (k *contest) addByTotal(ctx context.Context, tables []table.View, count int) error {
	if len(tables) == 0 {
		return nil
	}
	routes, err := k.ranker.Best(ctx, tables, count)
	if err != nil {
		return err
	}
	return k.addTier(ctx, routes, tables[0].Table.Limit)
}

// addByBoth takes the routes of the second stage, and then those of each higher bottleneck in turn.
func (k *contest) addByBoth(ctx context.Context, count int) error {
	if err := k.addByTotal(ctx, k.tablesOf(k.Run, 1), count); err != nil || len(k.tours) >= count {
		return err
	}
	asked := 2*count + spareRoutes
	routes, err := k.ranker.Best(ctx, k.tablesOf(k.Run, 0), asked)
	mayGoOn := len(routes) == asked
	for err == nil && len(routes) > 0 && len(k.tours) < count {
		limit := k.secondLimit(routes[0].Value)
		tier := slices.IndexFunc(routes, func(route ranking.Route) bool { return route.Value > limit })
		if tier < 0 && mayGoOn {
			return k.addFromNewTable(ctx, limit, count)
		}
		if tier < 0 {
			tier = len(routes)
		}
		routes, err = routes[tier:], k.addTier(ctx, routes[:tier], limit)
	}
	return err
}

// spareRoutes are ranked beyond those asked for, in the hope of seeing all that share the last one's bottleneck.
const spareRoutes = 100

// addFromNewTable serves a bottleneck that has too many routes to look at each.
func (k *contest) addFromNewTable(ctx context.Context, limit float64, count int) error {
	dir, err := os.MkdirTemp("", "bnsolve")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	totals := *k.model.Problem
	totals.Objective = problem.Sum
	options := Options{MaxStep: &limit, Workers: k.options.Workers, Memory: k.options.Memory, Funcs: totals.Cost.Funcs}
	if _, err := Solve(ctx, &totals, dir, options); err != nil {
		return err
	}
	run, err := Open(dir, options)
	if err != nil {
		return err
	}
	defer run.Close()
	return k.addByTotal(ctx, k.tablesOf(run, 0), count)
}

// resultOf judges a tour against the best one.
func (k *contest) resultOf(tour *problem.Tour) *Result {
	objective, best := k.model.Problem.Objective, k.tours[0]
	least := math.Min(best.Value(objective), tour.Value(objective))
	optimal := tour.Value(objective) == least
	if k.twoStages() {
		optimal = tour.Bottleneck() <= k.secondLimit(best.Bottleneck()) && tour.Total() <= best.Total()
	}
	result := k.result(tour, optimal, least)
	if k.twoStages() {
		result.TotalBound = best.Total()
	}
	return result
}
