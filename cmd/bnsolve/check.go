package main

import (
	"context"
	"math"
	"os"

	"github.com/spf13/cobra"

	"github.com/bnsolve/bnsolve/bellman"
	"github.com/bnsolve/bnsolve/cmd/bnsolve/internal/show"
	"github.com/bnsolve/bnsolve/problem"
	"github.com/bnsolve/bnsolve/problem/format"
)

func checkCommand(c console) *cobra.Command {
	var input inputFlags
	var output tourOutput
	var maxStep *float64
	cmd := &cobra.Command{
		Use:   "check FILE TOUR",
		Short: "Price a tour, or say which rule it breaks",
		Long: `Price the tour in TOUR under the problem in FILE. TOUR is a JSON or CSV result, a tour
of TSPLIB, Concorde or GLNS, or just an order of tasks, which gets its best points.
Either may be "-" for standard input. The solver is not used.`,
		Example: `  bnsolve tour site.db --json > tour.json
  bnsolve check site.json tour.json`,
		Args: arguments("FILE", "TOUR"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if args[0] == standardInput && args[1] == standardInput {
				return usageError("only one of FILE and TOUR can be standard input")
			}
			p, err := input.read(c, args[0])
			if err != nil {
				return err
			}
			model, err := problem.Compile(p)
			if err != nil {
				return err
			}
			tour, err := readTour(cmd.Context(), c, args[1], model, input.options(c))
			if err != nil {
				return err
			}
			if maxStep != nil {
				if err := checkTolerance(model, tour, *maxStep); err != nil {
					return err
				}
			}
			for _, doubt := range model.Doubts(model.Origin(tour.Start).At, tour) {
				c.warn(doubt)
			}
			// Nothing is proved here, so there is no lower bound.
			return output.print(c, show.NewAnswer(&bellman.Result{Status: bellman.Feasible, Model: model, Tour: tour,
				Value: tour.Value(model.Problem.Objective), LowerBound: math.Inf(1)}))
		},
	}
	input.register(cmd)
	output.register(cmd)
	addAmount(cmd, &maxStep, "max-step", "D", "refuse a tour with a step that costs more")
	return cmd
}

func readTour(ctx context.Context, c console, path string, model *problem.Model, options format.Options) (*problem.Tour, error) {
	if path == standardInput {
		return format.ReadTourContext(ctx, c.in, "standard input", model, options)
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, usageError("%v", err)
	}
	defer f.Close()
	return format.ReadTourContext(ctx, f, path, model, options)
}

// readBaseline prices the user's own plan, which need not begin with the task that the rest must.
func readBaseline(ctx context.Context, c console, path string, p *problem.Problem,
	options format.Options) (*problem.Tour, error) {
	free := *p
	if p.Rest != nil {
		free.Rest = new(*p.Rest)
		free.Rest.Next = ""
	}
	model, err := problem.Compile(&free)
	if err != nil {
		return nil, err
	}
	return readTour(ctx, c, path, model, options)
}

func checkTolerance(model *problem.Model, tour *problem.Tour, maxStep float64) error {
	for i, step := range tour.Steps {
		if step.Cost > maxStep {
			return usageError("step %d, into task %q, costs %s, which is above the tolerance %s",
				i+1, model.Task(step.Task).ID, show.Exact(step.Cost), show.Exact(maxStep))
		}
	}
	if tour.Finish > maxStep {
		return usageError("the finish costs %s, which is above the tolerance %s", show.Exact(tour.Finish), show.Exact(maxStep))
	}
	return nil
}
