package total

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/bnsolve/bnsolve/bellman/internal/search/bound"
	"github.com/bnsolve/bnsolve/bellman/internal/search/core"
)

// Subtours is branch and bound on the assignment bound (Carpaneto and Toth 1980, DOI 10.1287/mnsc.26.7.736).
// An assignment that is no tour has a conflict: a ring that misses the terminal, or a way from a receiver to its sender.
// Each branch forbids one arc of the conflict, and fixes those before it. That solves hundreds
// of tasks at once where the costs are far from symmetric and the precedences are few.
type Subtours struct {
	steps    *bound.Steps
	assigner *bound.Assigner
	// until is the age at which it gives up.
	until time.Duration
}

// branchingPatience is how long a branch and bound goes on without a better tour. Where it wins, it takes a fraction of that.
const branchingPatience = time.Second

// NewSubtours returns the strategy, which needs step bounds that are Fixed.
func NewSubtours(steps *bound.Steps) *Subtours { return &Subtours{steps: steps} }

// Run branches until it has a proof, or has lost patience.
func (s *Subtours) Run(w *core.Worker) {
	s.assigner = bound.NewAssigner(s.steps, bound.NewGraph(w, s.steps, w.Order, w.Ceiling()))
	s.until = w.Age() + branchingPatience
	root := s.assigner.Solve(w.GoOn)
	w.Prove(root.Total)
	if s.branch(w, root) {
		w.Prove(math.Inf(1))
	}
}

// branch reports whether it has searched all below the assignment.
func (s *Subtours) branch(w *core.Worker, x *bound.Assignment) bool {
	if x.Total >= w.Cutoff() {
		return true
	}
	conflict, route := s.conflict(x)
	if route != nil {
		w.OfferRoute(route)
		s.until = w.Age() + branchingPatience
		return true
	}
	type child struct {
		*bound.Assignment
		forbidden int
	}
	var children []child
	for i, from := range conflict {
		if !w.GoOn() || w.Age() > s.until {
			return false
		}
		s.restrict(x, conflict[:i+1], func() {
			if y := s.assigner.Reassign(x, from, w.Cutoff()); y != nil {
				children = append(children, child{y, i})
			}
		})
	}
	slices.SortStableFunc(children, func(p, q child) int { return cmp.Compare(p.Total, q.Total) })
	searched := true
	for i := 0; i < len(children) && searched; i++ {
		s.restrict(x, conflict[:children[i].forbidden+1], func() { searched = s.branch(w, children[i].Assignment) })
	}
	return searched
}

// restrict forbids the arc from the last of the nodes, and fixes those from the others, for the time of a call.
func (s *Subtours) restrict(x *bound.Assignment, nodes []int, call func()) {
	last := nodes[len(nodes)-1]
	arc := &s.assigner.Costs[last*s.steps.Nodes+x.Target[last]]
	set := func(cost float64, fixed bool) {
		*arc = cost
		for _, from := range nodes[:len(nodes)-1] {
			s.assigner.Fixed[x.Target[from]] = fixed
		}
	}
	defer set(*arc, false)
	set(math.Inf(1), true)
	call()
}

// conflict returns the sources of the free arcs of the conflict that has the fewest, or else the route.
func (s *Subtours) conflict(x *bound.Assignment) (fewest, route []int) {
	seen, found := make([]bool, s.steps.Nodes), false
	consider := func(sources []int) {
		free := slices.DeleteFunc(slices.Clone(sources), func(from int) bool { return s.assigner.Fixed[x.Target[from]] })
		if !found || len(free) < len(fewest) {
			fewest, found = free, true
		}
	}
	for first := s.steps.Tasks; first >= 0; first-- {
		var ring []int
		for node := first; !seen[node]; node = x.Target[node] {
			seen[node] = true
			ring = append(ring, node)
		}
		if first == s.steps.Tasks {
			route = ring[1:]
		} else if ring != nil {
			consider(ring)
		}
	}
	for i, receiver := range route {
		if senders := s.steps.Order.Earlier(receiver); senders.Len() > 0 {
			if gap := slices.IndexFunc(route[i:], senders.Has); gap > 0 {
				consider(route[i : i+gap])
			}
		}
	}
	if found {
		return fewest, nil
	}
	return nil, route
}
