// Package ranking reads the best routes from a table, one after another.
//
// It is a best-first search over the beginnings of routes. The table gives the exact value of the best rest, so
// a beginning that is taken from the queue leads straight to a route of its own value, and the turns that are
// passed by on the way go into the queue. K routes of N tasks thus take at most K·N steps, however many are tied.
// The scheme is that of Lawler 1972, DOI 10.1287/mnsc.18.7.401.
package ranking

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/bnsolve/bnsolve/bellman/internal/kernel"
	"github.com/bnsolve/bnsolve/bellman/internal/price"
	"github.com/bnsolve/bnsolve/bellman/internal/table"
	"github.com/bnsolve/bnsolve/layer"
	"github.com/bnsolve/bnsolve/problem"
)

// Ranker ranks the routes from one position. At the base, each table is read from its own start.
type Ranker struct {
	model  *problem.Model
	pricer *price.Pricer
	from   problem.Position
	// first is the task with which every route begins, or table.AnyTask.
	first int
	block []float64
}

// New returns a ranker that keeps about so many bytes of prices.
func New(model *problem.Model, from problem.Position, first int, budget int64) *Ranker {
	tables := price.NewTables(model, price.ByTask(model), budget)
	return &Ranker{model: model, pricer: tables.NewPricer(new(atomic.Bool)), from: from, first: first}
}

// Route is an order of the pending tasks, with the value of its best track.
type Route struct {
	Tasks []int
	Value float64
}

// beginning is a route up to its task.
type beginning struct {
	before *beginning
	task   int
	// reached has, for each table, the best value up to each exit of the task.
	reached [][]float64
	// value is that of the best route that begins so, and rest the least of the table's values after it.
	value, rest float64
}

// Best returns up to count routes, best first. The tables are those of one stage, for different starts.
func (r *Ranker) Best(ctx context.Context, tables []table.View, count int) (routes []Route, err error) {
	root := &beginning{task: r.from.At.Task}
	for _, v := range tables {
		root.reached = append(root.reached, r.setOut(v.Table.Start))
	}
	if r.from.Pending.Len() == 0 {
		value, err := tables[0].Value(r.from)
		if err != nil || math.IsInf(value, 1) {
			return nil, err
		}
		return []Route{{Value: value}}, nil
	}
	cells, queue := newCells(tables), []*beginning{root}
	for len(queue) > 0 && len(routes) < count {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		end, passed, err := r.complete(queue[0], cells)
		if end == nil {
			return routes, err
		}
		routes = append(routes, Route{end.tasks(), end.value})
		queue = enqueue(queue[1:], passed, count-len(routes))
	}
	return routes, nil
}

// enqueue keeps the best so many, since each leads to a route. Among equals the older stay in front. They part
// earlier, and so tied routes differ in more than their last steps.
func enqueue(queue, arrivals []*beginning, most int) []*beginning {
	for _, b := range arrivals {
		place, _ := slices.BinarySearchFunc(queue, b, func(queued, b *beginning) int {
			return cmp.Or(cmp.Compare(queued.value, b.value), -1)
		})
		if place < most {
			queue = slices.Insert(queue, place, b)
		}
	}
	return queue[:min(len(queue), most)]
}

func (b *beginning) tasks() (tasks []int) {
	for ; b.before != nil; b = b.before {
		tasks = append(tasks, b.task)
	}
	slices.Reverse(tasks)
	return tasks
}

// setOut returns the values at the exits of the first position's task: only one is reached.
func (r *Ranker) setOut(start int) []float64 {
	at, exits := r.from.At, r.model.Exits(r.from.At.Task)
	if at.Task == problem.Base {
		at.Index = start
	}
	reached := slices.Repeat([]float64{math.Inf(1)}, len(exits))
	reached[slices.Index(exits, at.Index)] = 0
	return reached
}

// complete takes the best turn until no task is left. It also returns the other turns. end is nil if there is no route.
func (r *Ranker) complete(b *beginning, cells *cells) (end *beginning, passed []*beginning, err error) {
	pending := slices.Clone(r.from.Pending)
	for _, task := range b.tasks() {
		pending.Remove(task)
	}
	for pending.Len() > 0 {
		turns, err := r.turns(b, pending, cells)
		if len(turns) == 0 {
			return nil, nil, err
		}
		b.reached = nil
		b, passed = turns[0], append(passed, turns[1:]...)
		pending = pending.Without(b.task)
	}
	return b, passed, nil
}

// turns returns the ways to go on by one task that lead to a route, best first.
func (r *Ranker) turns(b *beginning, pending layer.List, cells *cells) (turns []*beginning, err error) {
	r.pricer.SetList(pending)
	for _, task := range r.model.Order.Next(pending) {
		if b.before == nil && r.first != table.AnyTask && task != r.first {
			continue
		}
		rests, err := cells.after(pending, task)
		if err != nil {
			return nil, err
		}
		if rests == nil {
			continue
		}
		costs, err := r.price(b.task, task)
		if err != nil {
			return nil, err
		}
		turn := &beginning{before: b, task: task, value: math.Inf(1), rest: math.Inf(1)}
		for i, v := range cells.tables {
			rule := ruleOf(v)
			reached := rule.advance(b.reached[i], costs, nil)
			for exit, rest := range rests[i] {
				turn.value, turn.rest = min(turn.value, rule.Op.Join(reached[exit], rest)), min(turn.rest, rest)
			}
			turn.reached = append(turn.reached, reached)
		}
		if !math.IsInf(turn.value, 1) {
			turns = append(turns, turn)
		}
	}
	slices.SortStableFunc(turns, func(a, b *beginning) int {
		return cmp.Or(cmp.Compare(a.value, b.value), cmp.Compare(a.rest, b.rest))
	})
	return turns, nil
}

// price returns the least cost from each exit x of one task to each exit o of the next, at o*exits+x, under the
// pricer's list. It holds until the next call.
func (r *Ranker) price(from, to int) ([]float64, error) {
	jobs, err := r.pricer.Jobs(to)
	if err != nil {
		return nil, err
	}
	origin, exits := from, len(r.model.Exits(from))
	if from == problem.Base {
		origin = r.model.Tasks()
	}
	size := exits * len(r.model.Exits(to))
	r.block = slices.Grow(r.block[:0], size)[:size]
	return r.block, r.pricer.Block(r.block, exits, origin, to, jobs)
}

// Rule is how the steps of a track are joined, and the most that one may cost.
type Rule struct {
	Op    kernel.Op
	Limit float64
}

func ruleOf(v table.View) Rule { return Rule{v.Op(), v.Table.Limit} }

// advance returns the best values after a step with those costs. via, unless nil, gets the exit that each comes from.
func (rule Rule) advance(reached, costs []float64, via []int) []float64 {
	next := slices.Repeat([]float64{math.Inf(1)}, len(costs)/len(reached))
	for exit := range next {
		for from, cost := range costs[exit*len(reached):][:len(reached)] {
			value := rule.Op.Join(cost, reached[from])
			if cost > rule.Limit || value >= next[exit] {
				continue
			}
			next[exit] = value
			if via != nil {
				via[exit] = from
			}
		}
	}
	return next
}
