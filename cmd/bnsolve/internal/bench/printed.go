//go:build unix

package main

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/bnsolve/bnsolve/layer"
	"github.com/bnsolve/bnsolve/problem"
	"github.com/bnsolve/bnsolve/problem/format"
)

// printedSeconds times the recurrence as the paper prints it on disks18, and
// scales that to paper30 by their numbers of transitions.
func (b *bench) printedSeconds() float64 {
	if b.printed == 0 {
		small, large := b.model("json/disks18.json"), b.model(paper30)
		began := time.Now()
		value, seconds := asPrinted(small), time.Since(began).Seconds()
		if want := b.solve("json/disks18.json", "bottleneck").Value; math.Abs(value-want) > 1e-9*want {
			check(fmt.Errorf("the recurrence as printed gives %v, and the table %v", value, want))
		}
		b.printed = seconds * transitions(large) / transitions(small)
		fmt.Printf("the recurrence as printed: %.1f s for the %.2g transitions of disks18, so %.0f s for paper30\n",
			seconds, transitions(small), b.printed)
	}
	return b.printed
}

func (b *bench) model(file string) *problem.Model {
	return must(problem.Compile(must(format.ReadFile(b.path(file), format.Options{}))))
}

// eachList visits the feasible lists of up to 64 tasks.
func eachList(m *problem.Model, visit func(layer.List)) {
	var decide func(pending, open uint64)
	decide = func(pending, open uint64) {
		for task := range (layer.List{open}).All() {
			later, earlier := m.Order.Later(task)[0]|1<<task, m.Order.Earlier(task)[0]|1<<task
			decide(pending|later, open&^later)
			decide(pending, open&^earlier)
			return
		}
		visit(layer.List{pending})
	}
	decide(0, layer.FullList(m.Tasks())[0])
}

// transitions counts the (position, job) pairs, for tasks that all have the same points and any jobs.
func transitions(m *problem.Model) (count float64) {
	points := float64(m.Task(0).PointCount)
	eachList(m, func(list layer.List) {
		count += float64(len(m.Order.Last(list))*len(m.Order.Next(list))) * points * points * points
	})
	return count
}

// asPrinted tries every job from every position, on all cores, with the distances tabled and nothing stored.
func asPrinted(m *problem.Model) float64 {
	tasks, points := m.Tasks(), m.Task(0).PointCount
	travel, work := make([][]float64, 1+tasks*points), make([]float64, 0, tasks*points*points)
	for task := problem.Base; task < tasks; task++ {
		for x := range m.Task(task).PointCount {
			from := problem.Point{Task: task, Index: x}
			for e := range tasks * points {
				travel[m.Number(from)] = append(travel[m.Number(from)],
					m.Travel(from, problem.Point{Task: e / points, Index: e % points}))
			}
		}
	}
	for task := range tasks {
		for job := range m.Jobs(task) {
			work = append(work, m.Work(task, job))
		}
	}
	layers := make([][]layer.List, tasks+1)
	eachList(m, func(list layer.List) { layers[list.Len()] = append(layers[list.Len()], list) })
	type cell struct {
		list uint64
		task int
	}
	below := map[cell][]float64{}
	for size, lists := range layers {
		values := map[cell][]float64{}
		last := func(list layer.List) []int {
			if size == tasks {
				return []int{problem.Base}
			}
			return m.Order.Last(list)
		}
		for _, list := range lists {
			for _, task := range last(list) {
				values[cell{list[0], task}] = make([]float64, m.Task(task).PointCount)
			}
		}
		var workers sync.WaitGroup
		for part := range slices.Chunk(lists[:min(size, 1)*len(lists)], len(lists)/(8*runtime.NumCPU())+1) {
			workers.Go(func() {
				weight := m.Problem.Cost.MoveWeight.At(size, tasks)
				for _, list := range part {
					next := m.Order.Next(list)
					for _, task := range last(list) {
						for x, out := 0, values[cell{list[0], task}]; x < len(out); x++ {
							out[x] = math.Inf(1)
							for _, j := range next {
								moves := travel[m.Number(problem.Point{Task: task, Index: x})][j*points:][:points]
								out[x] = bestJob(out[x], weight, moves, work[j*points*points:],
									below[cell{list[0] &^ (1 << j), j}])
							}
						}
					}
				}
			})
		}
		workers.Wait()
		below = values
	}
	return below[cell{layers[tasks][0][0], problem.Base}][0]
}

func bestJob(best, weight float64, moves, jobs, rest []float64) float64 {
	for e, move := range moves {
		for o, job := range jobs[e*len(rest):][:len(rest)] {
			if step := weight*move + job; step < best && rest[o] < best {
				best = max(step, rest[o])
			}
		}
	}
	return best
}
