package format

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/bnsolve/bnsolve/problem"
)

// plan is a tour as a file gives it, which may leave its points or its start open.
type plan struct {
	problem.Tour
	hasPoints, hasStart bool
}

// ReadTour reads a tour and prices it under the model: a JSON or CSV result, a tour of TSPLIB, Concorde or GLNS, or a
// list of nodes or of tasks. What the file leaves open, the points or the start, is chosen for the best. Under
// Problem.Rest the tasks that are done are passed over. A tour that breaks a rule gets a *problem.Error that names the rule.
func ReadTour(r io.Reader, name string, model *problem.Model, options Options) (*problem.Tour, error) {
	return ReadTourContext(context.Background(), r, name, model, options)
}

// ReadTourContext is ReadTour, but returns the context's cause if that ends while the points are being chosen.
func ReadTourContext(ctx context.Context, r io.Reader, name string, model *problem.Model, options Options) (*problem.Tour, error) {
	src, err := load(r, name, options)
	if err != nil {
		return nil, err
	}
	p, err := readPlan(src, model)
	if err != nil {
		return nil, err
	}
	pending := model.Origin(0).Pending
	p.Steps = slices.DeleteFunc(p.Steps, func(step problem.Step) bool { return !pending.Has(step.Task) })
	tour, err := p.price(ctx, model)
	if err != nil && !errors.Is(err, context.Cause(ctx)) {
		return nil, src.fail(0, "%v", err)
	}
	return tour, err
}

func readPlan(src *source, model *problem.Model) (*plan, error) {
	if strings.HasPrefix(strings.TrimSpace(src.text), "{") {
		return readJSONTour(src, model)
	}
	s, err := readSheet(src, func(r row) bool { return isTourHeader(r, model) && !src.isTSPLIB() })
	switch {
	case err != nil:
		return nil, err
	case s != nil:
		return readTourSheet(s, model)
	case model.Task(problem.Base).Nodes != nil:
		return readNodeTour(src, model)
	case src.isTSPLIB():
		return nil, src.fail(0, "%v", errNoNodes)
	}
	return readOrder(src, model)
}

func (p *plan) price(ctx context.Context, model *problem.Model) (best *problem.Tour, err error) {
	if !p.hasPoints {
		return model.BestTrackContext(ctx, p.Route())
	}
	if p.hasStart {
		return model.PriceLabelled(&p.Tour)
	}
	// A CSV result does not name its start, but its first move tells.
	rank := func(t *problem.Tour) []float64 {
		stated := 1.0
		if len(t.Steps) > 0 && t.Steps[0].Move == p.Steps[0].Move {
			stated = 0
		}
		return []float64{stated, t.Value(model.Problem.Objective), t.Total()}
	}
	for _, p.Start = range model.Exits(problem.Base) {
		tour, fault := model.PriceLabelled(&p.Tour)
		if err = cmp.Or(err, fault); fault == nil && (best == nil || slices.Compare(rank(tour), rank(best)) < 0) {
			best = tour
		}
	}
	if best == nil {
		return nil, err
	}
	return best, nil
}

func readJSONTour(src *source, model *problem.Model) (*plan, error) {
	p := &plan{hasPoints: true, hasStart: true}
	err := walk(src, func(w *walker) {
		seen := w.object(fields{
			"*":     w.skip,
			"start": func() { p.Start = pointIndex(w, model, problem.Base, w.whole()) },
			"steps": func() {
				w.list("a list of steps", problem.MaxTasks, func() { p.Steps = append(p.Steps, readJSONStep(w, model)) })
			},
		})
		if !slices.Contains(seen, "steps") {
			w.fail(`expected a result with "steps"`)
		}
		if !slices.Contains(seen, "start") && len(model.Exits(problem.Base)) > 1 {
			w.fail(`expected "start", the node of the start group at which the tour begins`)
		}
	})
	return p, err
}

func readJSONStep(w *walker, model *problem.Model) (step problem.Step) {
	var id string
	var entry, exit int
	seen := w.object(fields{"*": w.skip, "task": func() { id = w.id() }, "entry": func() { entry = w.whole() }, "exit": func() { exit = w.whole() }})
	var err error
	if step.Task, err = model.FindTask(id); len(seen) < 3 {
		w.fail(`expected "task", "entry" and "exit"`)
	} else if err != nil {
		w.fail("%v", err)
	}
	step.Entry, step.Exit = pointIndex(w, model, step.Task, entry), pointIndex(w, model, step.Task, exit)
	return step
}

func pointIndex(w *walker, model *problem.Model, task, label int) int {
	point, err := model.FindPoint(task, label)
	if err != nil {
		w.fail("%v", err)
	}
	return point.Index
}

var errNoNodes = &problem.Error{Cause: "a TSPLIB tour needs node numbers, which only a problem from a TSPLIB file has"}

// WriteTSPLIBTour writes a whole tour of a problem from the TSPLIB family.
func WriteTSPLIBTour(w io.Writer, model *problem.Model, tour *problem.Tour) error {
	if model.Task(problem.Base).Nodes == nil {
		return errNoNodes
	}
	if len(tour.Steps) < model.Tasks() {
		return &problem.Error{Cause: "a TSPLIB tour cannot hold only the rest of a tour"}
	}
	var text bytes.Buffer
	fmt.Fprintf(&text, "NAME : %s\nTYPE : TOUR\nCOMMENT : total %s, bottleneck %s\nDIMENSION : %d\nTOUR_SECTION\n%d\n",
		strings.Join(strings.Fields(model.Problem.Name), " "), number(tour.Total()), number(tour.Bottleneck()),
		len(tour.Steps)+1, model.Label(problem.Point{Task: problem.Base, Index: tour.Start}))
	for _, step := range tour.Steps {
		fmt.Fprintln(&text, model.Label(problem.Point{Task: step.Task, Index: step.Entry}))
	}
	text.WriteString("-1\nEOF\n")
	_, err := text.WriteTo(w)
	return err
}
