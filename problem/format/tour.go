package format

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/bnsolve/bnsolve/problem"
)

// ReadTour reads a JSON result or a TSPLIB tour, and prices it under the model.
// A tour that breaks a rule gets a *problem.Error that names the rule.
func ReadTour(r io.Reader, name string, model *problem.Model, options Options) (*problem.Tour, error) {
	src, err := load(r, name, options)
	if err != nil {
		return nil, err
	}
	read := readNodeTour
	if src.isJSON() {
		read = readJSONTour
	}
	tour, err := read(src, model)
	if err != nil {
		return nil, err
	}
	if tour, err = model.PriceTour(tour); err != nil {
		return nil, src.fail(0, "%v", err)
	}
	return tour, nil
}

func readJSONTour(src *source, model *problem.Model) (*problem.Tour, error) {
	var tour problem.Tour
	err := walk(src, func(w *walker) {
		seen := w.object(fields{
			"*":     w.skip,
			"start": func() { tour.Start = pointIndex(w, model, problem.Base, w.whole()) },
			"steps": func() {
				w.list("a list of steps", problem.MaxTasks, func() { tour.Steps = append(tour.Steps, readJSONStep(w, model)) })
			},
		})
		if !slices.Contains(seen, "steps") {
			w.fail(`expected a result with "steps"`)
		}
		if !slices.Contains(seen, "start") && len(model.Exits(problem.Base)) > 1 {
			w.fail(`expected "start", the node of the start group at which the tour begins`)
		}
	})
	return &tour, err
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

func readNodeTour(src *source, model *problem.Model) (*problem.Tour, error) {
	section := &entry{src, "tour", src.text, 1} // a bare list of nodes
	if src.isTSPLIB() {
		f, err := scanTSPLIB(src)
		if err != nil {
			return nil, err
		}
		if section = f.entries["TOUR_SECTION"]; section == nil {
			return nil, src.fail(0, "expected a tour, but TOUR_SECTION is missing")
		}
	}
	points := map[int]problem.Point{}
	for task := problem.Base; task < model.Tasks(); task++ {
		for index, node := range model.Task(task).Nodes {
			points[node] = problem.Point{Task: task, Index: index}
		}
	}
	if model.Task(problem.Base).Nodes == nil {
		return nil, src.fail(0, "expected a JSON result: %v", errNoNodes)
	}
	nodes, err := section.row("a node", len(points), true)
	if err != nil {
		return nil, err
	}
	if extra := section.next(); extra != "" && (extra != "-1" || !section.done()) {
		return nil, section.fail("expected one tour, found more after its closing -1")
	}
	closed := model.Problem.Finish == problem.FinishAtBase
	if closed && len(nodes) > 1 && nodes[0] == nodes[len(nodes)-1] {
		nodes = nodes[:len(nodes)-1]
	}
	start := slices.IndexFunc(nodes, func(node int) bool { return points[node].Task == problem.Base })
	if start < 0 || start > 0 && !closed {
		return nil, src.fail(0, "the tour must begin at one of the nodes %v", model.Task(problem.Base).Nodes)
	}
	tour := &problem.Tour{Start: points[nodes[start]].Index}
	for _, node := range slices.Concat(nodes[start+1:], nodes[:start]) { // a cycle may be listed from anywhere
		at := points[node]
		if at.Task == problem.Base {
			return nil, src.fail(0, "the start is visited twice: again at node %d", node)
		}
		tour.Steps = append(tour.Steps, problem.Step{Task: at.Task, Entry: at.Index, Exit: at.Index})
	}
	return tour, nil
}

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
