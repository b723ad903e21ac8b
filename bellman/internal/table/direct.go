package table

import (
	"math"
	"slices"

	"github.com/bnsolve/bnsolve/bellman/internal/kernel"
	"github.com/bnsolve/bnsolve/bellman/internal/price"
	"github.com/bnsolve/bnsolve/layer"
	"github.com/bnsolve/bnsolve/problem"
)

// directEvaluator prices the steps of each list anew, so it serves every form of costs.
// It tries the most promising next task first, and prices only what may still improve some point.
type directEvaluator struct {
	model  *problem.Model
	tiling *tiling
	pricer *price.Pricer
	op     kernel.Op
	limit  float64

	list layer.List
	// choices point into pool. Under the bottleneck they ascend by their least values. So many of them are priced.
	choices []*choice
	pool    []choice
	priced  int
	// open has those that may improve the present tile, the most promising first.
	open []*choice
	// caps has what capOf returns for each tile of the list.
	caps  []float64
	exits []kernel.Exit
	ends  []int
	// best has the values of a tile. Those of the points that cannot be stood on are 0, which nothing improves.
	best, reach, spare, steps []float64
	// worst is the most of best.
	worst float64
	// hints is by tile, and then by next task.
	hints [][]hint

	// pruner may be nil. wanted has the tasks that it leaves of a list, and bars has theirs.
	pruner Pruner
	wanted []int
	rests  []kernel.Row
	bars   []float64
}

// hint is what is known beforehand of the moves from a tile into a task.
type hint struct {
	// nearest is their least own cost, or negative if that is not known yet.
	nearest float64
	// entry served best when all were last priced.
	entry int
	ceiling
}

// choice is one next task of the present list.
type choice struct {
	layer.Cell
	// least has the least value of the cell, and at most the cost of a step without its move.
	least [1]kernel.Exit
	// bound is below what the task gives any point of the present tile.
	bound float64
	jobs  *price.Jobs
	// The useful exits of its group g are exits[ends[first+g]:ends[first+g+1]].
	first int
	// cheapest is the least cost of a useful exit, and toLeast that of one with the least value.
	cheapest, toLeast float64
}

func (e *directEvaluator) evaluate(list layer.List, inputs []layer.Cell, last []int, out *outlet) error {
	if e.pruner != nil {
		last = e.screen(list, inputs, last)
	}
	if len(last) == 0 {
		return nil
	}
	e.takeChoices(list, inputs)
	e.caps = e.caps[:0]
	for rest := last; len(rest) > 0; {
		tile, sharing := e.tiling.leading(rest)
		e.caps, rest = append(e.caps, e.capOf(tile)), rest[sharing:]
	}
	bars := e.bars
	for i := range e.caps {
		tile, sharing := e.tiling.leading(last)
		top := e.caps[i : i+1]
		if err := e.openChoices(tile, &top[0]); err != nil {
			return err
		}
		if len(e.open) == 0 && e.pruner == nil {
			for _, task := range last[:sharing] {
				out.builder(task).Add(list, top)
			}
			last = last[sharing:]
			continue
		}
		e.openTile(tile, last[:sharing], bars, top[0])
		if err := e.evaluateTile(tile); err != nil {
			return err
		}
		for _, task := range last[:sharing] {
			values := e.tiling.place(task).of(e.best)
			if e.pruner == nil || keepBelow(values, bars) && (task == problem.Base || !e.pruner.DeadEnd(task)) {
				out.add(list, task, values)
			}
			bars = bars[min(len(values), len(bars)):]
		}
		last = last[sharing:]
	}
	return nil
}

// openTile gives the tasks' points the values to be improved on: their cap, or their bars where those are lower.
func (e *directEvaluator) openTile(tile int, tasks []int, bars []float64, top float64) {
	if len(e.best) != e.pricer.Lanes(tile) {
		for _, buffer := range []*[]float64{&e.best, &e.reach, &e.spare} {
			kernel.Resize(buffer, e.pricer.Lanes(tile))
		}
	}
	clear(e.best)
	for _, task := range tasks {
		values := e.tiling.place(task).of(e.best)
		if e.pruner == nil {
			kernel.Fill(values, top)
			continue
		}
		for i := range values {
			values[i] = min(bars[i], top)
		}
		bars = bars[len(values):]
	}
	e.worst = top
	if e.pruner != nil {
		_, e.worst = kernel.Extremes(e.best)
	}
}

