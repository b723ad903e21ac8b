package price

import (
	"bytes"
	"slices"
	"unsafe"

	"github.com/bnsolve/bnsolve/bellman/internal/kernel"
	"github.com/bnsolve/bnsolve/problem"
)

// A maximum over the list is mostly that of the list before, or of one shortly before. So where
// all terms are maxima, a pricer remembers a few pricings of each task, with what came of them.

const (
	// mostRemembered pricings of a task serve nine lists in ten.
	mostRemembered = 12
	// mostRememberedBytes keeps them near the processor.
	mostRememberedBytes = 6 << 20
)

// remembered is what a pricing was made from, and what Reach has worked out from it.
type remembered struct {
	gathered []float64
	// leaders are those that last gave it.
	leaders      []int
	fewest, most int
	reaches      []Reach // by origin, and without costs if not known
}

// Reach has, for each point x of an origin, the least of move[e][x] + the cost of the entry e.
type Reach struct {
	Costs       []float64
	Least, Most float64
}

// rememberedBytes returns the memory that remembering takes in each pricer, or 0 if it would not pay.
func (t *Tables) rememberedBytes() (size int64) {
	if len(t.form.Charges) == 0 || slices.ContainsFunc(t.form.Charges, func(c problem.Charge) bool {
		return c.Over != problem.MaxOver || c.By == problem.ByArc
	}) {
		return 0
	}
	const jobsBytes, pointBytes, reachBytes = 1024, 128, 40
	for origin, points := range t.Origins {
		size += int64(t.model.Tasks()*(8*t.Lanes(origin)+reachBytes) + pointBytes*len(points))
	}
	size = mostRemembered * (size + jobsBytes*int64(t.model.Tasks()))
	size += int64(unsafe.Sizeof(source{})) * int64(len(t.form.Charges)*t.model.Tasks()*t.model.Tasks())
	if size > mostRememberedBytes {
		return 0
	}
	return size
}

func bitsOf(values []float64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), 8*len(values))
}

// recall returns a task's jobs under the list, and prices them in place of the oldest if they are not remembered.
func (p *Pricer) recall(task int, plain *Jobs) *Jobs {
	ranked := p.findLeaders(task, plain)
	recent := p.recent[task]
	at := slices.IndexFunc(recent, func(j *Jobs) bool { return ranked && p.weighs(j) && slices.Equal(j.leaders, p.leaders) })
	if at < 0 {
		gathered := p.gatherLeaders(task, plain)
		at = slices.IndexFunc(recent, func(j *Jobs) bool { return p.weighs(j) && bytes.Equal(bitsOf(j.gathered), bitsOf(gathered)) })
		if at < 0 {
			at = p.remember(task, gathered)
			recent = p.recent[task]
		}
		recent[at].leaders = append(recent[at].leaders[:0], p.leaders...)
	}
	for ; at > 0; at-- {
		recent[at], recent[at-1] = recent[at-1], recent[at]
	}
	return recent[0]
}

// weighs reports whether the jobs were priced with the present weights.
func (p *Pricer) weighs(j *Jobs) bool { return j.fewest == p.fewest && j.most == p.most }

// remember prices a task's jobs, and returns their place among the recent ones.
func (p *Pricer) remember(task int, gathered []float64) int {
	if len(p.recent[task]) < mostRemembered {
		jobs := p.group(task)
		jobs.remembered = &remembered{reaches: make([]Reach, len(p.Origins))}
		p.recent[task] = append(p.recent[task], jobs)
	}
	at := len(p.recent[task]) - 1
	jobs := p.recent[task][at]
	jobs.gathered, jobs.fewest, jobs.most = append(jobs.gathered[:0], gathered...), p.fewest, p.most
	for origin := range jobs.reaches {
		jobs.reaches[origin].Costs = jobs.reaches[origin].Costs[:0]
	}
	p.priceSides(jobs, gathered)
	return at
}

// Remembers reports whether Reach serves the jobs.
func (j *Jobs) Remembers() bool { return j.remembered != nil && len(j.Groups) == 1 }

// Reach returns what holds until the next call of Jobs for that task.
func (p *Pricer) Reach(origin, to int, jobs *Jobs) *Reach {
	reach := &jobs.reaches[origin]
	if len(reach.Costs) == 0 {
		p.findReach(reach, origin, to, jobs)
	}
	return reach
}

func (p *Pricer) findReach(reach *Reach, origin, to int, jobs *Jobs) {
	lanes := p.Lanes(origin)
	reach.Costs = slices.Grow(reach.Costs, lanes)[:lanes]
	kernel.Fold(kernel.Sum, reach.Costs, p.Rows(p.Pair(origin, to), jobs), lanes, &jobs.Groups[0].Entries)
	reach.Least, reach.Most = kernel.Extremes(reach.Costs[:len(p.Origins[origin])])
}
