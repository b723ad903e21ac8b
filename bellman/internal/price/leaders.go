package price

import (
	"cmp"
	"slices"

	"github.com/bnsolve/bnsolve/bellman/internal/kernel"
)

// A maximum over the list comes from a few of its tasks, the leaders: those that are not below another one in every lane.

// ranking has the sources of a segment by their largest values, from the top.
type ranking []source

type source struct {
	task        int
	least, most float64
}

// signature has, of the pending tasks and of those done, the ones that were looked at for leaders, and the ones that were found.
type signature struct{ watched, leaders [2]uint64 }

// fitsNone is for a pricer that keeps no ranking, or whose lists have several words.
var fitsNone = signature{leaders: [2]uint64{1, 1}}

// fits reports whether two sets have the same leaders.
func (s *signature) fits(pending, done uint64) bool {
	return (pending&s.watched[0]^s.leaders[0])|(done&s.watched[1]^s.leaders[1]) == 0
}

// gatherLeaders is gather, from the leaders alone.
func (p *Pricer) gatherLeaders(task int, jobs *Jobs) (gathered []float64, sign signature) {
	if p.rankings[task] == nil && !p.rank(task, jobs) {
		return p.gather(task, jobs), fitsNone
	}
	gathered = kernel.Resize(&p.gathered, jobs.width)
	for i, ranking := range p.rankings[task] {
		s := &jobs.segments[i]
		set, leaders, floor := setOf(s.Charge), p.leaders[:0], 0.0
		for _, source := range ranking {
			if source.most <= floor {
				break
			}
			sign.watched[set] |= 1 << source.task
			if p.lists[set].Has(source.task) {
				leaders, floor = append(leaders, source.task), max(floor, source.least)
			}
		}
		p.leaders, sign.leaders[set] = leaders, sign.watched[set]&p.lists[set][0]
		kernel.Gather(kernel.Max, gathered[s.from:s.to], p.sideTable(task, jobs)[s.from:], jobs.width, leaders)
	}
	if len(p.lists[0]) > 1 {
		return gathered, fitsNone
	}
	return gathered, sign
}

// rank reports false if the task's table is not kept.
func (p *Pricer) rank(task int, jobs *Jobs) bool {
	table := p.kept(len(p.Origins), task)
	if table == nil {
		return false
	}
	for _, s := range jobs.segments {
		sources := make(ranking, len(p.everyone))
		for i := range sources {
			least, most := kernel.Extremes(table[i*jobs.width+s.from:][:s.count])
			sources[i] = source{i, least, most}
		}
		slices.SortStableFunc(sources, func(a, b source) int { return cmp.Compare(b.most, a.most) })
		p.rankings[task] = append(p.rankings[task], sources)
	}
	return true
}
