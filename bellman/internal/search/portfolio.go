package search

import (
	"math"
	"time"

	"github.com/bnsolve/bnsolve/bellman/internal/fault"
	"github.com/bnsolve/bnsolve/bellman/internal/search/bottleneck"
	"github.com/bnsolve/bnsolve/bellman/internal/search/bound"
	"github.com/bnsolve/bnsolve/bellman/internal/search/bounded"
	"github.com/bnsolve/bnsolve/bellman/internal/search/core"
	"github.com/bnsolve/bnsolve/bellman/internal/search/local"
	"github.com/bnsolve/bnsolve/bellman/internal/search/total"
)

// The claims are those that did best on the public instances and on generated ones.
const (
	// major is for a strategy that is likely to end the search.
	even, major = 1.0, 6.0
	// Below provableGap a total may well be closed. Below narrowGap a proof is also the likeliest to find a better tour.
	provableGap, narrowGap = 0.06, 0.015
)

// portfolio starts the strategies.
func (s *Search) portfolio(w *core.Worker) {
	if w.Deadlocked {
		w.Prove(math.Inf(1))
		return
	}
	w.OfferRoute(w.NearestRoute())
	if fault.OnlyTables() {
		s.onlyTabulate(w)
		return
	}
	startLocalSearches(w) // they need no step bounds, which can take seconds
	w.Claim = core.Fixed(major)
	steps := bound.NewSteps(w, 0)
	if steps == nil {
		return
	}
	onEachCore(w, s.learning("lowering", bottleneck.NewLowering(steps)), core.Fixed(major), nil)
	w.Spawn(bottleneck.Striking{End: core.FromBase}, core.Fixed(even), nil)
	w.Spawn(bottleneck.Striking{End: core.FromFinish}, core.Fixed(even), nil)
	if w.Sum {
		s.proveTotal(w, steps)
	} else {
		s.proveBottleneck(w, steps)
	}
}

func (s *Search) proveBottleneck(w *core.Worker, steps *bound.Steps) {
	_, hardest := steps.HardestTask()
	w.Prove(hardest)
	w.Spawn(s.learning("raising", bottleneck.NewRaising(steps)), core.Fixed(2*even), nil)
	w.Spawn(bottleneck.NewCounting(steps), core.Fixed(major), nil)
	s.tabulate(w, steps, nil, core.Fixed(2*major))
}

func (s *Search) proveTotal(w *core.Worker, steps *bound.Steps) {
	if steps.Fixed() {
		w.Spawn(total.NewSubtours(steps), core.Fixed(even), nil)
		w.Spawn(total.NewSpanning(steps), core.Fixed(even), nil)
	}
	pool, record := bound.NewPool(w, steps), new(core.Record)
	if pool == nil {
		return
	}
	if pool.Graph().Hopeless {
		w.Prove(math.Inf(1))
	}
	outdone := func() bool { return pool.OutdoesNG(w.Incumbent().Value) }
	proving := byGap(w, earned(w, record))
	w.Spawn(s.learning("ng", total.NewNGAscent(pool)), unless(outdone, proving), record)
	if bound.ArcsServe(w.Instance) {
		w.Spawn(s.learning("pairs", total.NewPairAscent(pool)), byGap(w, core.Fixed(2*major)), nil)
	}
	w.Spawn(s.learning("beam", total.NewWidening(pool)), s.beamClaim(w, pool, proving, earned(w, record)), record)
	s.tabulate(w, steps, pool, tableClaim(w, pool))
}

// headStart is enough for the other strategies to prove a small problem, and spare it the disk. It is on each core.
const headStart = 150 * time.Millisecond

// tabulate makes the worker that of the bounded table.
func (s *Search) tabulate(w *core.Worker, steps *bound.Steps, pool *bound.Pool, claim core.Claim) {
	w.Claim = claim
	if s.resources.Shelf != nil && w.SleepUntil(headStart*time.Duration(w.Budget.Workers)) {
		bounded.New(s.resources.Shelf, steps, pool).Run(w)
	}
}

// onlyTabulate serves the tests of faults, whose problems any other strategy would prove first.
func (s *Search) onlyTabulate(w *core.Worker) {
	steps := bound.NewSteps(w, 0)
	var pool *bound.Pool
	if steps != nil && w.Sum {
		pool = bound.NewPool(w, steps)
	}
	if pool != nil && bound.ArcsServe(w.Instance) {
		w.Spawn(s.learning("pairs", total.NewPairAscent(pool)), core.Fixed(even), nil)
	}
	if !w.Stopped() {
		bounded.New(s.resources.Shelf, steps, pool).Run(w)
	}
}