func (e *directEvaluator) evaluateTile(tile int) error {
	hints, guessing := e.hints[tile], e.op == kernel.Max && e.pricer.RowsTakeWork()
	for i := 0; guessing && i < len(e.open); i++ {
		if c := e.open[i]; c.bound < e.worst && c.isOpen() {
			e.guess(tile, c, hints[c.Task].entry)
		}
	}
	for _, c := range e.open {
		switch {
		case c.bound >= e.worst:
		case c.jobs.Remembers():
			e.lower(e.pricer.Reach(tile, c.Task, c.jobs).Costs, e.exitsOf(c, 0))
		case e.model.Form().Opaque:
			moves, err := e.pricer.Moves(tile, c.Task, c.jobs)
			if err != nil {
				return err
			}
			e.relax(c, moves)
		default:
			if pair := e.pricer.Pair(tile, c.Task); e.mayImprove(pair, c) {
				moves := e.pricer.Rows(pair, c.jobs)
				e.relax(c, moves)
				if guessing && c.isOpen() {
					hints[c.Task].entry = e.bestEntry(c, moves)
				}
			}
		}
	}
	return nil
}

func (e *directEvaluator) hintsOf(tile int) []hint {
	if e.hints == nil {
		e.hints = make([][]hint, len(e.tiling.tiles))
	}
	if e.hints[tile] == nil {
		e.hints[tile] = slices.Repeat([]hint{{nearest: -1, ceiling: ceiling{cost: math.Inf(1)}}}, e.model.Tasks())
	}
	return e.hints[tile]
}

// openChoices prices and bounds the choices that may be below a tile's cap. It may lower that cap.
func (e *directEvaluator) openChoices(tile int, tileCap *float64) error {
	seen, top := 0, *tileCap
	for i, c := range e.choices {
		if e.op == kernel.Max && c.least[0].Value >= top {
			break
		}
		if i == e.priced {
			if err := e.priceJobs(c); err != nil {
				return err
			}
		}
		if c.jobs.Remembers() && e.op == kernel.Max {
			reach := e.pricer.Reach(tile, c.Task, c.jobs)
			c.bound = kernel.Max.Join(reach.Least+c.cheapest, c.least[0].Value)
			if step := reach.Most + c.toLeast; step <= e.limit && step < top {
				top = kernel.Max.Join(step, c.least[0].Value)
			}
		} else {
			h := &e.hints[tile][c.Task]
			if h.nearest < 0 {
				h.nearest = e.pricer.Nearest(tile, c.Task)
			}
			// A forbidden move at weight 0 gives NaN, which skips nothing.
			c.bound = e.op.Join(float64(c.jobs.Factor*h.nearest)+c.least[0].Cost, c.least[0].Value)
		}
		seen++
	}
	open := e.open[:0]
	for _, c := range e.choices[:seen] {
		if !(c.bound >= top) {
			open = append(open, c)
			if c.bound < open[0].bound {
				open[0], open[len(open)-1] = c, open[0]
			}
		}
	}
	e.open, *tileCap = open, top
	return nil
}

func (c *choice) valueAt(exit int) float64 { return c.Values[min(exit, len(c.Values)-1)] }

// isOpen reports whether the task has several entries, and any goes with any exit.
func (c *choice) isOpen() bool {
	return len(c.jobs.Groups) == 1 && len(c.jobs.Groups[0].Entries.Seeds) > 1
}

// mayImprove asks the floor of the moves, where that is quicker than the moves themselves.
func (e *directEvaluator) mayImprove(pair price.Pair, c *choice) bool {
	return pair.Entries() == 1 || e.worst > math.MaxFloat64 && e.limit > math.MaxFloat64 ||
		kernel.Relax(e.op, e.spare, e.best, e.pricer.Floor(e.reach, pair, c.jobs), c.least[:], e.limit)
}

// guess tries one entry. Under the bottleneck that mostly settles the tile,
// since any step that is cheap enough leaves the value of the rest.
func (e *directEvaluator) guess(tile int, c *choice, entry int) {
	one := [1]kernel.Row{{Value: c.jobs.Groups[0].Entries.Seeds[entry].Value}}
	row := e.pricer.Row(e.spare, e.pricer.Pair(tile, c.Task), entry, c.jobs)
	kernel.Fold(kernel.Sum, e.reach, row, len(e.best), &kernel.Terms{Seeds: one[:]})
	e.lower(e.reach, e.exitsOf(c, 0))
}

func (e *directEvaluator) bestEntry(c *choice, moves []float64) (best int) {
	least, width := math.Inf(1), len(e.best)
	for i, entry := range c.jobs.Groups[0].Entries.Seeds {
		if cost := moves[entry.Index*width] + entry.Value; cost < least {
			best, least = i, cost
		}
	}
	return best
}

