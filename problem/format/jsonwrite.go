package format

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/bnsolve/bnsolve/problem"
)

// WriteJSON writes the problem as an instance file, one task to a line.
// JSON has no place for a start group or for the user's functions, so those are refused.
func WriteJSON(w io.Writer, given *problem.Problem) error {
	model, err := problem.Compile(given)
	if err != nil {
		return err
	}
	p := model.Problem
	if p.StartGroup != nil || p.Cost.Model == problem.Custom {
		return &problem.Error{Cause: "a problem with a start group or with cost functions cannot be written as JSON"}
	}
	var top object
	top.add("name", quote(p.Name))
	top.add("objective", quote(p.Objective))
	top.add("base", numbers(p.Base))
	if p.Finish == problem.FinishAtPoint {
		top.add("finish", numbers(p.FinishPoint))
	} else {
		top.add("finish", quote(p.Finish))
	}
	top.add("cost", costJSON(&p.Cost))
	top.add("precedence", listOf(given.Precedence, ", ", func(pair problem.Precedence) string {
		return "[" + quote(pair.Sender) + ", " + quote(pair.Receiver) + "]"
	}))
	tasks := listOf(p.Tasks, ",\n    ", func(t problem.Task) string { return taskJSON(t, p.Cost.Model) })
	top.add("tasks", "[\n    "+tasks[1:len(tasks)-1]+"\n  ]")
	_, err = fmt.Fprintf(w, "{\n  %s\n}\n", strings.Join(top, ",\n  "))
	return err
}

type object []string

// add leaves out an empty value.
func (o *object) add(name, value string) {
	if value != "" {
		*o = append(*o, quote(name)+": "+value)
	}
}

func (o *object) inline() string { return "{" + strings.Join(*o, ", ") + "}" }

func costJSON(c *problem.Cost) string {
	values := map[string]string{
		"model": quote(c.Model), "metric": quote(c.MoveMetric), "move_metric": quote(c.MoveMetric), "job_metric": quote(c.JobMetric),
		"move_weight": weightJSON(c.MoveWeight), "job_weight": weightJSON(c.JobWeight),
		"speed": number(c.Speed), "standoff": number(c.Standoff),
		"moves": listOf(c.Moves, ",\n    ", numbers), "finish_costs": numbers(c.FinishCosts),
	}
	var o object
	for _, name := range modelFields[c.Model] {
		o.add(name, values[name])
	}
	return o.inline()
}

func weightJSON(w *problem.Weight) string {
	switch {
	case w == nil:
		return ""
	case w.Table != nil:
		return numbers(w.Table)
	case w.Share == 0:
		return number(w.Constant)
	}
	return fmt.Sprintf(`{"constant": %s, "share": %s}`, number(w.Constant), number(w.Share))
}

func taskJSON(t problem.Task, model problem.CostModel) string {
	var o object
	o.add("id", quote(t.ID))
	o.add("center", numbers(t.Center))
	if model == problem.Dose {
		o.add("intensity", number(t.Intensity))
		o.add("work_time", number(t.WorkTime))
	}
	if slices.Equal(t.Jobs, problem.SameJobs(t.PointCount)) {
		o.add("jobs", `"same"`)
	} else {
		o.add("jobs", listOf(t.Jobs, ", ", func(job problem.Job) string {
			if job.Cost != 0 {
				return numbers([]float64{float64(job.Entry + 1), float64(job.Exit + 1), job.Cost})
			}
			return fmt.Sprintf("[%d, %d]", job.Entry+1, job.Exit+1)
		}))
	}
	if len(t.Points) == 0 {
		o.add("points", strconv.Itoa(t.PointCount))
	} else {
		o.add("points", listOf(t.Points, ", ", func(at problem.Coordinates) string { return numbers(at) }))
	}
	return o.inline()
}

// listOf returns "" for no items.
func listOf[T any](items []T, separator string, write func(T) string) string {
	if len(items) == 0 {
		return ""
	}
	parts := make([]string, len(items))
	for i, item := range items {
		parts[i] = write(item)
	}
	return "[" + strings.Join(parts, separator) + "]"
}

func numbers(values []float64) string { return listOf(values, ", ", number) }

func number(v float64) string {
	if math.IsInf(v, 1) {
		return "null"
	}
	return strconv.FormatFloat(v, 'f', -1, 64)
}

func quote[T ~string](text T) string {
	quoted, _ := json.Marshal(string(text)) // a string always marshals
	return string(quoted)
}
