package problem

import (
	"iter"
	"math"
	"slices"

	"github.com/bnsolve/bnsolve/layer"
)

// Step is a move to a task and a job there.
type Step struct {
	// Entry and Exit index the task's points.
	Task, Entry, Exit int
	// Cost is Move + Job, up to rounding. It is +Inf for a forbidden step.
	Move, Job, Cost float64
}

// Steps prices every job of a pending task from the position.
// Its only errors come from the user's Funcs.
func (m *Model) Steps(from Position, task int) ([]Step, error) {
	return m.price(from, task, m.Jobs(task))
}

// half holds the terms of a step that depend on its entry alone, or on its exit alone.
type half struct {
	known bool
	// travel is the way to the entry, charge is what Standby adds for the
	// farthest pending task, and inside is the way to or from the centre.
	travel, charge, inside float64
}

func (m *Model) price(from Position, task int, jobs iter.Seq[Job]) ([]Step, error) {
	cost, points := &m.Problem.Cost, m.Task(task).PointCount
	jobWeight := cost.JobWeight.At(from.Pending.Len(), m.Tasks())
	entries, exits := make([]half, points), make([]half, points)
	var steps []Step
	for job := range jobs {
		var err error
		in, out := &entries[job.Entry], &exits[job.Exit]
		if !in.known {
			if *in, err = m.enter(from, Point{task, job.Entry}); err != nil {
				return nil, err
			}
		}
		if !out.known {
			*out = m.leave(Point{task, job.Exit}, from.Pending, jobWeight)
		}
		step := Step{Task: task, Entry: job.Entry, Exit: job.Exit, Move: in.travel + in.charge}
		switch cost.Model {
		case Standby, Dose:
			// Grouped by entry and by exit, so that a solver can minimise each side alone.
			step.Job = in.inside + out.inside + out.charge
			step.Cost = (in.travel + (in.charge + in.inside)) + (out.charge + out.inside)
		case Custom:
			if step.Job, err = m.CustomJob(task, job, from.Pending); err != nil {
				return nil, err
			}
			step.Cost = step.Move + step.Job
		default:
			step.Job = math.Abs(jobWeight * m.Work(task, job))
			step.Cost = step.Move + step.Job
		}
		steps = append(steps, step)
	}
	return steps, nil
}

func (m *Model) enter(from Position, entry Point) (h half, err error) {
	cost := &m.Problem.Cost
	weight := cost.MoveWeight.At(from.Pending.Len(), m.Tasks())
	h.known = true
	switch cost.Model {
	case Standby:
		h.travel, h.inside = m.Travel(from.At, entry), m.Radius(entry)
		h.charge = math.Abs(weight * m.farthest(entry, from.Pending))
	case Dose:
		for source := range from.Pending.All() {
			h.travel += m.MoveDose(from.At, entry, source)
			h.inside += m.EntryDose(entry, source)
		}
	case Custom:
		h.travel, err = m.CustomMove(from.At, entry, from.Pending)
	default:
		if h.travel = m.Travel(from.At, entry); !math.IsInf(h.travel, 1) { // forbidden even at weight 0
			h.travel = math.Abs(weight * h.travel)
		}
	}
	return h, err
}

func (m *Model) leave(exit Point, pending layer.List, weight float64) half {
	h := half{known: true}
	switch m.Problem.Cost.Model {
	case Standby:
		// The exit's own task is at distance 0, so the list may keep it.
		h.inside, h.charge = m.Radius(exit), math.Abs(weight*m.farthest(exit, pending))
	case Dose:
		for source := range pending.All() {
			h.inside += m.ExitDose(exit, source)
		}
	}
	return h
}

func (m *Model) farthest(p Point, pending layer.List) float64 {
	far := 0.0
	for task := range pending.All() {
		far = max(far, m.Nearest(p, task))
	}
	return far
}

// FinishCost prices the way from the last exit to the end of a tour that began at the given start.
func (m *Model) FinishCost(from Point, start int) (float64, error) {
	p := m.Problem
	switch {
	case p.Cost.Model == Custom:
		return m.customFinish(from)
	case p.Finish == FinishAnywhere || p.Cost.Model == Dose:
		return 0, nil
	case p.Finish == FinishAtBase:
		return m.Travel(from, Point{Base, start}), nil
	case p.Cost.Model == Matrix:
		return math.Abs(p.Cost.FinishCosts[m.Number(from)]), nil
	}
	return p.Cost.MoveMetric.between(m.at(from), p.FinishPoint), nil
}

// findJob returns the task's job with the given ends.
func (m *Model) findJob(task, entry, exit int) (Job, bool) {
	t, job := m.Task(task), Job{Entry: entry, Exit: exit}
	if t.Jobs == nil {
		return job, min(entry, exit) >= 0 && max(entry, exit) < t.PointCount
	}
	if i, found := slices.BinarySearchFunc(t.Jobs, job, compareJobs); found {
		return t.Jobs[i], true
	}
	return job, false
}
