package bottleneck

import (
	"math"
	"sync/atomic"

	"github.com/bnsolve/bnsolve/bellman/internal/search/bound"
	"github.com/bnsolve/bnsolve/bellman/internal/search/core"
)

// Raising bisects between the bound and the best tour. A decision that stays
// undecided counts as too high, until the next round tries with more effort.
type Raising struct {
	steps *bound.Steps
	// runs is how many each decision of this round gets.
	runs atomic.Int64
}

const (
	firstRuns = 2
	// Each round has so many times the runs of the last, and so is most of the work so far.
	moreRuns = 3
	// After so many halvings, what is left of the gap is too little to be worth a proof at this effort.
	undecidedPerRound = 4
	// Without a tour, the threshold rises by at most this factor.
	stride = 4
)

// NewRaising returns the strategy.
func NewRaising(steps *bound.Steps) *Raising {
	r := &Raising{steps: steps}
	r.runs.Store(firstRuns)
	return r
}

// Run makes round after round.
func (r *Raising) Run(w *core.Worker) {
	scale := r.steps.Largest()
	for w.GoOn() {
		r.round(w, scale)
		r.runs.Store(min(moreRuns*r.runs.Load(), math.MaxInt32))
	}
}

func (r *Raising) round(w *core.Worker, scale float64) {
	high := w.Ceiling()
	for undecided := 0; undecided < undecidedPerRound && w.GoOn(); {
		low := w.Incumbent().Bound
		high = min(high, w.Ceiling())
		if low > high {
			return
		}
		threshold := low + (min(high, stride*low+scale)-low)/2
		if w.Form.Whole {
			threshold = math.Floor(threshold)
		}
		if !r.decide(w, newDecision(w, r.steps, threshold, newMemos(w.Tasks, w.Budget.Memo/4))) {
			high = math.Nextafter(threshold, -1)
			undecided++
		}
	}
}

// decide reports whether the decision has raised the bound or found a tour.
func (r *Raising) decide(w *core.Worker, d *decision) bool {
	var both walks
	both.aim(w, d)
	for runs := r.runs.Load(); runs > 0 && w.GoOn() && d.threshold <= w.Ceiling(); runs-- {
		switch both.run() {
		case noWay:
			w.Prove(d.proved())
			return true
		case found:
			return true
		case undecided:
		}
	}
	return false
}

// Save keeps the effort that the rounds have reached.
func (r *Raising) Save() []byte { return core.Pack(new(r.runs.Load())) }

// Restore goes on with that effort.
func (r *Raising) Restore(data []byte) {
	var runs int64
	if core.Unpack(data, &runs) {
		r.runs.Store(min(max(runs, firstRuns), math.MaxInt32))
	}
}
