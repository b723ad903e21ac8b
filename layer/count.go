package layer

import (
	"math/big"
	"math/bits"
	"slices"
)

// Size is the size of a whole table.
type Size struct {
	Lists, Cells, Values *big.Int
	// Exact is false when counting ran out of effort. The numbers are then lower bounds.
	Exact bool
}

// Count sizes the table without enumerating it. exits[t] is the number of exit
// points of task t, and effort bounds the number of parts that are split.
//
// A feasible list K is fixed by J(K), which is an antichain of the order, so
// this counts antichains. Unrelated parts multiply, parts in series add, and
// what is left is split on one task: antichains with it, and without it.
func (o *Order) Count(exits []int, effort int) Size {
	n := o.Tasks()
	c := counter{order: o, exits: exits, effort: effort, exact: true, known: map[string]tally{},
		related: newLists(n, n), unrelated: newLists(n, n)}
	all := FullList(n)
	for t := range n {
		c.related[t].AddAll(o.earlier[t])
		c.related[t].AddAll(o.later[t])
		c.unrelated[t].AddAll(all)
		c.unrelated[t].RemoveAll(c.related[t])
		c.unrelated[t].Remove(t)
	}
	// The last layer holds one value, at the base.
	total := c.count(all).plus(newTally(0, 1, 1))
	return Size{Lists: total.lists, Cells: total.cells, Values: total.values, Exact: c.exact}
}

// tally counts antichains, their members, and their members' exit points.
type tally struct{ lists, cells, values *big.Int }

func newTally(lists, cells, values int) tally {
	return tally{big.NewInt(int64(lists)), big.NewInt(int64(cells)), big.NewInt(int64(values))}
}

func (a tally) plus(b tally) tally {
	add := func(x, y *big.Int) *big.Int { return new(big.Int).Add(x, y) }
	return tally{add(a.lists, b.lists), add(a.cells, b.cells), add(a.values, b.values)}
}

// times joins each antichain of a with each of b.
func (a tally) times(b tally) tally {
	cross := func(x, y *big.Int) *big.Int {
		left := new(big.Int).Mul(x, b.lists)
		return left.Add(left, new(big.Int).Mul(a.lists, y))
	}
	return tally{new(big.Int).Mul(a.lists, b.lists), cross(a.cells, b.cells), cross(a.values, b.values)}
}

type counter struct {
	order              *Order
	related, unrelated []List
	exits              []int
	known              map[string]tally
	effort             int
	exact              bool
}

func (c *counter) count(tasks List) tally {
	total := newTally(1, 0, 0)
	for _, part := range components(tasks, c.related) {
		total = total.times(c.countConnected(part))
	}
	return total
}

func (c *counter) countConnected(tasks List) tally {
	if tasks.Len() == 1 {
		return newTally(2, 1, c.exits[first(tasks)])
	}
	key := string(tasks.appendKey(nil))
	total, ok := c.known[key]
	if ok {
		return total
	}
	if c.effort <= 0 {
		c.exact = false
		return c.countByDepth(tasks)
	}
	c.effort--
	if stages := components(tasks, c.unrelated); len(stages) > 1 {
		total = newTally(1-len(stages), 0, 0) // every stage counts the empty antichain
		for _, stage := range stages {
			total = total.plus(c.count(stage))
		}
	} else {
		pivot := c.mostRelated(tasks)
		rest := tasks.Without(pivot)
		total = c.count(rest)
		rest.RemoveAll(c.related[pivot])
		total = total.plus(c.count(rest).times(newTally(1, 1, c.exits[pivot])))
	}
	c.known[key] = total
	return total
}

// countByDepth is a lower bound: it counts only antichains whose members have equal depth.
func (c *counter) countByDepth(tasks List) tally {
	total := newTally(1, 0, 0)
	for rest := slices.Clone(tasks); rest.Len() > 0; {
		level := newTally(1, 0, 0)
		for _, t := range c.order.Next(rest) {
			level = level.times(newTally(2, 1, c.exits[t]))
			rest.Remove(t)
		}
		total = total.plus(level).plus(newTally(-1, 0, 0))
	}
	return total
}

func (c *counter) mostRelated(tasks List) int {
	best, most := 0, -1
	for t := range tasks.All() {
		degree := 0
		for i, w := range tasks {
			degree += bits.OnesCount64(w & c.related[t][i])
		}
		if degree > most {
			best, most = t, degree
		}
	}
	return best
}

// components splits the tasks into the connected parts of a graph.
func components(tasks List, neighbours []List) []List {
	var parts []List
	rest, frontier := slices.Clone(tasks), make(List, len(tasks))
	for seed := first(rest); seed >= 0; seed = first(rest) {
		part := make(List, len(tasks))
		rest.Remove(seed)
		for t := seed; t >= 0; t = first(frontier) {
			frontier.Remove(t)
			part.Add(t)
			for i, w := range neighbours[t] {
				frontier[i] |= w & rest[i]
				rest[i] &^= w
			}
		}
		parts = append(parts, part)
	}
	return parts
}

// first returns the lowest task of the list, or -1.
func first(l List) int {
	for t := range l.All() {
		return t
	}
	return -1
}
