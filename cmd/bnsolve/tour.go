package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/bnsolve/bnsolve/bellman"
)

// withRun opens a run for reading while use runs.
func withRun(c console, dir string, use func(*bellman.Run) error) error {
	run, err := bellman.Open(dir, bellman.Options{Warn: c.warn})
	if err != nil {
		return err
	}
	return cmp.Or(use(run), run.Close())
}

func tourCommand(c console) *cobra.Command {
	var position positionFlags
	var output tourOutput
	cmd := &cobra.Command{
		Use:   "tour DIR",
		Short: "Print the best tour, or its best rest from a position",
		Long:  "Read the best tour of the run in DIR from disk. With a position, read the best rest of the tour from there.",
		Example: `  bnsolve tour site.db --format csv
  bnsolve tour site.db --done 4,7 --at 7:2`,
		Args:              arguments("DIR"),
		ValidArgsFunction: completeFolders,
		RunE: func(_ *cobra.Command, args []string) error {
			return withRun(c, args[0], func(run *bellman.Run) error {
				if !position.given() {
					result, err := run.Tour()
					if err != nil {
						return err
					}
					return cmp.Or(output.print(c, result, nil), statusError(result, args[0], ""))
				}
				from, err := position.parse(run.Model())
				if err != nil {
					return err
				}
				result, err := run.TourFrom(from)
				if err != nil {
					return err
				}
				return cmp.Or(output.print(c, result, &from), statusError(result, args[0], fromHere))
			})
		},
	}
	position.register(cmd)
	output.register(cmd)
	return cmd
}

const fromHere = " from this position"
