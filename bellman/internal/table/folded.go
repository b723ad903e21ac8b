package table

import (
	"math"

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
	fresh  []int
	turn   int
	screen bottleneckScreen
	rivals []int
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
	if e.op == kernel.Max {
		e.screen.take(e.folding, inputs)
	} else {
		e.takeSums(inputs)
	}
	e.turn++
	room := e.room(list, inputs)
	for _, task := range last {
		if e.pruner != nil && !(e.pruner.Floor(task) < room) {
			continue
		}
		c := e.place(task)
		results := e.results[c.tile]
		if e.fresh[c.tile] != e.turn {
			if e.op == kernel.Max && !e.screen.choose(&e.terms, c.tile) && e.pruner == nil {
				out.builder(task).AddFlat(list, e.screen.caps[c.tile])
				continue
			}
			e.fresh[c.tile] = e.turn
			kernel.Fold(e.op, results, e.matrices[c.tile], len(results), &e.terms)
		}
		if e.pruner == nil || prune(e.pruner, task, c.of(results), &e.bars) {
			out.builder(task).Add(list, c.of(results))
		}
	}
	return nil
}

func (e *foldedEvaluator) takeSums(inputs []layer.Cell) {
	e.terms.Groups, e.terms.Rows = e.terms.Groups[:0], e.terms.Rows[:0]
	seeds := kernel.Resize(&e.terms.Seeds, len(inputs))
	for i := range inputs {
		if cell := &inputs[i]; len(cell.Values) == 1 {
			seeds[i] = kernel.Row{Index: e.firstRow[cell.Task], Value: cell.Values[0]}
		} else {
			seeds[i] = e.addSums(e.firstRow[cell.Task], cell.Values)
		}
	}
}

// addSums returns the seed of a cell, the exit that is best in the worst case, and adds as its group
// those that may beat it somewhere. Where a job splits into its two ends, that leaves none.
func (e *foldedEvaluator) addSums(firstRow int, values []float64) kernel.Row {
	best, rivals := kernel.Rivals(e.rivals[:0], values, e.leastSurplus[firstRow:], e.mostSurplus[firstRow:], 1/price.Shrink)
	from, least := len(e.terms.Rows), math.Inf(1)
	for _, exit := range rivals {
		e.terms.Rows, least = append(e.terms.Rows, kernel.Row{Index: firstRow + exit, Value: values[exit]}), min(least, values[exit])
	}
	e.rivals = rivals
	if to := len(e.terms.Rows); to > from {
		e.terms.Groups = append(e.terms.Groups, kernel.Group{
			Bound: kernel.Row{Index: firstRow + len(values), Value: least}, From: from, To: to,
		})
	}
	return kernel.Row{Index: firstRow + best, Value: values[best]}
}