func (e *directEvaluator) exitsOf(c *choice, group int) []kernel.Exit {
	return e.exits[e.ends[c.first+group]:e.ends[c.first+group+1]]
}

// relax lowers the tile's values by the steps into one task.
func (e *directEvaluator) relax(c *choice, moves []float64) {
	approach := e.pricer.Approach(moves, len(e.best), c.jobs)
	for g := 0; g < len(c.jobs.Groups) && !e.pricer.Stop.Load(); g++ {
		if exits := e.exitsOf(c, g); len(exits) > 0 {
			approach.Into(e.reach, g)
			e.lower(e.reach, exits)
		}
	}
}

// lower takes the steps that cost reach up to the entry, and leave by one of the exits.
func (e *directEvaluator) lower(reach []float64, exits []kernel.Exit) {
	if kernel.Relax(e.op, e.best, e.best, reach, exits, e.limit) {
		_, e.worst = kernel.Extremes(e.best)
	}
}

// takeChoices makes a choice of each input, and prices none yet.
func (e *directEvaluator) takeChoices(list layer.List, inputs []layer.Cell) {
	e.list, e.priced = list, 0
	pool, choices := kernel.Resize(&e.pool, len(inputs)), kernel.Resize(&e.choices, len(inputs))
	for i := range inputs {
		least, _ := kernel.Extremes(inputs[i].Values)
		c := &pool[i]
		c.Cell, c.least[0].Value = inputs[i], least
		for ; e.op == kernel.Max && i > 0 && choices[i-1].least[0].Value > least; i-- {
			choices[i] = choices[i-1]
		}
		choices[i] = c
	}
}

// priceJobs takes the first choice that is not priced yet.
func (e *directEvaluator) priceJobs(c *choice) (err error) {
	if e.pricer.Stop.Load() {
		return price.ErrStopped
	}
	if e.priced == 0 {
		e.pricer.SetList(e.list)
		e.exits, e.ends = e.exits[:0], append(e.ends[:0], 0)
	}
	e.priced++
	if c.jobs, err = e.pricer.Jobs(c.Task); err != nil {
		return err
	}
	c.first = len(e.ends) - 1
	from := len(e.exits)
	for g := range c.jobs.Groups {
		e.addExits(&c.jobs.Groups[g], c)
		e.ends = append(e.ends, len(e.exits))
	}
	c.cheapest, c.toLeast = math.Inf(1), math.Inf(1)
	for _, x := range e.exits[from:] {
		if x.Cost < c.cheapest {
			c.cheapest = x.Cost
		}
		if x.Cost < c.toLeast && x.Value == c.least[0].Value {
			c.toLeast = x.Cost
		}
	}
	c.least[0].Cost = (c.jobs.LeastIn + c.cheapest) * price.Shrink
	return nil
}

// addExits keeps the exits of a group that neither the cheapest exit nor the best one makes useless.
func (e *directEvaluator) addExits(g *price.Group, c *choice) {
	if c.valueAt(g.Cheapest.Index) == c.least[0].Value {
		e.exits = append(e.exits, kernel.Exit{Cost: g.Cheapest.Value, Value: c.least[0].Value})
		return
	}
	exits := g.Exits
	worth := func(x kernel.Exit) float64 {
		if e.op == kernel.Sum {
			return x.Cost + x.Value
		}
		return x.Value
	}
	cheapest := kernel.Exit{Cost: math.Inf(1), Value: math.Inf(1)}
	best, bestWorth := cheapest, math.Inf(1)
	for _, row := range exits {
		x := kernel.Exit{Cost: row.Value, Value: c.Values[row.Index]}
		if x.Cost < cheapest.Cost && x.Value <= math.MaxFloat64 {
			cheapest = x
		}
		if w := worth(x); w < bestWorth || w == bestWorth && x.Cost < best.Cost {
			best, bestWorth = x, w
		}
	}
	if bestWorth > math.MaxFloat64 {
		return
	}
	e.exits = append(e.exits, best)
	// For totals a more expensive exit is no drawback, unless a limit may forbid it.
	if best.Cost > cheapest.Cost && (e.op == kernel.Max || e.limit <= math.MaxFloat64) {
		e.exits = append(e.exits, cheapest)
		for _, row := range exits {
			if x := (kernel.Exit{Cost: row.Value, Value: c.Values[row.Index]}); x.Cost < best.Cost && worth(x) < worth(cheapest) {
				e.exits = append(e.exits, x)
			}
		}
	}
}
