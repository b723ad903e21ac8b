package table

import (
	"math"
	"slices"

	"github.com/bnsolve/bnsolve/bellman/internal/kernel"
	"github.com/bnsolve/bnsolve/bellman/internal/price"
	"github.com/bnsolve/bnsolve/layer"
	"github.com/bnsolve/bnsolve/problem"
)

// folding is the matrix W[o][x] of one layer: the least cost, over entries, of a
// step from exit x to exit o. It exists where costs depend only on the list's
// length. A cell is then a min-max or min-plus product of W with the inputs.
//
// The columns are cut into tiles that the kernel keeps in registers. A task with
// several exits has one more row, the least of its rows, for skipping them all.
type folding struct {
	firstRow []int // by task
	rows     int
	columns  []column // by task
	tiles    []tile
}

type column struct{ tile, lane, width int }

type tile struct {
	lanes  int
	matrix []float64
}

// Tasks with few exits share a tile, and those with many are skipped better alone.
const tileLanes, mostSharedWidth = 32, 8

// newFolding lays out the matrix from the tasks of one layer to those of the layer below. It does not fill it.
func newFolding(model *problem.Model, from, to []int) *folding {
	f := &folding{firstRow: make([]int, model.Tasks()), columns: make([]column, model.Tasks())}
	for _, task := range to {
		width := len(model.Exits(task))
		f.firstRow[task], f.rows = f.rows, f.rows+width+min(width-1, 1)
	}
	shared, used := -1, 0
	for _, task := range from {
		width := len(model.Exits(task))
		if width > mostSharedWidth {
			f.columns[task], f.tiles = column{len(f.tiles), 0, width}, append(f.tiles, tile{lanes: kernel.Pad(width)})
			continue
		}
		if shared < 0 || used+width > tileLanes {
			shared, used, f.tiles = len(f.tiles), 0, append(f.tiles, tile{})
		}
		f.columns[task], used = column{shared, used, width}, used+width
		f.tiles[shared].lanes = kernel.Pad(used)
	}
	return f
}

func (f *folding) size() (values int) {
	for _, t := range f.tiles {
		values += t.lanes * f.rows
	}
	return values
}

// place puts the tiles into the buffer, which must have the folding's size.
func (f *folding) place(buffer []float64) {
	for i := range f.tiles {
		size := f.tiles[i].lanes * f.rows
		f.tiles[i].matrix, buffer = buffer[:size], buffer[size:]
	}
}

// fillRows fills the rows of one task. Different tasks may be filled at the same time.
func (f *folding) fillRows(model *problem.Model, pricer *price.Pricer, from []int, to int, limit float64) error {
	jobs, err := pricer.Jobs(to)
	if err != nil {
		return err
	}
	height := len(model.Exits(to))
	for _, t := range f.tiles {
		rows := t.matrix[f.firstRow[to]*t.lanes:][:height*t.lanes]
		for i := range rows {
			rows[i] = math.Inf(1)
		}
	}
	for _, task := range from {
		if model.Order.Adjacent(task, to) {
			c := f.columns[task]
			t := f.tiles[c.tile]
			if err := pricer.Block(t.matrix[f.firstRow[to]*t.lanes+c.lane:], t.lanes, task, to, jobs); err != nil {
				return err
			}
		}
	}
	for _, t := range f.tiles {
		rows := t.matrix[f.firstRow[to]*t.lanes:]
		for i, cost := range rows[:height*t.lanes] {
			if cost > limit {
				rows[i] = math.Inf(1)
			}
		}
		if height > 1 {
			var all kernel.Terms
			for row := range height {
				all.Seeds = append(all.Seeds, kernel.Row{Index: row})
			}
			kernel.Fold(kernel.Max, rows[height*t.lanes:][:t.lanes], rows, t.lanes, &all)
		}
	}
	return nil
}

// foldedEvaluator computes cells from a folding.
type foldedEvaluator struct {
	*folding
	op      kernel.Op
	terms   kernel.Terms
	results [][]float64 // by tile
	// fresh[tile] equals turn while the tile's results are those of the present list.
	fresh []int
	turn  int
}

func newFoldedEvaluator(f *folding, op kernel.Op) *foldedEvaluator {
	e := &foldedEvaluator{folding: f, op: op, fresh: make([]int, len(f.tiles))}
	for _, t := range f.tiles {
		e.results = append(e.results, make([]float64, t.lanes))
	}
	return e
}

func (e *foldedEvaluator) evaluate(list layer.List, inputs []layer.Cell, last []int, out *outlet) error {
	e.terms.Groups, e.terms.Rows = e.terms.Groups[:0], e.terms.Rows[:0]
	seeds := e.terms.Seeds[:0]
	for i := range inputs {
		cell := &inputs[i]
		seed := kernel.Row{Index: e.firstRow[cell.Task], Value: cell.Values[0]}
		switch {
		case len(cell.Values) == 1:
		case e.op == kernel.Max:
			seed = e.addBottlenecks(seed.Index, cell.Values)
		default:
			seed = e.addSums(seed.Index, cell.Values)
		}
		seeds = append(seeds, seed)
	}
	e.terms.Seeds = seeds
	e.turn++
	for _, task := range last {
		c := &e.columns[task]
		results := e.results[c.tile]
		if e.fresh[c.tile] != e.turn {
			e.fresh[c.tile] = e.turn
			kernel.Fold(e.op, results, e.tiles[c.tile].matrix, len(results), &e.terms)
		}
		out.builder(task).Add(list, results[c.lane:c.lane+c.width])
	}
	return nil
}

// addBottlenecks returns the seed of a cell and adds its group, if it needs one.
// The task's least row under the cell's largest value stands for all exits that
// have that value. Most cells hold one value only, and so are a single row.
func (e *foldedEvaluator) addBottlenecks(firstRow int, values []float64) kernel.Row {
	least, most := kernel.Extremes(values)
	leastRow := firstRow + len(values)
	if least < most {
		// Every row is written and only some are kept, because a branch here would often be mispredicted.
		from := len(e.terms.Rows)
		rows, to := slices.Grow(e.terms.Rows, len(values))[:from+len(values)], from
		for exit, v := range values {
			rows[to] = kernel.Row{Index: firstRow + exit, Value: v}
			to += int((math.Float64bits(v) - math.Float64bits(most)) >> 63)
		}
		e.terms.Rows = rows[:to]
		e.terms.Groups = append(e.terms.Groups, kernel.Group{Bound: kernel.Row{Index: leastRow, Value: least}, From: from, To: to})
	}
	return kernel.Row{Index: leastRow, Value: most}
}

// addSums returns the exit with the least value as the cell's seed, and adds all exits as its group.
func (e *foldedEvaluator) addSums(firstRow int, values []float64) kernel.Row {
	from, rows, best := len(e.terms.Rows), e.terms.Rows, 0
	least := math.Float64bits(values[0])
	for exit, v := range values {
		rows = append(rows, kernel.Row{Index: firstRow + exit, Value: v})
		if bits := math.Float64bits(v); bits < least {
			least, best = bits, exit
		}
	}
	e.terms.Rows = rows
	bound := kernel.Row{Index: firstRow + len(values), Value: math.Float64frombits(least)}
	e.terms.Groups = append(e.terms.Groups, kernel.Group{Bound: bound, From: from, To: len(rows)})
	return kernel.Row{Index: firstRow + best, Value: bound.Value}
}
