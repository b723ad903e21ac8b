package bellman_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/bnsolve/bnsolve/bellman"
	"github.com/bnsolve/bnsolve/problem"
)

func site() *problem.Problem {
	return &problem.Problem{
		Base: problem.Coordinates{0, 0},
		Tasks: []problem.Task{
			{ID: "pump", Points: []problem.Coordinates{{9, 0}, {11, 0}}},
			{ID: "valve", Points: []problem.Coordinates{{19, 0}, {21, 0}}},
			{ID: "filter", Points: []problem.Coordinates{{29, 0}, {31, 0}}},
		},
		Precedence: []problem.Precedence{{Sender: "filter", Receiver: "valve"}},
	}
}

func temporaryFolder() string {
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Panic(err)
	}
	return dir
}

func ExampleSolve() {
	dir := temporaryFolder()
	defer os.RemoveAll(dir)

	result, err := bellman.Solve(context.Background(), site(), dir, bellman.Options{})
	if err != nil {
		log.Panic(err)
	}
	fmt.Println(result.Status, result.Value)
	for _, step := range result.Tour.Steps {
		fmt.Println(result.Model.Task(step.Task).ID, step.Cost)
	}
	// Output:
	// optimal 20
	// pump 11
	// filter 20
	// valve 10
}

// Each move costs more for every task that is still waiting.
func ExampleSolve_costFunctions() {
	dir := temporaryFolder()
	defer os.RemoveAll(dir)

	urgency := []float64{1, 5, 2}
	p := site()
	p.Objective = problem.Sum
	p.Cost.Funcs = &problem.Funcs{
		Name: "urgency, version 1",
		Move: func(_, _ problem.Point, pending problem.Pending) (cost float64) {
			for task := range pending.All() {
				cost += urgency[task]
			}
			return cost
		},
	}
	result, err := bellman.Solve(context.Background(), p, dir, bellman.Options{})
	if err != nil {
		log.Panic(err)
	}
	fmt.Println(result.Model.Task(result.Tour.Steps[0].Task).ID, "first, total", result.Value)
	// Output: filter first, total 15
}

func ExampleResume() {
	dir := temporaryFolder()
	defer os.RemoveAll(dir)

	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	result, err := bellman.Solve(ctx, site(), dir, bellman.Options{Progress: func(bellman.Progress) { stop() }})
	fmt.Println(result.Status, "/", err)

	if result, err = bellman.Resume(context.Background(), dir, bellman.Options{}); err != nil {
		log.Panic(err)
	}
	fmt.Println(result.Status, result.Value)
	// Output:
	// stopped / stopped at a checkpoint: context canceled
	// optimal 20
}

// The crew has left the plan, and done the filter first.
func ExampleRun_TourFrom() {
	dir := temporaryFolder()
	defer os.RemoveAll(dir)
	if _, err := bellman.Solve(context.Background(), site(), dir, bellman.Options{}); err != nil {
		log.Panic(err)
	}

	run, err := bellman.Open(dir, bellman.Options{})
	if err != nil {
		log.Panic(err)
	}
	defer run.Close()
	const filter = 2
	rest, err := run.TourFrom(run.Model().Start(0).After(problem.Step{Task: filter, Exit: 0}))
	if err != nil {
		log.Panic(err)
	}
	fmt.Println(run.Model().Task(rest.Tour.Steps[0].Task).ID, "next, worst step", rest.Value)
	// Output: valve next, worst step 10
}
