package table

import (
	"math"
	"slices"

	"github.com/bnsolve/bnsolve/bellman/internal/kernel"
	"github.com/bnsolve/bnsolve/layer"
)

// foldInputs turns the cells that a list reads into the terms of a fold. Each cell gives
// a seed, which is one row that mostly stands for all, and perhaps a group of the others that may count.
type foldInputs struct {
	*folding
	op kernel.Op
	kernel.Terms
}

func (in *foldInputs) take(cells []layer.Cell) {
	in.Groups, in.Rows = in.Groups[:0], in.Rows[:0]
	seeds := kernel.Resize(&in.Seeds, len(cells))
	for i := range cells {
		switch cell := &cells[i]; {
		case len(cell.Values) == 1:
			seeds[i] = kernel.Row{Index: in.leastRow[cell.Task], Value: cell.Values[0]}
		case in.op == kernel.Sum:
			seeds[i] = in.addSums(cell)
		default:
			var bound kernel.Row
			if seeds[i], bound = in.seedBottlenecks(cell); bound.Value < seeds[i].Value {
				in.Groups = append(in.Groups, in.groupBottlenecks(cell.Values, seeds[i], bound))
			}
		}
	}
}

// seedBottlenecks returns the seed of a cell, and a row that is nowhere above any of its own.
// The task's least row under the cell's largest value stands for all exits that have that value.
func (in *foldInputs) seedBottlenecks(cell *layer.Cell) (seed, bound kernel.Row) {
	least, most := kernel.Extremes(cell.Values)
	return kernel.Row{Index: in.leastRow[cell.Task], Value: most}, kernel.Row{Index: in.leastRow[cell.Task], Value: least}
}

// groupBottlenecks adds the rows of the exits that are below the seed.
func (in *foldInputs) groupBottlenecks(values []float64, seed, bound kernel.Row) kernel.Group {
	from, firstRow := len(in.Rows), seed.Index-len(values)
	rows, to := slices.Grow(in.Rows, len(values))[:from+len(values)], from
	for exit, v := range values {
		rows[to] = kernel.Row{Index: firstRow + exit, Value: v}
		to += isBelow(math.Float64bits(v), math.Float64bits(seed.Value))
	}
	in.Rows = rows[:to]
	return kernel.Group{Bound: bound, From: from, To: to}
}

// addSums returns the seed of a cell, the exit that is best in the worst case, and adds as its group
// those that may beat it somewhere. Where a job splits into its two ends, that leaves none.
func (in *foldInputs) addSums(cell *layer.Cell) kernel.Row {
	from, firstRow := len(in.Rows), in.firstRow[cell.Task]
	best, least := in.surplus.Rivals(&in.Rows, firstRow, cell.Values)
	if len(in.Rows) > from {
		bound := kernel.Row{Index: in.leastRow[cell.Task], Value: least}
		in.Groups = append(in.Groups, kernel.Group{Bound: bound, From: from, To: len(in.Rows)})
	}
	return kernel.Row{Index: firstRow + best, Value: cell.Values[best]}
}

// isBelow compares the bits of two costs, and returns 0 or 1. A loop writes every
// item and keeps those that count by it, because a branch would often be mispredicted.
func isBelow(a, b uint64) int { return int((a - b) >> 63) }
