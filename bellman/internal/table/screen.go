package table

import (
	"math"
	"slices"

	"github.com/bnsolve/bnsolve/bellman/internal/kernel"
	"github.com/bnsolve/bnsolve/bellman/internal/price"
	"github.com/bnsolve/bnsolve/layer"
)

// screen chooses the rows of a folding that a tile needs. One small fold caps
// the values of all tiles, and a next task counts only where it may be below the cap.
type screen struct {
	*folding
	op     kernel.Op
	inputs []input
	// bounds has, by input, a row that is nowhere above any of its own.
	bounds []kernel.Row
	// caps is by tile.
	caps    []float64
	capping kernel.Terms

	// rows are those of the groups.
	rows         []kernel.Row
	kept, rivals []int
}

// input is a cell as the terms of a fold: one row that mostly stands for all, and a group of the others that may count.
type input struct {
	seed     kernel.Row
	from, to int
	// ungrouped has the values of a bottleneck's cell whose group is made only when it is needed.
	ungrouped []float64
}

// take begins a list.
func (s *screen) take(cells []layer.Cell) {
	s.rows, s.capping.Seeds = s.rows[:0], s.capping.Seeds[:0]
	inputs, bounds := kernel.Resize(&s.inputs, len(cells)), kernel.Resize(&s.bounds, len(cells))
	kernel.Resize(&s.kept, len(cells))
	for i := range cells {
		switch cell := &cells[i]; {
		case len(cell.Values) == 1:
			bounds[i] = kernel.Row{Index: s.leastRow[cell.Task], Value: cell.Values[0]}
			inputs[i] = input{seed: bounds[i]}
		case s.op == kernel.Max:
			bounds[i] = s.takeBottlenecks(&inputs[i], cell)
		default:
			bounds[i] = s.takeSums(&inputs[i], cell)
		}
		s.capping.Seeds = append(s.capping.Seeds, inputs[i].seed)
	}
	kernel.Fold(s.op, kernel.Resize(&s.caps, s.capLanes), s.ceilings, s.capLanes, &s.capping)
}

// takeBottlenecks returns the cell's bound. The task's least row under its largest value stands for all exits that have that value.
func (s *screen) takeBottlenecks(in *input, cell *layer.Cell) kernel.Row {
	least, most := kernel.Extremes(cell.Values)
	*in = input{seed: kernel.Row{Index: s.leastRow[cell.Task], Value: most}}
	if least < most {
		in.ungrouped = cell.Values
		lowest := kernel.Row{Index: s.firstRow[cell.Task] + slices.Index(cell.Values, least), Value: least}
		s.capping.Seeds = append(s.capping.Seeds, lowest)
	}
	return kernel.Row{Index: in.seed.Index, Value: least}
}

func (s *screen) groupBottlenecks(in *input) {
	values, firstRow, most := in.ungrouped, in.seed.Index-len(in.ungrouped), math.Float64bits(in.seed.Value)
	rows, to := slices.Grow(s.rows, len(values))[:len(s.rows)+len(values)], len(s.rows)
	for exit, v := range values {
		rows[to] = kernel.Row{Index: firstRow + exit, Value: v}
		to += isBelow(math.Float64bits(v), most)
	}
	s.rows, in.from, in.to, in.ungrouped = rows[:to], len(s.rows), to, nil
}

// takeSums returns the cell's bound. Its seed is the exit that is best in the worst case, and its
// group those that may beat it somewhere. Where a job splits into its two ends, that leaves none.
func (s *screen) takeSums(in *input, cell *layer.Cell) kernel.Row {
	firstRow, values := s.firstRow[cell.Task], cell.Values
	var best int
	best, s.rivals = kernel.Rivals(s.rivals[:0], values, s.leastSurplus[firstRow:], s.mostSurplus[firstRow:], 1/price.Shrink)
	*in = input{seed: kernel.Row{Index: firstRow + best, Value: values[best]}, from: len(s.rows), to: len(s.rows) + len(s.rivals)}
	bound := in.seed
	for _, exit := range s.rivals {
		s.rows = append(s.rows, kernel.Row{Index: firstRow + exit, Value: values[exit]})
		bound = kernel.Row{Index: s.leastRow[cell.Task], Value: min(bound.Value, values[exit])}
	}
	return bound
}

// choose sets the terms of a tile, and reports whether any of its values may be below its cap.
func (s *screen) choose(terms *kernel.Terms, tile int) bool {
	kept := s.keepBelowCap(tile)
	if len(kept) == 0 {
		terms.Seeds, terms.Groups = append(terms.Seeds[:0], kernel.Row{Index: s.zeroRow(), Value: s.caps[tile]}), terms.Groups[:0]
		return false
	}
	seeds, groups := kernel.Resize(&terms.Seeds, len(kept)+1), terms.Groups[:0]
	seeds[len(kept)] = kernel.Row{Index: s.zeroRow(), Value: s.caps[tile]}
	for i, place := range kept {
		in := &s.inputs[place]
		seeds[i] = in.seed
		if in.ungrouped != nil {
			s.groupBottlenecks(in)
		}
		if in.to > in.from {
			groups = append(groups, kernel.Group{Bound: s.bounds[place], From: in.from, To: in.to})
		}
	}
	terms.Groups, terms.Rows = groups, s.rows
	return true
}

// keepBelowCap returns the places of the inputs that count for a tile.
func (s *screen) keepBelowCap(tile int) []int {
	kept, count, top := s.kept, 0, math.Float64bits(s.caps[tile])
	floors, lanes := s.floors[tile:], s.capLanes
	if s.op == kernel.Sum {
		for i, bound := range s.bounds {
			kept[count] = i
			count += isBelow(math.Float64bits(floors[bound.Index*lanes]+bound.Value), top)
		}
		return kept[:count]
	}
	for i, bound := range s.bounds {
		kept[count] = i
		count += isBelow(max(math.Float64bits(floors[bound.Index*lanes]), math.Float64bits(bound.Value)), top)
	}
	return kept[:count]
}

// isBelow compares the bits of two costs, and returns 0 or 1. A loop writes every
// item and keeps those that count by it, because a branch would often be mispredicted.
func isBelow(a, b uint64) int { return int((a - b) >> 63) }
