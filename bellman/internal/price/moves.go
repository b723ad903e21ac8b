package price

import (
	"math"

	"github.com/bnsolve/bnsolve/problem"
)

// fillMoves writes term(x, e) at dst[e*lanes+x], and lowers floor[x] to term(x, e) + extra(e).
func (p *Pricer) fillMoves(dst, floor []float64, from, to int, term func(x, e problem.Point) float64, extra func(e problem.Point) float64) {
	fillInfinite(dst)
	fillInfinite(floor)
	for row, entry := range p.model.Entries(to) {
		e := problem.Point{Task: to, Index: entry}
		more := extra(e)
		for lane, exit := range p.model.Exits(from) {
			cost := term(problem.Point{Task: from, Index: exit}, e)
			dst[row*len(floor)+lane] = cost
			floor[lane] = min(floor[lane], (cost+more)*Shrink)
		}
	}
}

// travels returns the unweighted moves, and their floor as a last row.
func (p *Pricer) travels(from, to int) []float64 {
	lanes := Lanes(p.model, from)
	size := len(p.model.Entries(to)) * lanes
	fill := func(dst []float64, _ bool) {
		p.fillMoves(dst[:size], dst[size:], from, to, p.model.Travel, func(problem.Point) float64 { return 0 })
	}
	if len(p.model.Exits(from)) == 1 && (p.kind == problem.Matrix || size == lanes) { // a copy would be no quicker to read
		fill(grow(&p.pairScratch, size+lanes), false)
		return p.pairScratch
	}
	return p.cached(from, to, size+lanes, &p.pairScratch, fill)
}

func (p *Pricer) weighted(travels []float64, buffer *[]float64) []float64 {
	weight := p.moveWeight
	if p.kind == problem.Standby || weight == 1 { // Standby's weight is on the farthest task
		return travels
	}
	dst := grow(buffer, len(travels))
	for i, v := range travels {
		if dst[i] = weight * v; v > math.MaxFloat64 {
			dst[i] = v // forbidden even at weight 0
		}
	}
	return dst
}

// doses returns the moves' doses source by source, and then their floors source by source.
func (p *Pricer) doses(from, to int) []float64 {
	lanes, tasks := Lanes(p.model, from), p.model.Tasks()
	size := len(p.model.Entries(to)) * lanes
	return p.cached(from, to, tasks*(size+lanes), &p.pairScratch, func(dst []float64, whole bool) {
		for _, source := range p.sources(whole) {
			p.fillMoves(dst[source*size:][:size], dst[tasks*size+source*lanes:][:lanes], from, to,
				func(x, e problem.Point) float64 { return p.model.MoveDose(x, e, source) },
				func(e problem.Point) float64 { return p.model.EntryDose(e, source) })
		}
	})
}

func (p *Pricer) customMoves(from, to, size int) (moves []float64, err error) {
	moves, lanes := grow(&p.moves, size), Lanes(p.model, from)
	fillInfinite(moves)
	for row, entry := range p.model.Entries(to) {
		for lane, exit := range p.model.Exits(from) {
			x, e := problem.Point{Task: from, Index: exit}, problem.Point{Task: to, Index: entry}
			if moves[row*lanes+lane], err = p.model.CustomMove(x, e, p.list); err != nil {
				return nil, err
			}
		}
		if p.Stop.Load() {
			return nil, ErrStopped
		}
	}
	return moves, nil
}
