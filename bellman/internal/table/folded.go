package table

import (
	"math"
	"slices"

	"github.com/bnsolve/bnsolve/bellman/internal/kernel"
	"github.com/bnsolve/bnsolve/bellman/internal/price"
	"github.com/bnsolve/bnsolve/layer"
)

// foldedEvaluator computes cells from a folding.
type foldedEvaluator struct {
	*folding
	op      kernel.Op
	terms   kernel.Terms
	results [][]float64 // by tile
	// fresh[tile] equals turn while the tile's results are those of the present list.
	fresh []int
	turn  int
	// pruner may be nil.
	pruner Pruner
	bars   []float64
}

func newFoldedEvaluator(f *folding, op kernel.Op, pruner Pruner) *foldedEvaluator {
	e := &foldedEvaluator{folding: f, op: op, pruner: pruner, fresh: make([]int, len(f.matrices))}
	for tile := range f.matrices {
		e.results = append(e.results, make([]float64, f.tiles.Lanes(tile)))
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
	room := e.room(list, inputs)
	for _, task := range last {
		if e.pruner != nil && !(e.pruner.Floor(task) < room) {
			continue
		}
		c := e.place(task)
		results := e.results[c.tile]
		if e.fresh[c.tile] != e.turn {
			e.fresh[c.tile] = e.turn
			kernel.Fold(e.op, results, e.matrices[c.tile], len(results), &e.terms)
		}
		if e.pruner == nil || prune(e.pruner, task, c.of(results), &e.bars) {
			out.builder(task).Add(list, c.of(results))
		}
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
		e.terms.Groups = append(e.terms.Groups, kernel.Group{
			Bound: kernel.Row{Index: leastRow, Value: least}, From: from, To: to,
		})
	}
	return kernel.Row{Index: leastRow, Value: most}
}

// addSums returns the seed of a cell, the exit that is best in the worst case, and adds as its group
// those that may beat it somewhere. Where a job splits into its two ends, that leaves none.
func (e *foldedEvaluator) addSums(firstRow int, values []float64) kernel.Row {
	surplus, best, bar := e.surplus[firstRow:][:len(values)], 0, uint64(math.MaxUint64)
	for exit, v := range values {
		if worst := math.Float64bits(v + surplus[exit].most); worst < bar {
			best, bar = exit, worst
		}
	}
	from, least, limit := len(e.terms.Rows), math.Inf(1), math.Float64frombits(bar)/price.Shrink
	for exit, v := range values {
		if v+surplus[exit].least < limit && exit != best {
			e.terms.Rows, least = append(e.terms.Rows, kernel.Row{Index: firstRow + exit, Value: v}), min(least, v)
		}
	}
	if to := len(e.terms.Rows); to > from {
		e.terms.Groups = append(e.terms.Groups, kernel.Group{
			Bound: kernel.Row{Index: firstRow + len(values), Value: least}, From: from, To: to,
		})
	}
	return kernel.Row{Index: firstRow + best, Value: values[best]}
}
