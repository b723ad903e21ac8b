package price

import (
	"math"
	"slices"

	"github.com/bnsolve/bnsolve/bellman/internal/kernel"
	"github.com/bnsolve/bnsolve/problem"
)

// Jobs are the jobs of one task under one list.
type Jobs struct {
	Groups []Group
	// least is a lower bound on the entry costs that Pricer.Floor leaves out.
	least float64
	// work holds the unweighted costs of the entries, group by group, and weight is the one applied to them.
	work   []float64
	weight float64
}

// Group is a set of jobs in which any entry goes with any exit.
// Indexes are places in Model.Entries and Model.Exits.
type Group struct {
	// Entries has only Seeds.
	Entries kernel.Terms
	Exits   []kernel.Row
}

// Jobs prices the jobs of a pending task. The result holds until the next call for that task.
func (p *Pricer) Jobs(task int) (*Jobs, error) {
	if p.jobs[task] == nil {
		p.jobs[task] = p.group(task)
	}
	jobs := p.jobs[task]
	switch p.kind {
	case problem.Custom:
		return jobs, p.priceCustomJobs(task, jobs)
	case problem.Standby, problem.Dose:
		p.priceSides(task, jobs)
	default:
		jobs.reweigh(p.jobWeight)
	}
	return jobs, nil
}

// group sorts a task's jobs into as few groups as the model's costs allow.
func (p *Pricer) group(task int) *Jobs {
	entries, exits := p.model.Entries(task), p.model.Exits(task)
	byEntry, byExit := make([][]kernel.Row, len(entries)), make([][]kernel.Row, len(exits))
	for job := range p.model.Jobs(task) {
		entry, _ := slices.BinarySearch(entries, job.Entry)
		exit, _ := slices.BinarySearch(exits, job.Exit)
		if p.bySize {
			byExit[exit] = append(byExit[exit], kernel.Row{Index: entry, Value: p.model.Work(task, job)})
		} else {
			byEntry[entry] = append(byEntry[entry], kernel.Row{Index: exit})
		}
	}
	jobs := &Jobs{weight: math.NaN()}
	if p.bySize { // a job's cost goes with its entry, so each exit is a group
		for exit, rows := range byExit {
			jobs.Groups = append(jobs.Groups, Group{kernel.Terms{Seeds: rows}, []kernel.Row{{Index: exit}}})
			for _, row := range rows {
				jobs.work = append(jobs.work, row.Value)
			}
		}
		return jobs
	}
	for entry, rows := range byEntry {
		at := -1
		if p.kind != problem.Custom { // the user's job costs need not split into two sides
			at = slices.IndexFunc(jobs.Groups, func(g Group) bool { return slices.Equal(g.Exits, rows) })
		}
		if at < 0 {
			at, jobs.Groups = len(jobs.Groups), append(jobs.Groups, Group{Exits: rows})
		}
		jobs.Groups[at].Entries.Seeds = append(jobs.Groups[at].Entries.Seeds, kernel.Row{Index: entry})
	}
	return jobs
}

func (j *Jobs) reweigh(weight float64) {
	if j.weight == weight {
		return
	}
	j.weight, j.least = weight, weight*slices.Min(j.work)
	work := j.work
	for _, g := range j.Groups {
		for i := range g.Entries.Seeds {
			g.Entries.Seeds[i].Value = weight * work[i]
		}
		work = work[len(g.Entries.Seeds):]
	}
}

func (p *Pricer) priceCustomJobs(task int, jobs *Jobs) (err error) {
	entries, exits := p.model.Entries(task), p.model.Exits(task)
	for _, g := range jobs.Groups {
		for i, exit := range g.Exits {
			job := problem.Job{Entry: entries[g.Entries.Seeds[0].Index], Exit: exits[exit.Index]}
			if g.Exits[i].Value, err = p.model.CustomJob(task, job, p.list); err != nil {
				return err
			}
		}
		if p.Stop.Load() {
			return ErrStopped
		}
	}
	return nil
}

// priceSides serves Standby and Dose. The part of a job that depends on the list
// is a maximum or a sum over its members, of one tabled row each.
func (p *Pricer) priceSides(task int, jobs *Jobs) {
	entries, exits := p.model.Entries(task), p.model.Exits(task)
	split, tasks := kernel.Pad(len(entries)), p.model.Tasks()
	stride := split + kernel.Pad(len(exits))
	table := p.cached(task, task, (tasks+1)*stride, &p.sideScratch, func(dst []float64, whole bool) {
		p.fillSides(dst, task, split, stride, p.sources(whole))
	})
	sides := grow(&p.sides, stride)
	if p.kind == problem.Dose {
		kernel.Gather(kernel.Sum, sides, table, stride, p.members)
	} else {
		kernel.Gather(kernel.Max, sides, table, stride, p.members)
		radii, least := table[tasks*stride:][:stride], math.Inf(1)
		for i := range entries {
			sides[i] = float64(p.moveWeight*sides[i]) + radii[i]
			if sides[i] < least {
				least = sides[i]
			}
		}
		for i := split; i < split+len(exits); i++ {
			sides[i] = float64(p.jobWeight*sides[i]) + radii[i]
		}
		jobs.least = least
	}
	for _, g := range jobs.Groups {
		for i := range g.Entries.Seeds {
			g.Entries.Seeds[i].Value = sides[g.Entries.Seeds[i].Index]
		}
		for i := range g.Exits {
			g.Exits[i].Value = sides[split+g.Exits[i].Index]
		}
	}
}

// fillSides writes one row per source, entries first and exits after, and for Standby a last row of radii.
func (p *Pricer) fillSides(dst []float64, task, split, stride int, sources []int) {
	m := p.model
	entryTerm, exitTerm := m.EntryDose, m.ExitDose
	fill := func(row int) {
		for i, index := range m.Entries(task) {
			dst[row*stride+i] = entryTerm(problem.Point{Task: task, Index: index}, row)
		}
		for i, index := range m.Exits(task) {
			dst[row*stride+split+i] = exitTerm(problem.Point{Task: task, Index: index}, row)
		}
	}
	if p.kind == problem.Standby {
		entryTerm = func(at problem.Point, _ int) float64 { return m.Radius(at) }
		exitTerm = entryTerm
		fill(m.Tasks())
		entryTerm, exitTerm = m.Nearest, m.Nearest
	}
	for _, source := range sources {
		fill(source)
	}
}
