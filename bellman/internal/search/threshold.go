package search

import (
	"math"
	"math/bits"
	"sync"
)

// topProbe asks for any tour that is better than the best one. Its threshold
// only falls, and what is dead stays dead under a lower one, so its memos last.
type topProbe struct {
	sync.Mutex
	probe *probe
}

func (s *Search) currentTop() *probe {
	s.top.Lock()
	defer s.top.Unlock()
	switch old, ceiling := s.top.probe, s.ceiling(); {
	case old == nil && s.sum: // the larger share is the branching's
		s.top.probe = s.newProbe(ceiling, s.newMemos(s.shares.memo/4))
	case old == nil:
		s.top.probe = s.newProbe(ceiling, s.newMemos(s.shares.memo))
	case ceiling < old.threshold:
		s.top.probe = s.newProbe(ceiling, old.dead)
	}
	return s.top.probe
}

// restartEffort follows Luby's sequence 1, 1, 2, 1, 1, 2, 4, … Short runs find
// tours, and ever longer ones end a proof even if the memo forgets.
func (s *Search) restartEffort(run int) int {
	for run++; run&(run+1) != 0; {
		run -= 1<<(bits.Len(uint(run))-1) - 1
	}
	return (run + 1) / 2 * (16*s.tasks + 256)
}

// walks are those of one agent through one probe, from both ends.
type walks struct {
	*agent
	from  [2]*walk
	runs  [2]int
	spent [2]float64
	// price is what effort counts for at each end. The narrower end gets up to eight times as much.
	price [2]float64
}

func (w *walks) aim(p *probe) {
	if w.from[0] == nil || w.from[0].probe != p {
		tilt := math.Pow(p.ends[0].breadth()/p.ends[1].breadth(), 3)
		w.from, w.price = [2]*walk{w.newWalk(p, 0), w.newWalk(p, 1)}, [2]float64{min(max(tilt, 1.0/8), 8), 1}
	}
}

// run makes one run from the end whose turn it is.
func (w *walks) run() outcome {
	end := 0
	if w.spent[1] < w.spent[0] {
		end = 1
	}
	effort := w.restartEffort(w.runs[end])
	w.runs[end]++
	w.spent[end] += w.price[end] * float64(effort)
	return w.from[end].run(effort)
}

// lowerThreshold walks the top probe. For totals it serves only until there is a tour.
func (a *agent) lowerThreshold() {
	w := walks{agent: a}
	for a.goOn() && (!a.sum || a.Standing().Tour == nil) {
		if w.aim(a.currentTop()); w.run() == noWay {
			a.prove(math.Inf(1))
		}
	}
}

// raiseThreshold bisects between the bound and the best tour. A probe that stays
// undecided counts as too high, until the next round tries with more effort.
func (a *agent) raiseThreshold() {
	const undecidedPerRound = 4
	scale := a.dearestFloor()
	for runs := 2; a.goOn(); runs *= 3 {
		high := a.ceiling()
		for undecided := 0; undecided < undecidedPerRound && a.goOn(); {
			low := a.Standing().Bound
			if high = min(high, a.ceiling()); low > high {
				break
			}
			threshold := low + (min(high, 4*low+scale)-low)/2
			if a.whole {
				threshold = math.Floor(threshold)
			}
			if p := a.newProbe(threshold, a.newMemos(a.shares.memo/4)); !a.decide(p, runs) {
				high, undecided = math.Nextafter(threshold, -1), undecided+1
			}
		}
	}
}

// decide reports whether the probe has raised the bound or found a tour.
func (a *agent) decide(p *probe, runs int) bool {
	w := walks{agent: a}
	for w.aim(p); runs > 0 && a.goOn() && p.threshold <= a.ceiling(); runs-- {
		switch w.run() {
		case noWay:
			a.prove(p.bound())
			return true
		case found:
			return true
		case undecided:
		}
	}
	return false
}

// dearestFloor gives the scale of the costs while there is no tour.
func (s *Search) dearestFloor() (dearest float64) {
	for _, floor := range s.floors.costs {
		if floor > dearest && floor <= math.MaxFloat64 {
			dearest = floor
		}
	}
	return dearest
}
