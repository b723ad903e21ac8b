package core

import (
	"github.com/bnsolve/bnsolve/problem"
)

// An arc is the way from one task to the next: leaving the first, the move, and the arrival at the second, with all of its job
// but the leaving. A tour's arcs add up to its total. Where any entry goes with any exit, each arc chooses its points alone.

// Link is an arc at certain points. The job's exit counts only for costs that go by the whole job.
type Link struct {
	From problem.Point
	// To is a task, or the terminal for the finish.
	To  int
	Job problem.Job
}

// Piece is what one charge adds to an arc, on arriving or on leaving.
//
// It joins the values of the arc's two tasks with those of one side of the arc: the tasks that come later,
// or for a charge on those that are done, the earlier ones. Values makes those of the two 0 where they do not count.
type Piece struct {
	*problem.Charge
	Leaving bool
}

// Pieces returns those of all charges. A factor on a job's own cost has two.
func (in *Instance) Pieces() (pieces []Piece) {
	for i := range in.Form.Charges {
		c := &in.Form.Charges[i]
		if c.By != problem.ByExit {
			pieces = append(pieces, Piece{c, false})
		}
		if c.By == problem.ByExit || c.Scaled && c.Part == problem.JobPart {
			pieces = append(pieces, Piece{c, true})
		}
	}
	return pieces
}

// Earlier reports whether the piece reads the tasks before the arc.
func (p Piece) Earlier() bool { return p.Of == problem.DoneTasks }

// OnMove reports whether the piece depends on both ends of the move.
func (p Piece) OnMove() bool {
	return p.Part == problem.MovePart && (p.Scaled || p.By == problem.ByArc)
}

// OnJob reports whether the piece depends on both ends of the job.
func (p Piece) OnJob() bool {
	return p.Part == problem.JobPart && !p.Leaving && (p.Scaled || p.By == problem.ByArc)
}

// WeightAt returns a weight on the arc that leads to a place, for its arrival or for its leaving. It is 0 where that is none.
func (in *Instance) WeightAt(w *problem.Weight, place int, leaving bool) float64 {
	step := place - int(One(leaving))
	if step < 1 || step > in.Tasks {
		return 0
	}
	return w.At(in.Tasks+1-step, in.Tasks)
}

// Own returns the form's own costs of a link, before their weights. The finish is not among them.
func (in *Instance) Own(l Link) (leave, travel, enter float64) {
	if l.From.Task != problem.Base {
		leave = in.Form.Leave(l.From)
	}
	if l.To == in.Tasks {
		return leave, 0, 0
	}
	entry := problem.Point{Task: l.To, Index: l.Job.Entry}
	return leave, in.Travel(l.From, entry), in.Form.Enter(entry) + in.Form.Work(l.To, l.Job)
}

// Scale returns the factor on a piece's values.
func (in *Instance) Scale(p Piece, l Link) float64 {
	if !p.Scaled {
		return 1
	}
	switch leave, travel, enter := in.Own(l); {
	case p.Leaving:
		return leave
	case p.Part == problem.MovePart:
		return travel
	default:
		return enter
	}
}

// Valuer works out the values of pieces, for one goroutine.
type Valuer struct {
	*Instance
	sources []int
	values  []float64
}

// NewValuer returns one.
func (in *Instance) NewValuer() *Valuer {
	return &Valuer{Instance: in, values: make([]float64, in.Tasks)}
}

// Values writes the scaled value of each task to dst, before the weight.
func (v *Valuer) Values(dst []float64, p Piece, l Link) {
	clear(dst)
	from, to := problem.Point{Task: l.To, Index: l.Job.Entry}, problem.Point{Task: l.To, Index: l.Job.Entry}
	switch {
	case p.Leaving:
		from, to = l.From, l.From
	case p.By == problem.ByArc && p.Part == problem.JobPart:
		to.Index = l.Job.Exit
	case p.By == problem.ByArc:
		from = l.From
	}
	if to.Task == problem.Base || to.Task == v.Tasks {
		return
	}
	v.sources = v.sources[:0]
	for source := range v.Tasks {
		if p.counts(source, to.Task, l) {
			v.sources = append(v.sources, source)
		}
	}
	p.At(v.values, from, to, v.sources)
	scale := v.Scale(p, l)
	for i, source := range v.sources {
		dst[source] = problem.Times(scale, v.values[i])
	}
}

// counts reports whether a task can be in the piece's set. own is the task of the step to which the piece belongs.
func (p Piece) counts(task, own int, l Link) bool {
	switch task {
	case own:
		return p.Of == problem.PendingTasks
	case l.From.Task:
		return p.Earlier()
	case l.To:
		return !p.Earlier()
	}
	return true
}
