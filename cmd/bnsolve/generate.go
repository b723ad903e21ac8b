package main

import (
	"bytes"
	"os"

	"github.com/spf13/cobra"

	"github.com/bnsolve/bnsolve/problem"
	"github.com/bnsolve/bnsolve/problem/format"
	"github.com/bnsolve/bnsolve/problem/generate"
)

func generateCommand(c console) *cobra.Command {
	var spec generate.Spec
	var out string
	cmd := &cobra.Command{
		Use:   "generate",
		Short: "Write a seeded instance of the paper's kind",
		Long: "Write an instance whose tasks are disks in a square, with points on their rims. The same flags give the " +
			"same file.",
		Example: "  bnsolve generate --tasks 16 --points 12 --precedences 10 --model dose --seed 7 --out dose16.json",
		Args:    arguments(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if !cmd.Flags().Changed("precedences") {
				spec.Precedences = spec.Tasks * 5 / 6 // the paper's share
			}
			p, err := generate.Disks(spec)
			if err != nil {
				return err
			}
			var text bytes.Buffer
			if err := format.WriteJSON(&text, p); err != nil {
				return err
			}
			return writeOut(c, out, text.Bytes())
		},
	}
	cmd.Flags().IntVar(&spec.Tasks, "tasks", 20, "number of tasks")
	cmd.Flags().IntVar(&spec.Points, "points", 25, "points in each task")
	cmd.Flags().IntVar(&spec.Precedences, "precedences", 0, "number of precedences (default five for every six tasks)")
	cmd.Flags().Uint64Var(&spec.Seed, "seed", 1, "seed of the random numbers")
	addChoice(cmd, &spec.Model, "model", "cost model (default distance)", problem.CostModels()...)
	cmd.Flags().StringVarP(&out, "out", "o", "-", "`FILE` to write, or - for standard output")
	return cmd
}

func writeOut(c console, path string, data []byte) error {
	if path == "-" {
		_, err := c.out.Write(data)
		return err
	}
	return os.WriteFile(path, data, 0o666)
}
