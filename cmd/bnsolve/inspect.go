package main

import (
	"cmp"
	"fmt"
	"math"
	"strconv"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/bnsolve/bnsolve/bellman"
	"github.com/bnsolve/bnsolve/cmd/bnsolve/internal/show"
	"github.com/bnsolve/bnsolve/problem"
)

func inspectCommand(c console) *cobra.Command {
	var position positionFlags
	var layers string
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "inspect DIR",
		Short: "Show a run's state, one position, or a layer as CSV",
		Long: `Show the state and layers of the run in DIR. With a position, show its value and
what each next task leads to. With --layer, write that layer, or all, as CSV.

It works on a run that is live, killed or read-only, and changes nothing.`,
		Example: `  bnsolve inspect site.db
  bnsolve inspect site.db --done 4,7 --at 7:2
  bnsolve inspect site.db --layer 2`,
		Args:              arguments("DIR"),
		ValidArgsFunction: completeFolders,
		RunE: func(cmd *cobra.Command, args []string) error {
			return withRun(c, args[0], func(run *bellman.Run) error {
				switch wantsLayer := cmd.Flags().Changed("layer"); {
				case wantsLayer && (position.given() || asJSON):
					return usageError("--layer writes CSV, and goes with neither a position nor --json")
				case wantsLayer:
					return printLayers(cmd.Context(), c, run, layers)
				case !position.given():
					return printSummary(c, run, asJSON)
				}
				at, err := position.parse(run.Model())
				if err != nil {
					return err
				}
				if at.At.Task == problem.Base && at.Pending.Len() == run.Model().Tasks() {
					at = run.Model().Origin(0)
				}
				return printOutlook(c, run, at, asJSON)
			})
		},
	}
	position.register(cmd)
	cmd.Flags().StringVar(&layers, "layer", "", "write the layer with `S` pending tasks as CSV, or every whole layer for all")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}

type outlookJSON struct {
	Value finite       `json:"value"`
	Next  []choiceJSON `json:"next"`
	// Reason says why Value is null.
	Reason string `json:"reason,omitempty"`
}

type choiceJSON struct {
	stepJSON
	Rest  finite `json:"rest"`
	Value finite `json:"value"`
}

func printOutlook(c console, run *bellman.Run, at problem.Position, asJSON bool) error {
	outlook, err := run.Inspect(at)
	if err != nil {
		return err
	}
	model, j := run.Model(), outlookJSON{Value: finite(outlook.Value), Next: []choiceJSON{}}
	var verdict error
	if math.IsInf(outlook.Value, 1) {
		j.Reason = show.NoTour(run.Summary().MaxStep, " from this position")
		verdict = &exitError{exitInfeasible, j.Reason}
	}
	if !run.CanPrice() {
		c.warn("the next tasks are left out: pricing them needs the Go functions that began this run")
	}
	var numbers []float64
	for _, choice := range outlook.Next {
		j.Next = append(j.Next, choiceJSON{newStepJSON(model, choice.Step), finite(choice.Rest), finite(choice.Value)})
		numbers = append(numbers, choice.Step.Move, choice.Step.Cost, choice.Rest)
	}
	if asJSON {
		return cmp.Or(writeJSON(c.out, j), verdict)
	}
	var p page
	p.line("position: %s", model.Describe(at))
	p.line("value:    %s", show.WithUnit(show.Number(outlook.Value), model.Problem.Units.Cost))
	if len(outlook.Next) > 0 {
		rows := [][]string{{"next", "entry", "exit", "move", "job", "cost", "rest", "value"}}
		number := show.Rounder(numbers...)
		for _, choice := range outlook.Next {
			rows = append(rows,
				append(stepCells(model, choice.Step, show.Text, number), number(choice.Rest), number(choice.Value)))
		}
		p.line("")
		p.table("lrrrrrrr", rows)
	}
	return cmp.Or(p.printTo(c.out), verdict)
}