// tableClaim leaves a narrow gap under lists to the beam at first. That prices only the steps that it takes, and mostly ends it.
func tableClaim(w *core.Worker, pool *bound.Pool) core.Claim {
	const beamFirst = 4 * time.Second // on each core
	usual := byGap(w, core.Fixed(major))
	return func() float64 {
		now := w.Incumbent()
		if pool.Lists() != nil && now.Bound >= now.Value*(1-narrowGap) && w.Clock() < beamFirst*time.Duration(w.Budget.Workers) {
			return even
		}
		return usual()
	}
}

// beamClaim lets the beam prove for as long as it outruns the table, and otherwise find tours. A table on one matrix is
// quicker from the start. Any other runs from the finish, and the beam from the base: either may then be far better.
func (s *Search) beamClaim(w *core.Worker, pool *bound.Pool, proving, finding core.Claim) core.Claim {
	const headStarts = 4
	const manyTasks = 128 // beyond which a table has too many layers to get through soon
	return func() float64 {
		switch {
		case pool.Promise.Load() == bound.Raw:
			return finding() / 2
		case s.resources.Shelf == nil || w.Clock() < headStarts*headStart*time.Duration(w.Budget.Workers):
			return proving()
		case pool.BeamLeads() || w.Tasks > manyTasks:
			return max(proving(), finding())
		case pool.Lists() != nil:
			return max(proving()/2, finding())
		}
		return finding()
	}
}

func startLocalSearches(w *core.Worker) {
	const mostAnnealed = 200 // tasks. Beyond them one round of annealing takes long, and quicker moves help meanwhile
	if w.Tasks < 3 {
		return
	}
	// The user's functions are asked only about positions that can occur, which a fixed matrix would not keep to.
	if w.Form.BySize() || w.Tasks > mostAnnealed && !w.Form.Opaque {
		findTours(w, local.Exchanging{}, core.Fixed(0.5))
	}
	w.Spawn(core.StrategyFunc(func(w *core.Worker) {
		if !w.Form.BySize() {
			if nearness := local.NewNearness(w); nearness != nil {
				findTours(w, local.NewAnnealing(nearness), warmingUp(w))
			}
		} else if ruining := local.NewRuining(w); ruining != nil {
			findTours(w, ruining, core.Fixed(0.5))
		}
	}), core.Fixed(major), nil)
}

// findTours runs a local search with a part of the claim that it earns.
func findTours(w *core.Worker, strategy core.Strategy, part core.Claim) {
	record := new(core.Record)
	claim := earned(w, record)
	onEachCore(w, strategy, func() float64 { return part() * claim() }, record)
}

// warmingUp favours the annealing for about as long as it takes to settle.
func warmingUp(w *core.Worker) core.Claim {
	const favour, settlingOfHundred, longest = 4, 15.0, 120.0 // seconds
	settling := min(settlingOfHundred*math.Pow(float64(w.Tasks)/100, 3), longest)
	return func() float64 { return 1 + favour/(1+math.Pow(w.Clock().Seconds()/settling, 2)) }
}

func onEachCore(w *core.Worker, strategy core.Strategy, claim core.Claim, record *core.Record) {
	for range w.Budget.Workers {
		w.Spawn(strategy, claim, record)
	}
}

// earned gives a strategy more time while it is the one that finds tours. Successes fade as the search grows older.
func earned(w *core.Worker, success *core.Record) core.Claim {
	const grace = 200 * time.Millisecond // every strategy begins as a winner
	return func() float64 {
		recency := float64(success.At()+grace) / float64(w.Clock()+grace)
		return even + (major-even)*math.Sqrt(recency)
	}
}

// byGap gives a proof more time the nearer it is, and otherwise the usual claim.
func byGap(w *core.Worker, usual core.Claim) core.Claim {
	return func() float64 {
		switch now := w.Incumbent(); {
		case now.Bound >= now.Value*(1-narrowGap):
			return 5 * major
		case now.Bound >= now.Value*(1-provableGap):
			return 2 * major
		}
		return usual()
	}
}

// unless leaves a strategy next to no time while another one outdoes it.
func unless(outdone func() bool, usual core.Claim) core.Claim {
	return func() float64 {
		if outdone() {
			return even / 2
		}
		return usual()
	}
}
