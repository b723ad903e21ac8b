package search

import (
	"math"
	"slices"

	"github.com/bnsolve/bnsolve/layer"
	"github.com/bnsolve/bnsolve/problem"
)

// improver is an iterated local search, which accepts worse routes as annealing does.
//
// Its ring has true costs only where the floors are exact and the same at every
// step. Elsewhere it has those that hold near the track that a round begins
// with. That is only a guide: each route is priced in full before it is offered.
type improver struct {
	*agent
	*ring
	// faithful says that the ring's costs hold for every route.
	faithful bool
	// ceiling is the cost above which a step is penalised, and scale is a usual step's.
	ceiling, scale float64
}

func (a *agent) improve() {
	// The user's functions are asked only about positions that can occur, which a fixed matrix would not keep to.
	if a.tasks < 3 || a.model.Problem.Cost.Model == problem.Custom {
		return
	}
	m := &improver{agent: a, ring: newRing(a.model.Order), faithful: a.floors.exact && a.floors.bands == 1}
	own := a.bestTrack(a.nearestRoute())
	for round := 0; a.goOn(); round++ {
		if standing := a.Standing(); standing.Tour != nil && (round == 0 || a.random.IntN(3) == 0) {
			own = a.trackOf(standing)
		}
		kicks := 10 * a.tasks
		if m.faithful {
			kicks *= 4 * a.restartEffort(round) / a.restartEffort(0)
		}
		if m.setCosts(own) {
			own = m.anneal(own.route, kicks)
		}
	}
}

func (m *improver) setCosts(t track) bool {
	pending, exits := layer.FullList(m.tasks), make([]int, m.nodes)
	for place, task := range t.route {
		exits[task] = t.exits[place+1]
	}
	exits[m.tasks] = t.exits[0]
	m.set(t.route)
	for place, from := range m.order[:m.nodes] {
		if place > 0 {
			pending.Remove(from)
		}
		for _, next := range m.nearest[from] {
			to, cost := int(next), &m.costs[from*m.nodes+int(next)]
			switch {
			case to == m.tasks:
				*cost = m.finish(from, exits[from], t.exits[0])
			case m.faithful:
				*cost = m.floors.row(1, from)[to]
			case !m.goOn():
				return false
			default:
				m.pricer.SetList(pending.With(to))
				*cost = m.priceBlock(from, to)[exits[to]*m.exits(from)+exits[from]]
			}
		}
	}
	m.penalise()
	m.sortNearest(m.random)
	return true
}

// penalise turns the costs into what the ring minimises. For the bottleneck that is only the excess of each step.
func (m *improver) penalise() {
	var steps []float64
	for place := range m.nodes {
		if cost := m.arc(place); cost > 0 && cost <= math.MaxFloat64 {
			steps = append(steps, cost)
		}
	}
	m.ceiling, m.scale = m.Search.ceiling(), 1
	if slices.Sort(steps); len(steps) > 0 {
		m.scale = steps[len(steps)/2]
	}
	dearest := 0.0
	for from, nearest := range m.nearest {
		row := m.costs[from*m.nodes:]
		for _, to := range nearest {
			cost := row[to]
			switch excess := min((cost-m.ceiling)/m.scale, 4); {
			case m.sum && cost > m.ceiling:
				row[to] = m.scale * float64(m.nodes) * (1 + excess)
			case cost > m.ceiling:
				row[to] = m.scale * (0.3 + excess)
			case !m.sum:
				row[to] = 0
			}
			dearest = max(dearest, row[to])
		}
	}
	m.noise = dearest * 1e-13
}

// anneal returns the best track that it meets, after leaving the one that it begins with.
func (m *improver) anneal(route []int, kicks int) track {
	m.set(route)
	for node := range m.nodes {
		m.wake(node)
	}
	m.descend(m.random)
	current, total := slices.Clone(m.route()), m.total
	best, bestTotal := slices.Clone(current), math.Inf(1)
	heat := m.scale * math.Exp2(-5*m.random.Float64())
	for kick := 0; kick < kicks && m.goOn() && m.ceiling == m.Search.ceiling(); kick++ {
		place, span := m.pickPlace(), 2+m.random.IntN(min(m.nodes, 30))
		for range 1 + m.random.IntN(3) {
			m.kick(m.random, place+m.random.IntN(span), span)
		}
		m.descend(m.random)
		if m.total > total+heat*(1-float64(kick)/float64(kicks))*m.random.ExpFloat64()+m.noise {
			m.set(current)
			continue
		}
		copy(current, m.route())
		m.set(current)
		if total = m.total; total < bestTotal || total == 0 && !m.faithful {
			copy(best, current)
			if bestTotal = total; !m.faithful || total == 0 || m.sum && total < m.cutoff() {
				m.offerRoute(best)
			}
		}
	}
	return m.offerRoute(best)
}

// pickPlace prefers, for the bottleneck, a step that is too dear.
func (m *improver) pickPlace() int {
	place := m.random.IntN(m.nodes)
	if !m.sum && m.random.IntN(2) == 0 {
		for tries := 0; tries < m.nodes && m.arc(place) == 0; tries++ {
			place = (place + 1) % m.nodes
		}
	}
	return place
}
