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

// lowerThreshold walks the top probe from both ends. For totals it serves only until there is a tour.
func (a *agent) lowerThreshold() {
	var walks [2]*walk
	for run := 0; a.goOn() && (!a.sum || a.Standing().Tour == nil); run++ {
		end := run % 2
		if p := a.currentTop(); walks[end] == nil || walks[end].probe != p {
			walks[end] = a.newWalk(p, end)
		}
		if walks[end].run(a.restartEffort(run/2)) == noWay {
			a.prove(math.Inf(1))
		}
	}
}

// raiseThreshold bisects between the bound and the best tour. A probe that stays
// undecided counts as too high, until the next round tries with more effort.
func (a *agent) raiseThreshold() {
	const undecidedPerRound = 4
	scale := a.dearestFloor()
	for runs := 1; a.goOn(); runs *= 3 {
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
	walks := [2]*walk{a.newWalk(p, 0), a.newWalk(p, 1)}
	for run := 0; run < 2*runs && a.goOn() && p.threshold <= a.ceiling(); run++ {
		switch walks[run%2].run(a.restartEffort(run / 2)) {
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
