//go:build unix

package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/bnsolve/bnsolve/bellman"
	"github.com/bnsolve/bnsolve/problem"
	"github.com/bnsolve/bnsolve/problem/format"
)

const tourSeconds, gapSeconds = 10, 60

func (b *bench) knownIn(folder, objective string) []known {
	return slices.DeleteFunc(slices.Clone(b.known), func(k known) bool {
		return k.objective != objective || !strings.HasPrefix(k.file, folder+"/")
	})
}

// reach gives the gaps of the totals whose costs depend on the list.
func (b *bench) reach() { b.folder("reach", sum, gapSeconds) }

// tours gives their tours in a short time, also under Go functions, and two bottlenecks.
func (b *bench) tours() {
	b.folder("reach", sum, tourSeconds)
	for _, k := range b.knownIn("reach", sum) {
		if strings.Contains(k.file, "load") {
			value := b.searchInProcess(loadAsFuncs(must(format.ReadFile(b.path(k.file), format.Options{}))))
			fmt.Printf("%s as Go functions: %.9g, %+.2f%%\n", k.file, value, 100*(value/k.value-1))
		}
	}
	b.search("reach/heat100.json.gz", bottleneck, tourSeconds)
	b.search("reach/standby100.json.gz", bottleneck, tourSeconds)
}

// loadAsFuncs restates a problem with one point a task, whose one term scales each move by the load that was picked up.
func loadAsFuncs(p *problem.Problem) *problem.Problem {
	model, term := must(problem.Compile(p)), p.Cost.Terms[0]
	var all float64
	for _, values := range term.Values {
		all += values[0]
	}
	restated := *p
	restated.Objective, restated.Cost = problem.Sum, problem.Cost{Model: problem.Custom, Funcs: &problem.Funcs{
		Name: "load",
		Move: func(from, to problem.Point, pending problem.Pending) float64 {
			load := all
			for task := range pending.All() {
				load -= term.Values[task][0]
			}
			return model.Travel(from, to) * (1 + term.Weight.Constant*load)
		},
		Job: func(task, entry, exit int, _ problem.Pending) float64 {
			return model.Form().Own(task, problem.Job{Entry: entry, Exit: exit})
		},
	}}
	return &restated
}

func (b *bench) searchInProcess(p *problem.Problem) float64 {
	dir := filepath.Join(b.scratch, runFolder)
	check(os.RemoveAll(dir))
	ctx, cancel := context.WithTimeout(context.Background(), tourSeconds*time.Second)
	defer cancel()
	result, err := bellman.Solve(ctx, p, dir, bellman.Options{Method: bellman.Search})
	if !errors.Is(err, bellman.ErrStopped) {
		check(err)
	}
	return result.Value
}
