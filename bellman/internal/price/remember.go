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
	gathered     []float64
	fewest, most int
	reaches      [][]float64 // by origin, and empty if not known
}

// rememberedBytes returns the memory that remembering takes in each pricer, or 0 if it would not pay.
func (t *Tables) rememberedBytes() (size int64) {
	if len(t.form.Charges) == 0 || slices.ContainsFunc(t.form.Charges, func(c problem.Charge) bool {
		return c.Over != problem.MaxOver || c.By == problem.ByArc
	}) {
		return 0
	}
	const jobsBytes, pointBytes, sliceBytes = 1024, 128, 24
	for origin, points := range t.Origins {
		size += int64(t.model.Tasks()*(8*t.Lanes(origin)+sliceBytes) + pointBytes*len(points))
	}
	size = mostRemembered * (size + jobsBytes*int64(t.model.Tasks()))
	if size > mostRememberedBytes {
		return 0
	}
	return size
}

func bitsOf(values []float64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), 8*len(values))
}

// recall returns the jobs for the gathered terms, and prices them in place of the oldest if they are not remembered.
func (p *Pricer) recall(task int, gathered []float64) *Jobs {
	recent, at := p.recent[task], 0
	for ; at < len(recent); at++ {
		if r := recent[at].remembered; r.fewest == p.fewest && r.most == p.most &&
			bytes.Equal(bitsOf(r.gathered), bitsOf(gathered)) {
			break
		}
	}
	if at == len(recent) {
		if at < mostRemembered {
			recent = append(recent, p.group(task))
			p.recent[task], recent[at].remembered = recent, &remembered{reaches: make([][]float64, len(p.Origins))}
		}
		at = len(recent) - 1
		r := recent[at].remembered
		r.gathered, r.fewest, r.most = append(r.gathered[:0], gathered...), p.fewest, p.most
		for origin, reach := range r.reaches {
			r.reaches[origin] = reach[:0]
		}
		p.priceSides(recent[at], gathered)
	}
	for ; at > 0; at-- {
		recent[at], recent[at-1] = recent[at-1], recent[at]
	}
	return recent[0]
}

// Remembers reports whether Reach serves the jobs.
func (j *Jobs) Remembers() bool { return j.remembered != nil && len(j.Groups) == 1 }

// Reach returns, for each point x of the origin, the least of move[e][x] + the cost of the entry e.
func (p *Pricer) Reach(origin, to int, jobs *Jobs) []float64 {
	reach := &jobs.reaches[origin]
	if len(*reach) == 0 {
		lanes := p.Lanes(origin)
		*reach = slices.Grow(*reach, lanes)[:lanes]
		kernel.Fold(kernel.Sum, *reach, p.Rows(p.Pair(origin, to), jobs), lanes, &jobs.Groups[0].Entries)
	}
	return *reach
}
