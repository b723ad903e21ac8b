package local

import (
	"math"
	"slices"

	"github.com/bnsolve/bnsolve/bellman/internal/search/core"
	"github.com/bnsolve/bnsolve/problem"
)

// arcPoints chooses the points of arcs. A task whose ends are free leaves that to each of its arcs, which
// keeps what was best when it was first asked for. Any other task keeps one job, until it is shown a better track.
type arcPoints struct {
	*core.Worker
	// free and jobs are by node. The terminal's exit is the start.
	free   []bool
	jobs   []problem.Job
	chosen map[[2]int]problem.Job // the exit that an arc leaves by, and its entry
}

func newArcPoints(w *core.Worker) *arcPoints {
	p := &arcPoints{
		Worker: w, free: make([]bool, w.Tasks+1), jobs: make([]problem.Job, w.Tasks+1), chosen: map[[2]int]problem.Job{},
	}
	byJob := slices.ContainsFunc(w.Form.Charges, func(c problem.Charge) bool {
		return c.Part == problem.JobPart && c.By == problem.ByArc
	})
	for task := range w.Tasks {
		p.free[task] = w.AnyExit(task) && !byJob && len(w.Model.Entries(task))*w.Exits(task) > 1
		for job := range w.Model.Jobs(task) {
			p.jobs[task] = job
			break
		}
	}
	return p
}

// follow takes the points of a tour.
func (p *arcPoints) follow(tour *problem.Tour) {
	from := p.Tasks
	p.jobs[from].Exit = tour.Start
	for _, step := range tour.Steps {
		p.jobs[step.Task] = p.jobOf(step)
		p.chosen[[2]int{from, step.Task}] = problem.Job{Exit: p.jobs[from].Exit, Entry: step.Entry}
		from = step.Task
	}
	p.chosen[[2]int{from, p.Tasks}] = problem.Job{Exit: p.jobs[from].Exit}
}

func (p *arcPoints) jobOf(step problem.Step) problem.Job {
	for _, job := range p.Model.Task(step.Task).Jobs {
		if job.Entry == step.Entry && job.Exit == step.Exit {
			return job
		}
	}
	return problem.Job{Entry: step.Entry, Exit: step.Exit}
}

func (p *arcPoints) finish(l core.Link) float64 {
	if l.To < p.Tasks {
		return 0
	}
	cost, err := p.Model.FinishCost(l.From, p.jobs[p.Tasks].Exit)
	if err != nil {
		p.Halt(err)
	}
	return cost
}

// holds reports whether link would still return the same.
func (p *arcPoints) holds(l core.Link) bool {
	from := l.From.Task
	if from == problem.Base {
		from = p.Tasks
	}
	now := p.link(from, l.To, nil)
	if l.To == p.Tasks {
		return now.From == l.From && p.Exits(p.Tasks) == 1
	}
	return now.From == l.From && now.Job.Entry == l.Job.Entry && (p.free[l.To] || now.Job == l.Job)
}

// link returns the arc between two nodes. It prices it only if its points are yet to be chosen.
func (p *arcPoints) link(from, to int, cost func(core.Link) float64) core.Link {
	l := core.Link{From: problem.Point{Task: from, Index: p.jobs[from].Exit}, To: to, Job: p.jobs[to]}
	if from == p.Tasks {
		l.From.Task = problem.Base
	}
	if !p.free[from] && !p.free[to] {
		return l
	}
	ends, known := p.chosen[[2]int{from, to}]
	if !known && cost != nil {
		ends = p.choose(l, from, cost)
		p.chosen[[2]int{from, to}] = ends
	}
	if p.free[from] {
		l.From.Index = ends.Exit
	}
	if p.free[to] {
		l.Job.Entry = ends.Entry
	}
	return l
}

// choose takes the best entry and the best exit in turn, each for the other as it stands.
func (p *arcPoints) choose(l core.Link, from int, cost func(core.Link) float64) problem.Job {
	best := func(point *int, candidates []int) {
		chosen, least := *point, math.Inf(1)
		for _, *point = range candidates {
			if c := cost(l); c < least {
				chosen, least = *point, c
			}
			if p.Stopped() {
				break
			}
		}
		*point = chosen
	}
	if p.free[l.To] {
		best(&l.Job.Entry, p.Model.Entries(l.To))
	}
	if p.free[from] {
		best(&l.From.Index, p.Model.Exits(from))
	}
	if p.free[from] && p.free[l.To] {
		best(&l.Job.Entry, p.Model.Entries(l.To))
	}
	return problem.Job{Exit: l.From.Index, Entry: l.Job.Entry}
}