type summaryJSON struct {
	Name       string            `json:"name"`
	Tasks      int               `json:"tasks"`
	Model      problem.CostModel `json:"model"`
	Objective  problem.Objective `json:"objective"`
	Method     bellman.Method    `json:"method"`
	MaxStep    finite            `json:"max_step"`
	State      string            `json:"state"`
	Status     bellman.Status    `json:"status"`
	Value      finite            `json:"value"`
	LowerBound finite            `json:"lower_bound"`
	Seconds    float64           `json:"seconds"`
	DiskBytes  int64             `json:"disk_bytes"`
	TablesDone int               `json:"tables_done"`
	Tables     int               `json:"tables"`
	LayersDone int               `json:"layers_done"`
	ValuesDone int64             `json:"values_done"`
	Layers     []layerJSON       `json:"layers"`
}

type layerJSON struct {
	Layer  int    `json:"layer"`
	Lists  int64  `json:"lists"`
	Values int64  `json:"values"`
	Bytes  int64  `json:"bytes"`
	Least  finite `json:"least"`
	Most   finite `json:"most"`
}

func newSummaryJSON(run *bellman.Run) summaryJSON {
	s, p := run.Summary(), run.Model().Problem
	j := summaryJSON{Name: p.Name, Tasks: len(p.Tasks), Model: p.Cost.Model, Objective: p.Objective, Method: s.Method,
		MaxStep: finite(s.MaxStep), State: "stopped", Status: s.Status, Value: finite(s.Value), LowerBound: finite(s.LowerBound),
		Seconds: s.Elapsed.Seconds(), DiskBytes: s.DiskBytes, TablesDone: s.TablesDone, Tables: s.Tables,
		LayersDone: s.LayersDone, Layers: []layerJSON{}}
	if s.Status == bellman.Optimal || s.Status == bellman.Infeasible {
		j.State = "finished"
	} else if s.Live {
		j.State = "running"
	}
	for number, l := range s.Layers {
		if l.Values == 0 {
			l.Least, l.Most = math.Inf(1), math.Inf(1)
		}
		j.ValuesDone += l.Values
		j.Layers = append(j.Layers, layerJSON{number, l.Lists, l.Values, l.Bytes, finite(l.Least), finite(l.Most)})
	}
	return j
}

func printSummary(c console, run *bellman.Run, asJSON bool) error {
	s := newSummaryJSON(run)
	if asJSON {
		return writeJSON(c.out, s)
	}
	facts := [][]string{
		{"problem:", fmt.Sprintf("%s, %d tasks, %s model", cmp.Or(s.Name, "unnamed"), s.Tasks, s.Model)},
		{"objective:", string(s.Objective)}, {"method:", string(s.Method)}, {"max step:", show.Exact(float64(s.MaxStep))},
		{"state:", fmt.Sprintf("%s, after %s of solving", s.State, show.Duration(s.Seconds))}, {"status:", string(s.Status)},
		{"value:", show.Number(float64(s.Value))}, {"lower bound:", show.Number(float64(s.LowerBound))},
	}
	if s.Method == bellman.Table {
		facts = append(facts, []string{"stored:", fmt.Sprintf("%d of %d layers, %s values, %s",
			s.LayersDone, run.Model().Origin(0).Pending.Len()+1, humanize.Comma(s.ValuesDone),
			humanize.Bytes(uint64(s.DiskBytes)))})
	}
	if s.Tables > 1 {
		facts = append(facts, []string{"tables:", fmt.Sprintf("%d of %d", s.TablesDone, s.Tables)})
	}
	var p page
	p.table("ll", facts)
	if len(s.Layers) > 0 {
		p.line("")
		p.table("rrrrrrl", layerRows(s))
	}
	return p.printTo(c.out)
}

func layerRows(s summaryJSON) [][]string {
	var extremes []float64
	for _, l := range s.Layers {
		extremes = append(extremes, float64(l.Least), float64(l.Most))
	}
	rows, number := [][]string{{"layer", "lists", "values", "size", "least", "most"}}, show.Rounder(extremes...)
	for _, l := range s.Layers {
		row := []string{strconv.Itoa(l.Layer), humanize.Comma(l.Lists), humanize.Comma(l.Values),
			humanize.Bytes(uint64(l.Bytes)), number(float64(l.Least)), number(float64(l.Most))}
		if l.Layer >= s.LayersDone {
			row = append(row, "so far")
		}
		rows = append(rows, row)
	}
	return rows
}
