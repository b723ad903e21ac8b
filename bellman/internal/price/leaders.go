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

// endOfSegment follows the leaders of each segment.
const endOfSegment = -1

// findLeaders sets p.leaders, or empties it and reports false if the task's table is not kept.
func (p *Pricer) findLeaders(task int, jobs *Jobs) bool {
	if p.rankings[task] == nil {
		p.rank(task, jobs)
	}
	leaders := p.leaders[:0]
	for i, ranking := range p.rankings[task] {
		set, floor := p.lists[setOf(jobs.segments[i].Charge)], 0.0
		for _, s := range ranking {
			if s.most <= floor {
				break
			}
			if set.Has(s.task) {
				leaders = append(leaders, s.task)
				if s.least > floor {
					floor = s.least
				}
			}
		}
		leaders = append(leaders, endOfSegment)
	}
	p.leaders = leaders
	return len(leaders) > 0
}

func (p *Pricer) rank(task int, jobs *Jobs) {
	table := p.kept(len(p.Origins), task)
	if table == nil {
		return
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
}

// gatherLeaders is gather, from the leaders alone if they are known.
func (p *Pricer) gatherLeaders(task int, jobs *Jobs) []float64 {
	if len(p.leaders) == 0 {
		return p.gather(task, jobs)
	}
	gathered, table, leaders := kernel.Resize(&p.gathered, jobs.width), p.sideTable(task, jobs), p.leaders
	for _, s := range jobs.segments {
		end := slices.Index(leaders, endOfSegment)
		kernel.Gather(kernel.Max, gathered[s.from:s.to], table[s.from:], jobs.width, leaders[:end])
		leaders = leaders[end+1:]
	}
	return gathered
}
