package table

import (
	"math"
	"slices"

	"github.com/bnsolve/bnsolve/bellman/internal/kernel"
	"github.com/bnsolve/bnsolve/layer"
	"github.com/bnsolve/bnsolve/problem"
)

// bottleneckScreen chooses the rows of a folding that a tile needs under the bottleneck. One small
// fold caps the values of all tiles, and a next task counts only where it may be below the cap.
type bottleneckScreen struct {
	*folding
	inputs []screened
	// leasts has the least value of each input, by its task. kept has places in both.
	leasts []kernel.Row
	kept   []int
	// caps is by tile.
	caps    []float64
	capping kernel.Terms
	rows    []kernel.Row
}

// screened is one input of a list. Its task's least row under its largest value stands for all exits that have
// that value, and is its seed. Most cells hold one value only. Any others are its group, which is made when first needed.
type screened struct {
	values []float64
	seed   kernel.Row
	group  kernel.Group
	raised bool
}

func (s *bottleneckScreen) take(f *folding, cells []layer.Cell) {
	s.folding, s.rows = f, s.rows[:0]
	seeds, leasts := s.capping.Seeds[:0], kernel.Resize(&s.leasts, len(cells))
	kernel.Resize(&s.kept, len(cells))
	for i := range kernel.Resize(&s.inputs, len(cells)) {
		cell, in := &cells[i], &s.inputs[i]
		least, most := cell.Values[0], cell.Values[0]
		if len(cell.Values) > 1 {
			least, most = kernel.Extremes(cell.Values)
		}
		firstRow, leastRow := f.firstRow[cell.Task], f.leastRow[cell.Task]
		in.values, in.raised, in.seed = cell.Values, least < most, kernel.Row{Index: leastRow, Value: most}
		in.group = kernel.Group{Bound: kernel.Row{Index: leastRow, Value: least}}
		seeds, leasts[i] = append(seeds, in.seed), kernel.Row{Index: cell.Task, Value: least}
		if in.raised {
			seeds = append(seeds, kernel.Row{Index: firstRow + slices.Index(cell.Values, least), Value: least})
		}
	}
	s.capping.Seeds = seeds
	lanes := kernel.Pad(len(f.tiles))
	kernel.Fold(kernel.Max, kernel.Resize(&s.caps, lanes), f.ceilings, lanes, &s.capping)
}

// choose sets the terms of a tile, and reports whether any of its values may be below its cap.
func (s *bottleneckScreen) choose(terms *kernel.Terms, tile int) bool {
	top := s.caps[tile]
	kept := keepBelowCap(s.kept, s.leasts, s.floors[tile], top)
	seeds := append(terms.Seeds[:0], kernel.Row{Index: s.zeroRow(), Value: top})
	groups := terms.Groups[:0]
	for _, i := range kept {
		in := &s.inputs[i]
		if in.seed.Value < top {
			seeds = append(seeds, in.seed)
		}
		if in.raised {
			if in.group.To == 0 {
				s.makeGroup(in)
			}
			groups = append(groups, in.group)
		}
	}
	terms.Seeds, terms.Groups, terms.Rows = seeds, groups, s.rows
	return len(kept) > 0
}

// keepBelowCap writes every place and keeps only some, because a branch would often be mispredicted.
func keepBelowCap(kept []int, leasts []kernel.Row, floors []float64, top float64) []int {
	count, bar := 0, math.Float64bits(top)
	for i, least := range leasts {
		kept[count] = i
		count += int((math.Float64bits(floors[least.Index]) - bar) & (math.Float64bits(least.Value) - bar) >> 63)
	}
	return kept[:count]
}

func (s *bottleneckScreen) makeGroup(in *screened) {
	from, firstRow, most := len(s.rows), in.seed.Index-len(in.values), math.Float64bits(in.seed.Value)
	rows, to := slices.Grow(s.rows, len(in.values))[:from+len(in.values)], from
	for exit, v := range in.values {
		rows[to] = kernel.Row{Index: firstRow + exit, Value: v}
		to += int((math.Float64bits(v) - most) >> 63)
	}
	s.rows, in.group.From, in.group.To = rows[:to], from, to
}

// measureTiles fills in the floors and ceilings of the rows of one task.
func (f *folding) measureTiles(model *problem.Model, to int) {
	lanes, firstRow := kernel.Pad(len(f.tiles)), f.firstRow[to]
	for row := firstRow; row <= f.leastRow[to]; row++ {
		for tile, tasks := range f.tasks {
			floor, ceiling := math.Inf(1), 0.0
			for _, from := range tasks {
				if model.Order.Adjacent(from, to) { // else no list has both
					least, most := kernel.Extremes(f.place(from).of(f.matrices[tile][row*f.tiles.Lanes(tile):]))
					floor, ceiling = min(floor, least), max(ceiling, most)
				}
			}
			f.floors[tile][to], f.ceilings[row*lanes+tile] = floor, ceiling // the least row comes last
		}
	}
}
