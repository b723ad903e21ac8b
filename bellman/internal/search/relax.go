package search

import (
	"math"
	"slices"
)

// relaxation bounds the total of the rest of a tour.
//
// Each task pays a prize when it is visited. The rest of a tour is a walk of the
// right length over the floors that never turns straight back, and it collects
// the prizes of just the pending tasks. So it costs at least the cheapest such
// walk net of prizes, plus those prizes. That holds for any prizes.
type relaxation struct {
	prizes []float64
	// walks has the cheapest net walk to the finish, by place and node, less a margin for rounding.
	walks []float64
	// allPrizes is the sum of the prizes, and bound is the bound on a whole tour.
	allPrizes, bound float64
}

func (r *relaxation) from(place int) []float64 { return r.walks[place*len(r.prizes):][:len(r.prizes)] }

// ascent improves the prizes by subgradient steps, towards a walk that visits each task once.
type ascent struct {
	*agent
	ceiling           float64
	placed            [][]int
	prizes, direction []float64
	pace              float64
	stalled           int
	best              *relaxation
	// ways has, by place and node, the best walk and the best one that goes to another node first.
	ways [][2]way
}

type way struct {
	cost float64
	next int
}

func (a *agent) newAscent(ceiling float64) *ascent {
	nodes := a.tasks + 1
	s := &ascent{agent: a, ceiling: ceiling, pace: 1, prizes: a.assignmentPrizes(ceiling), direction: make([]float64, nodes), ways: make([][2]way, (nodes+1)*nodes)}
	forward := a.newGraph(ceiling).ends[0]
	for place := range nodes + 1 {
		s.placed = append(s.placed, slices.Collect(forward.placed.at(place).All()))
	}
	return s
}

// climb takes so many steps, unless the prizes have settled.
func (s *ascent) climb(steps int) {
	const patience, slowest = 20, 1e-4
	for ; steps > 0 && s.pace > slowest; steps-- {
		r := s.relax()
		if r == nil {
			return
		}
		if s.stalled++; s.best == nil || r.bound > s.best.bound {
			s.best, s.stalled = r, 0
			if s.sum {
				s.relaxed.Store(r)
				s.prove(r.bound)
			}
		} else if s.stalled == patience {
			s.pace, s.stalled = s.pace*0.6, 0
		}
		if math.IsInf(r.bound, 1) || !s.step(r.bound) {
			s.pace = 0
		}
	}
}

func (s *ascent) relax() *relaxation {
	nodes, none := s.tasks+1, way{math.Inf(1), -1}
	r := &relaxation{prizes: slices.Clone(s.prizes), walks: make([]float64, len(s.ways))}
	largest := 0.0
	for _, prize := range s.prizes {
		r.allPrizes, largest = r.allPrizes+prize, max(largest, math.Abs(prize))
	}
	// Each of some 3·N additions may be off by a rounding of up to N prizes. prove allows for the costs.
	margin := 4e-16 * float64(nodes*nodes) * largest
	fill(r.walks, math.Inf(1))
	fill(s.ways, [2]way{none, none})
	s.ways[nodes*nodes+s.tasks][0].cost = 0
	for place := s.tasks; place >= 0; place-- {
		after := s.ways[(place+1)*nodes:][:nodes]
		for _, from := range s.placed[place] {
			floors, first, second := s.floors.row(place+1, from), none, none
			for _, to := range s.placed[place+1] {
				onward := &after[to][0]
				if onward.next == from && place > 0 {
					onward = &after[to][1]
				}
				if cost := floors[to] - s.prizes[to] + onward.cost; cost < second.cost && floors[to] <= s.ceiling {
					if second = (way{cost, to}); cost < first.cost {
						first, second = second, first
					}
				}
			}
			s.ways[place*nodes+from], r.from(place)[from] = [2]way{first, second}, first.cost-margin
		}
		if !s.goOn() {
			return nil
		}
	}
	r.bound = r.from(0)[s.tasks] + r.allPrizes
	return r
}

// step raises the prizes of the tasks that the best walk misses, and lowers those
// that it repeats. It reports whether there is anything to change.
func (s *ascent) step(bound float64) bool {
	const inertia = 0.7
	nodes := s.tasks + 1
	missed := make([]float64, s.tasks)
	fill(missed, 1)
	for place, previous, node := 0, -1, s.tasks; place < s.tasks; place++ {
		ways := s.ways[place*nodes+node]
		next := ways[0].next
		if next == previous && place > 1 {
			next = ways[1].next
		}
		previous, node = node, next
		missed[node]--
	}
	var length float64
	for task, m := range missed {
		s.direction[task] = inertia*s.direction[task] + m
		length += s.direction[task] * s.direction[task]
	}
	target := 1.2 * s.best.bound
	if s.sum && (target <= 0 || s.Standing().Value < target) {
		target = s.Standing().Value
	}
	if length == 0 || !(target > bound) || math.IsInf(target, 1) {
		return false
	}
	for task := range missed {
		s.prizes[task] += s.pace * (target - s.best.bound) / length * s.direction[task]
	}
	return true
}
