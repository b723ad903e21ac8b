package bellman_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/bnsolve/bnsolve/bellman"
	"github.com/bnsolve/bnsolve/problem"
	"github.com/bnsolve/bnsolve/problem/format"
)

func benchmarkSolve(b *testing.B, p *problem.Problem, method bellman.Method) {
	for b.Loop() {
		must(bellman.Solve(b.Context(), p, b.TempDir(), bellman.Options{Method: method}))
	}
}

// BenchmarkPaper30 is the one to profile.
func BenchmarkPaper30(b *testing.B) {
	p := must(format.ReadFile("../examples/paper30.json", format.Options{}))
	b.Run("search", func(b *testing.B) { benchmarkSolve(b, p, bellman.Search) })
	for _, p.Objective = range []problem.Objective{problem.Bottleneck, problem.Sum} {
		b.Run(string(p.Objective), func(b *testing.B) { benchmarkSolve(b, p, bellman.Table) })
	}
}

// BenchmarkModels solves one state space under each model. The functions compute what Distance does.
func BenchmarkModels(b *testing.B) {
	const tasks, points = 18, 25
	for _, model := range []problem.CostModel{problem.Distance, problem.Standby, problem.Dose} {
		b.Run(string(model), func(b *testing.B) { benchmarkSolve(b, disks(model, tasks, points), bellman.Table) })
	}
	p := disks(problem.Distance, tasks, points)
	model := must(problem.Compile(p))
	p.Cost = problem.Cost{Funcs: &problem.Funcs{
		Name: "distance",
		Move: func(from, to problem.Point, pending problem.Pending) float64 {
			return (1 + float64(pending.Len())/tasks) * model.Travel(from, to)
		},
		Job: func(task, entry, exit int, _ problem.Pending) float64 {
			return model.Work(task, problem.Job{Entry: entry, Exit: exit})
		},
	}}
	b.Run("functions", func(b *testing.B) { benchmarkSolve(b, p, bellman.Table) })
}

// BenchmarkFile solves the instance in BNSOLVE_BENCH, for a profile.
func BenchmarkFile(b *testing.B) {
	path := os.Getenv("BNSOLVE_BENCH")
	if path == "" {
		b.Skip("BNSOLVE_BENCH names no instance")
	}
	for _, objective := range []problem.Objective{problem.Bottleneck, problem.Sum} {
		b.Run(string(objective), func(b *testing.B) {
			p := must(format.ReadFile(path, format.Options{}))
			p.Objective = objective
			for b.Loop() {
				ctx, cancel := context.WithTimeout(b.Context(), 8*time.Second)
				_, err := bellman.Solve(ctx, p, filepath.Join(b.TempDir(), "run.db"),
					bellman.Options{Method: bellman.Method(os.Getenv("BNSOLVE_METHOD"))})
				cancel()
				if err != nil && !errors.Is(err, bellman.ErrStopped) {
					b.Fatal(err)
				}
			}
		})
	}
}
