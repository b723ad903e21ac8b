package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/bnsolve/bnsolve/bellman/internal/table"
	"github.com/bnsolve/bnsolve/checkpoint"
	"github.com/bnsolve/bnsolve/layer"
	"github.com/bnsolve/bnsolve/store"
)

// Layer is the rest of the layer that a table has reached.
type Layer struct {
	Table  *checkpoint.Table
	Cutter *table.Cutter
	// Recipe is handed to the nodes' Engines.
	Recipe []byte
	// Rate is a guess at the cells that a node reads in a second.
	Rate float64
	// Adopt moves a segment from a node's folder into the run. Calls come in the order of the lists.
	Adopt func(stage string, counts table.Counts, segment checkpoint.Segment) error
	// Report is told the number of values computed since its last call.
	Report func(values int64)
}

// layerWork is a layer under way.
type layerWork struct {
	Layer
	below checkpoint.Table
	// tasks are the ranges that are cut and not yet adopted, in order. The next begins at next.
	tasks []*task
	next  layer.Cursor
	uncut int64
}

type task struct {
	span
	// stage is that of the first node that finished it, and sealed what it wrote.
	stage  string
	sealed []sealed
}

const (
	// A range takes its node between these times. The lower one keeps starting and sealing
	// to a small share. The upper one bounds what a lost node costs, and how far checkpoints lag.
	shortestRange, longestRange = 0.1, 4.0 // seconds
	// A node gets this share of an even split of what is left (guided self-scheduling). So ranges
	// shrink towards the end of a layer, and the nodes finish together.
	rangeShare = 0.6
	// A range is overdue, and another node takes it too, after so many times what that one would need, and a grace.
	overdueFactor, overdueGrace = 2, 300 * time.Millisecond
	tick                        = 100 * time.Millisecond
)

// Compute has the nodes compute the layer. Whatever ends it early, the ranges that are finished in order are adopted.
func (c *Crew) Compute(ctx context.Context, l Layer) error {
	at := l.Table.Next()
	w := &layerWork{Layer: l, below: *l.Table, next: at, uncut: l.Table.Layers[at.Layer-1].Cells}
	w.below.Segments, w.below.Layers = slices.Clone(table.SegmentsOf(l.Table, at.Layer-1)), nil
	for !w.Cutter.Done() || len(w.tasks) > 0 {
		if err := errors.Join(c.advance(ctx, w), w.adopt()); err != nil {
			c.callOff(func(*task) bool { return true })
			return err
		}
	}
	return nil
}

// callOff ends the work on some ranges. Each node is told once.
func (c *Crew) callOff(unwanted func(*task) bool) {
	for _, n := range c.nodes {
		if n.task != nil && !n.calledOff && unwanted(n.task) {
			n.orders <- order{}
			n.calledOff = true
		}
	}
}

// advance keeps the nodes at work, and waits for one event.
func (c *Crew) advance(ctx context.Context, w *layerWork) error {
	if err := c.assign(w); err != nil {
		return err
	}
	e, err := c.next(ctx)
	if e.node == nil {
		w.Report(0)
		return err
	}
	if err := c.take(ctx, w, e); err != nil {
		return err
	}
	return c.assign(w) // before the slower adopting
}

func (c *Crew) assign(w *layerWork) error {
	for _, n := range c.nodes {
		if !isWorking(n) || n.task != nil {
			continue
		}
		n.task = c.neglected(w, n)
		if n.task == nil && !w.Cutter.Done() {
			var err error
			if n.task, err = w.cut(c.rangeCells(w, n)); err != nil {
				return err
			}
		}
		if n.task == nil {
			continue
		}
		o := order{Range: &n.task.span}
		if n.layer != w {
			n.layer, o.Table, o.Recipe = w, &w.below, w.Recipe
		}
		n.began = time.Now()
		n.orders <- o
	}
	return nil
}

// speed returns a node's cells a second.
func (w *layerWork) speed(n *node) float64 {
	if n.rate > 0 {
		return n.rate
	}
	return w.Rate
}

func (c *Crew) rangeCells(w *layerWork, n *node) int64 {
	all := 0.0
	for _, other := range c.nodes {
		if isWorking(other) {
			all += w.speed(other)
		}
	}
	return int64(w.speed(n)*min(max(rangeShare*float64(w.uncut)/all, shortestRange), longestRange)) + 1
}

func (w *layerWork) cut(cells int64) (*task, error) {
	to, read, err := w.Cutter.Skip(cells)
	t := &task{span: span{w.next, layer.Cursor{Layer: w.next.Layer, List: to}, read}}
	if to == nil {
		t.To.Layer++
	}
	w.tasks, w.next, w.uncut = append(w.tasks, t), t.To, w.uncut-read
	return t, err
}

// neglected returns the first range that no node has, or that all who have it are overdue with.
func (c *Crew) neglected(w *layerWork, taker *node) *task {
	latest := map[*task]time.Time{}
	for _, n := range c.nodes {
		if n.task != nil && n.began.After(latest[n.task]) {
			latest[n.task] = n.began
		}
	}
	for _, t := range w.tasks {
		due := time.Duration(overdueFactor*float64(t.Cells)/w.speed(taker)*float64(time.Second)) + overdueGrace
		if t.stage == "" && time.Since(latest[t]) > due {
			return t
		}
	}
	return nil
}

// take acts on a node's report or end.
func (c *Crew) take(ctx context.Context, w *layerWork, e event) error {
	n, t := e.node, e.task
	n.task, n.calledOff = nil, false
	switch {
	// It is of a layer that is over, or was given up.
	case t != nil && n.layer != w && (e.Fault == "" || e.Damage != nil || e.DiskFull):
		for _, s := range e.Sealed {
			_ = store.Remove(e.Stage, s.Segment.Number) // only to give the space back early
		}
	case e.Damage != nil && w.Recipe != nil:
		return e.Damage
	case e.DiskFull:
		return fmt.Errorf("%w: node %s: %s", ErrDiskFull, n.Name, e.Fault)
	case e.Fault != "":
		return c.giveUp(ctx, e)
	case !n.ready:
		n.ready = true
	default:
		// A range that was called off shows only that the node is no faster than this.
		if rate := float64(t.Cells) / time.Since(n.began).Seconds(); !e.Dropped && t.Cells > 0 {
			n.rate = (rate + cmp.Or(n.rate, rate)) / 2
		} else if e.Dropped {
			n.rate = max(min(w.speed(n), rate), 1)
		}
		if !e.Dropped && t.stage == "" {
			c.finish(w, t, e)
		}
	}
	return nil
}

func (c *Crew) finish(w *layerWork, t *task, e event) {
	t.stage, t.sealed = e.Stage, e.Sealed
	for _, s := range t.sealed {
		w.Report(s.Counts.Layers[0].Values)
	}
	c.callOff(func(other *task) bool { return other == t })
}

func (w *layerWork) adopt() error {
	for ; len(w.tasks) > 0 && w.tasks[0].stage != ""; w.tasks = w.tasks[1:] {
		for _, s := range w.tasks[0].sealed {
			if err := w.Adopt(w.tasks[0].stage, s.Counts, s.Segment); err != nil {
				return err
			}
		}
	}
	return nil
}
