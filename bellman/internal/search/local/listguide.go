package local

import (
	"cmp"
	"math"
	"slices"

	"github.com/bnsolve/bnsolve/bellman/internal/price"
	"github.com/bnsolve/bnsolve/bellman/internal/search/core"
	"github.com/bnsolve/bnsolve/layer"
	"github.com/bnsolve/bnsolve/problem"
)

// listGuide prices arcs under a form with terms. An arc is tabled when it is first used: at the points
// that are best then, with a value for each task. Its cost under any list is then the true one at those points.
type listGuide struct {
	*core.Valuer
	points *arcPoints
	groups []group
	// The weights are by place.
	leaveWeight, moveWeight, enterWeight []float64
	// big stands for a forbidden value.
	big  float64
	arcs map[int]*tabledArc
	// recent spares small problems the map. It is by source and target, or nil.
	recent       []*tabledArc
	room         int
	values, sums []float64
}

// group is pieces that are priced as one.
type group struct {
	pieces                    []core.Piece
	earlier, leaving, maximum bool
	// weight is by place. It is 1 if the pieces' weights are in their values.
	weight []float64
	merged bool
	// byTask, if set, has the values of a sum that is the same at all points, but for its scale.
	// before is then its sum up to each place of the trial.
	byTask, before []float64
}

type tabledArc struct {
	link                 core.Link
	leave, travel, enter float64
	parts                []part
}

// part is a group on one arc. own joins the values of the arc's two tasks, and all is the sum of the others'.
type part struct {
	own, all, scale float64
	values          []float32
	// descending has the tasks of a maximum by their values.
	descending []int16
}

func newListGuide(w *core.Worker, points *arcPoints, big float64) *listGuide {
	n := w.Tasks
	g := &listGuide{Valuer: w.NewValuer(), points: points, big: big, values: make([]float64, n), sums: make([]float64, n)}
	weights := func(weight *problem.Weight, leaving bool) []float64 {
		byPlace := make([]float64, n+2)
		for place := range byPlace {
			byPlace[place] = w.WeightAt(weight, place, leaving)
		}
		return byPlace
	}
	g.leaveWeight, g.enterWeight = weights(w.Form.JobWeight, true), weights(w.Form.JobWeight, false)
	g.moveWeight = weights(w.Form.MoveWeight, false)
	stepsCount := !w.Sum || !math.IsInf(w.Limit, 1)
	for _, p := range w.Pieces() {
		next := group{pieces: []core.Piece{p}, earlier: p.Earlier(), leaving: p.Leaving, maximum: p.Over == problem.MaxOver}
		next.weight = weights(p.Weight, p.Leaving)
		switch {
		case next.maximum:
		case p.By == problem.ByTask && w.Model.Problem.Rest == nil:
			next.byTask, next.before = g.valuesByTask(p), make([]float64, n+2)
		case !w.Varies(p.Weight):
			next.merged, next.leaving, next.weight = true, p.Leaving && stepsCount, slices.Repeat([]float64{1}, n+2)
		}
		same := slices.IndexFunc(g.groups, func(old group) bool {
			return old.merged && next.merged && old.earlier == next.earlier && old.leaving == next.leaving
		})
		if same >= 0 {
			g.groups[same].pieces = append(g.groups[same].pieces, p)
		} else {
			g.groups = append(g.groups, next)
		}
	}
	g.room = int(w.Budget.Guide/int64(w.Budget.Workers))/(128+len(g.groups)*(80+6*n)) + 2*n
	g.forget()
	return g
}

func (g *listGuide) valuesByTask(p core.Piece) []float64 {
	values := make([]float64, g.Tasks+1)
	p.At(values, problem.Point{}, problem.Point{}, slices.Collect(layer.FullList(g.Tasks).All()))
	for task, v := range values {
		if math.IsInf(v, 1) { // which the order has made a precedence
			values[task] = 0
		}
	}
	return values
}

func (g *listGuide) forget() {
	const mostRecent = 1 << 18
	g.arcs = map[int]*tabledArc{}
	if nodes := g.Tasks + 1; nodes*nodes <= mostRecent {
		g.recent = make([]*tabledArc, nodes*nodes)
	}
}

func (g *listGuide) arcAt(t *trial, place int) *tabledArc {
	key := t.route[place-1]*(g.Tasks+1) + t.route[place]
	if g.recent != nil && g.recent[key] != nil {
		return g.recent[key]
	}
	if g.arcs[key] == nil {
		if len(g.arcs) >= g.room {
			g.forget()
		}
		link := g.points.link(t.route[place-1], t.route[place], func(l core.Link) float64 { return g.trueCost(t, place, l) })
		g.arcs[key] = g.table(link)
	}
	if g.recent != nil {
		g.recent[key] = g.arcs[key]
	}
	return g.arcs[key]
}

// follow drops the arcs whose points have changed.
func (g *listGuide) follow(*trial) {
	for key, a := range g.arcs {
		if !g.points.holds(a.link) {
			delete(g.arcs, key)
			if g.recent != nil {
				g.recent[key] = nil
			}
		}
	}
}

