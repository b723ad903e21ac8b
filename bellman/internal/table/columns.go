package table

import (
	"math"

	"github.com/bnsolve/bnsolve/bellman/internal/kernel"
	"github.com/bnsolve/bnsolve/layer"
)

// columnEvaluator serves a folding in which every task has one exit. A list then has too few values to
// fill the vectors, so their lanes are many lists, and the folding supplies the single numbers.
type columnEvaluator struct {
	*folding
	op      kernel.Op
	batch   layer.Batch
	terms   kernel.Terms
	results []float64
	rows    []int // of the folding, by place in the batch's Next

	// pruner may be nil. rooms is by list of the batch.
	pruner            Pruner
	list              layer.List
	rooms, bars, kept []float64
	thrift            thrift
}

func (e *columnEvaluator) prepare(s *sweep, pruner Pruner) {
	e.folding, e.op, e.pruner, e.list = s.folding, s.op, pruner, layer.NewList(s.Model.Tasks())
	e.thrift = thrift{credit: mostCredit, lavish: s.Repeatable}
}

func (e *columnEvaluator) next(merger *layer.Merger, out *outlet) (lists, cells int, err error) {
	b := &e.batch
	if !merger.NextBatch(b) {
		return 0, 0, merger.Err()
	}
	results := kernel.Resize(&e.results, b.Stride)
	rows := kernel.Resize(&e.rows, len(b.Next))
	for i, to := range b.Next {
		rows[i] = e.firstRow[to]
	}
	if e.pruner != nil {
		e.findRooms()
	}
	for place, from := range b.Last {
		if e.pruner != nil && math.IsInf(e.pruner.Floor(from), 1) {
			continue
		}
		at, seeds, count := e.place(from), kernel.Resize(&e.terms.Seeds, len(rows)), 0
		costs, lanes := e.matrices[at.tile][at.lane:], e.tiles.Lanes(at.tile)
		for i, row := range rows {
			seeds[count] = kernel.Row{Index: i, Value: costs[row*lanes]}
			if seeds[count].Value <= math.MaxFloat64 {
				count++
			}
		}
		e.terms.Seeds = seeds[:count]
		kernel.Fold(e.op, results, b.Values, b.Stride, &e.terms)
		if e.pruner == nil {
			out.builder(from).AddBatch(b, place, results)
		} else if kept := e.pruneColumn(place, results); kept != nil {
			out.builder(from).AddBatch(b, place, kept)
		}
	}
	return b.Lists, b.Cells, nil
}
