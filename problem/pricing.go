package problem

import (
	"math"
	"slices"

	"github.com/bnsolve/bnsolve/layer"
)

// pricing works out the sums that Form describes, for the steps from one position into one task.
type pricing struct {
	*Form
	from               Point
	task               int
	moveWeight, factor float64
	weights, values    []float64
	sources            [][]int
	ends               []pointCosts
}

// pointCosts are NaN until they are first needed.
type pointCosts struct{ enter, leave, out float64 }

func (m *Model) newPricing(from Position, task int) *pricing {
	weight := func(w *Weight) float64 { return positive(w.At(from.Pending.Len(), m.Tasks())) }
	p := &pricing{
		Form: m.form, from: from.At, task: task, moveWeight: weight(m.form.MoveWeight), factor: weight(m.form.JobWeight),
	}
	p.ends = slices.Repeat([]pointCosts{{math.NaN(), math.NaN(), math.NaN()}}, m.Task(task).PointCount)
	if len(p.Charges) == 0 {
		return p
	}
	p.values = make([]float64, m.Tasks())
	done := layer.FullList(m.Tasks())
	done.RemoveAll(from.Pending)
	sets := map[TaskSet]layer.List{PendingTasks: from.Pending, LeftTasks: from.Pending.Without(task), DoneTasks: done}
	for i, c := range p.Charges {
		p.weights, p.sources = append(p.weights, weight(c.Weight)), append(p.sources, slices.Collect(sets[c.Of].All()))
		if c.Part == JobPart && c.Scaled {
			p.factor += p.charge(i, from.At, Point{Task: task})
		}
	}
	return p
}

// charge returns a term at a place, times its weight.
func (p *pricing) charge(i int, from, to Point) float64 {
	joined, values := 0.0, p.values[:len(p.sources[i])]
	p.Charges[i].At(values, from, to, p.sources[i])
	for _, v := range values {
		if p.Charges[i].Over == MaxOver {
			joined = max(joined, v)
		} else {
			joined += v
		}
	}
	return Times(p.weights[i], joined)
}

// arrival is what depends on the entry alone. inMove and inJob are the two parts of in.
type arrival struct{ travel, in, inMove, inJob float64 }

func (a arrival) reach() float64 { return a.travel + a.in }

func (p *pricing) travelTo(entry Point) float64 {
	if p.Travel == nil {
		return 0
	}
	return p.Travel(p.from, entry)
}

func (p *pricing) arrive(entry Point) arrival {
	a, own, factor := arrival{}, p.travelTo(entry), p.moveWeight
	if !p.BySize() {
		a.in = Times(p.factor, p.Enter(entry))
		a.inJob = a.in
	}
	for i, c := range p.Charges {
		switch {
		case c.By == ByArc, c.By == ByExit, c.Scaled && c.Part == JobPart:
		case c.Scaled:
			factor += p.charge(i, entry, entry)
		case c.Part == MovePart:
			cost := p.charge(i, entry, entry)
			a.in, a.inMove = a.in+cost, a.inMove+cost
		default:
			cost := p.charge(i, entry, entry)
			a.in, a.inJob = a.in+cost, a.inJob+cost
		}
	}
	a.travel = Times(factor, own)
	for i, c := range p.Charges {
		if c.By == ByArc && c.Part == MovePart {
			a.travel += p.charge(i, p.from, entry)
		}
	}
	return a
}

func (p *pricing) leave(exit Point) (out float64) {
	if p.BySize() {
		return 0
	}
	out = Times(p.factor, p.Leave(exit))
	for i, c := range p.Charges {
		if c.By == ByExit {
			out += p.charge(i, exit, exit)
		}
	}
	return out
}

// rest returns what a job adds to the arrival at its entry.
func (p *pricing) rest(job Job) float64 {
	exit := &p.ends[job.Exit]
	if math.IsNaN(exit.out) {
		exit.out = p.leave(Point{p.task, job.Exit})
	}
	return p.work(job) + exit.out
}

// own is Form.Own, with each end priced once.
func (p *pricing) own(job Job) float64 {
	entry, exit := &p.ends[job.Entry], &p.ends[job.Exit]
	if math.IsNaN(entry.enter) {
		entry.enter = p.Enter(Point{p.task, job.Entry})
	}
	if math.IsNaN(exit.leave) {
		exit.leave = p.Leave(Point{p.task, job.Exit})
	}
	return entry.enter + exit.leave + p.Work(p.task, job)
}

func (p *pricing) work(job Job) float64 {
	if p.BySize() {
		return Times(p.factor, p.own(job))
	}
	work := Times(p.factor, p.Work(p.task, job))
	for i, c := range p.Charges {
		if c.Part == JobPart && c.By == ByArc {
			work += p.charge(i, Point{p.task, job.Entry}, Point{p.task, job.Exit})
		}
	}
	return work
}
