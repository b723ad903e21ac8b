package table

import (
	"math"

	"github.com/bnsolve/bnsolve/bellman/internal/kernel"
	"github.com/bnsolve/bnsolve/layer"
	"github.com/bnsolve/bnsolve/problem"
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

// lacksNoCell reports whether every value of the table is sure to be finite, and so stored. It serves BySize.
func (e *Engine) lacksNoCell() bool {
	if e.NewPruner != nil || e.table.Limit <= math.MaxFloat64 {
		return false
	}
	if e.allAllowed == nil {
		e.allAllowed = new(e.allowsEveryFinish() && e.allowsEveryStep())
	}
	return *e.allAllowed
}

func (e *Engine) allowsEveryFinish() bool {
	for _, task := range e.Model.Order.Streams(0) {
		for _, exit := range e.Model.Exits(task) {
			if cost, err := e.Model.FinishCost(problem.Point{Task: task, Index: exit}, e.table.Start); err != nil || cost > math.MaxFloat64 {
				return false
			}
		}
	}
	return true
}

// allowsEveryStep goes by one length of list, since no weight forbids or allows a step.
func (e *Engine) allowsEveryStep() bool {
	pricer := e.workers[0].direct.pricer
	pricer.SetSize(1)
	for to := range e.Model.Tasks() {
		jobs, _ := pricer.Jobs(to) // only the user's functions fail
		for from := range e.Model.Tasks() {
			if !e.Model.Order.Adjacent(from, to) {
				continue
			}
			for _, exit := range e.Model.Exits(from) {
				if pricer.Step(problem.Point{Task: from, Index: exit}, to, 0, jobs) > math.MaxFloat64 {
					return false
				}
			}
		}
	}
	return true
}