// trueCost prices a link at a place of the trial, without a table.
func (g *listGuide) trueCost(t *trial, place int, l core.Link) float64 {
	leave, travel, enter := g.Own(l)
	cost := g.leaveWeight[place]*leave + problem.Times(g.moveWeight[place], travel) + g.enterWeight[place]*enter
	for _, group := range g.groups {
		side := t.route[place-1 : g.Tasks+1]
		if group.earlier {
			side = t.route[1 : place+1]
		}
		for _, p := range group.pieces {
			g.Values(g.values, p, l)
			joined := 0.0
			for _, task := range side {
				if task < g.Tasks {
					joined = price.OpOf(p.Charge).Join(joined, g.values[task])
				}
			}
			cost += problem.Times(g.WeightAt(p.Weight, place, p.Leaving), joined)
		}
	}
	return cost + g.points.finish(l)
}

func (g *listGuide) table(l core.Link) *tabledArc {
	a := &tabledArc{link: l, parts: make([]part, len(g.groups))}
	a.leave, a.travel, a.enter = g.Own(l)
	a.travel = min(a.travel+g.points.finish(l), math.MaxFloat64)
	for i := range g.groups {
		group, part := &g.groups[i], &a.parts[i]
		if group.byTask != nil {
			part.scale = min(g.Scale(group.pieces[0], l), g.big)
			continue
		}
		clear(g.sums)
		for _, p := range group.pieces {
			weight := 1.0
			if group.merged {
				weight = p.Weight.At(1, g.Tasks)
			}
			g.Values(g.values, p, l)
			for task, v := range g.values {
				g.sums[task] += problem.Times(weight, v)
			}
		}
		part.fill(g.sums, l, group.maximum, g.big)
	}
	return a
}

func (p *part) fill(values []float64, l core.Link, maximum bool, big float64) {
	p.values = make([]float32, len(values))
	for task, v := range values {
		if math.IsInf(v, 1) {
			v = big
		}
		switch {
		case task != l.From.Task && task != l.To:
			p.values[task] = float32(v)
			p.all += float64(p.values[task])
		case maximum:
			p.own = max(p.own, v)
		default:
			p.own += v
		}
		if maximum {
			p.descending = append(p.descending, int16(task))
		}
	}
	slices.SortFunc(p.descending, func(a, b int16) int { return cmp.Compare(p.values[b], p.values[a]) })
}

func (g *listGuide) reach() int { return 0 }

func (g *listGuide) price(t *trial, first, last int) {
	g.sumByTask(t, first, last)
	for place := first; place <= last; place++ {
		a := g.arcAt(t, place)
		in, out := g.enterWeight[place]*a.enter+a.travel, g.leaveWeight[place]*a.leave
		if place <= g.Tasks && a.travel < math.MaxFloat64 {
			in = g.enterWeight[place]*a.enter + g.moveWeight[place]*a.travel
		}
		for i := range g.groups {
			group := &g.groups[i]
			cost := group.weight[place] * group.join(&a.parts[i], t, place)
			if group.leaving {
				out += cost
			} else {
				in += cost
			}
		}
		t.in[place], t.out[place-1] = in, out
	}
}

// undo follows the return of a window to what it was.
func (g *listGuide) undo(t *trial, first, last int) { g.sumByTask(t, first, last) }

func (g *listGuide) sumByTask(t *trial, first, last int) {
	for i := range g.groups {
		if group := &g.groups[i]; group.byTask != nil {
			for place := first; place <= last; place++ {
				group.before[place] = group.before[place-1] + group.byTask[t.route[place]]
			}
		}
	}
}

// join returns the group's sum or maximum on the arc into a place.
func (g *group) join(p *part, t *trial, place int) float64 {
	tasks := len(t.route) - 2
	if g.byTask != nil {
		step := place - int(core.One(g.leaving))
		switch g.pieces[0].Of {
		case problem.DoneTasks:
			return p.scale * g.before[max(step-1, 0)]
		case problem.LeftTasks:
			return p.scale * (g.before[tasks] - g.before[step])
		}
		return p.scale * (g.before[tasks] - g.before[max(step-1, 0)])
	}
	side, other := t.route[min(place, tasks)+1:tasks+1], t.route[1:max(place-1, 1)]
	if g.earlier {
		side, other = other, side
	}
	switch {
	case g.maximum:
		return max(p.own, float64(p.largest(side, t, place, g.earlier)))
	case len(other) < len(side):
		return p.own + p.all - p.sum(other)
	}
	return p.own + p.sum(side)
}

func (p *part) sum(tasks []int) float64 {
	var even, odd float64
	for ; len(tasks) >= 2; tasks = tasks[2:] {
		even += float64(p.values[tasks[0]])
		odd += float64(p.values[tasks[1]])
	}
	if len(tasks) > 0 {
		even += float64(p.values[tasks[0]])
	}
	return even + odd
}

// largest goes through a short side, and otherwise down the values until it meets the side.
func (p *part) largest(side []int, t *trial, place int, earlier bool) (most float32) {
	const short = 8
	if len(side) <= short {
		for _, task := range side {
			most = max(most, p.values[task])
		}
		return most
	}
	for _, task := range p.descending {
		if (t.place[task] < place) == earlier {
			return p.values[task]
		}
	}
	return 0
}
