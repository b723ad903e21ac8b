package local

import (
	"github.com/bnsolve/bnsolve/bellman/internal/search/core"
	"github.com/bnsolve/bnsolve/layer"
	"github.com/bnsolve/bnsolve/problem"
)

// funcGuide prices arcs by the user's functions. It asks only about the positions of the trial, which can all occur.
type funcGuide struct {
	*core.Worker
	points  *arcPoints
	pending layer.List
}

// A job is priced on leaving, from the entry of the arc before.
func (g *funcGuide) reach() int { return int(core.One(g.Widest > 1)) }

func (g *funcGuide) follow(*trial)         {}
func (g *funcGuide) undo(*trial, int, int) {}

func (g *funcGuide) checked(cost float64, err error) float64 {
	if err != nil {
		g.Halt(err)
	}
	return cost
}

func (g *funcGuide) move(l core.Link) float64 {
	if l.To == g.Tasks {
		return g.points.finish(l)
	}
	return g.checked(g.Model.CustomMove(l.From, problem.Point{Task: l.To, Index: l.Job.Entry}, g.pending))
}

func (g *funcGuide) price(t *trial, first, last int) {
	clear(g.pending)
	for _, task := range t.route[max(first-1, 1) : g.Tasks+1] {
		g.pending.Add(task)
	}
	var before core.Link
	if first > 1 {
		before = g.points.link(t.route[first-2], t.route[first-1], g.move)
	}
	for place := first; place <= last && !g.Stopped(); place++ {
		from := t.route[place-1]
		if place > 1 {
			g.pending.Remove(from)
		}
		l := g.points.link(from, t.route[place], g.move)
		t.in[place] = g.move(l)
		if place > 1 {
			g.pending.Add(from)
			t.out[place-1] = g.checked(g.Model.CustomJob(from,
				problem.Job{Entry: before.Job.Entry, Exit: l.From.Index}, g.pending))
			g.pending.Remove(from)
		}
		before = l
	}
}
