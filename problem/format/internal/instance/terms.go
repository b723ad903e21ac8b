package instance

import (
	"fmt"
	"slices"

	"github.com/bnsolve/bnsolve/problem"
	"github.com/bnsolve/bnsolve/problem/format/internal/array"
	"github.com/bnsolve/bnsolve/problem/format/internal/jsonwalk"
	"github.com/bnsolve/bnsolve/problem/format/internal/source"
)

// laterArray is an array whose shape can be checked only when the whole instance is read.
type laterArray struct {
	// term is its term's place, or -1 for the moves.
	term, line int
	file       string
	// shape is that of an array in the instance itself.
	shape []int
}

func (r *jsonReader) term() {
	var t problem.Term
	seen := r.Object(jsonwalk.Fields{
		"name": func() { t.Name = r.Text() },
		"part": func() { t.Part = jsonwalk.Choice(r.Walker, problem.MovePart, problem.JobPart) },
		"over": func() { t.Over = jsonwalk.Choice(r.Walker, problem.SumOver, problem.MaxOver) },
		"of":   func() { t.Of = jsonwalk.Choice(r.Walker, problem.PendingTasks, problem.LeftTasks, problem.DoneTasks) },
		"by": func() {
			t.By = jsonwalk.Choice(r.Walker, problem.ByTask, problem.ByEntry, problem.ByExit, problem.ByArc)
		},
		"scaled": func() { t.Scaled = r.Truth() },
		"weight": func() { t.Weight = r.weight() },
		"values": func() {
			if r.IsObject() {
				r.fileFor(len(r.Cost.Terms))
			} else {
				t.Values = r.termValues()
			}
		},
	})
	if !slices.Contains(seen, "values") {
		r.Fail(`expected "values"`)
	}
	r.Cost.Terms = append(r.Cost.Terms, t)
}

func (r *jsonReader) fileFor(term int) {
	a := laterArray{term: term, line: r.Line()}
	r.Object(jsonwalk.Fields{"file": func() { a.file = r.Text() }})
	if a.file == "" {
		r.Fail(`expected a list, or {"file": "NAME"}`)
	}
	r.arrays = append(r.arrays, a)
}

// termValues reads lists of equal lengths, up to three deep, and flattens each item of the outermost.
func (r *jsonReader) termValues() (rows [][]float64) {
	const unknown = -1
	a := laterArray{term: len(r.Cost.Terms), line: r.Line(), shape: []int{unknown, unknown, unknown}}
	depths := unknown
	var read func(depth int)
	read = func(depth int) {
		if depth == 1 {
			rows = append(rows, nil)
		}
		if depth == 0 || r.IsList() && depth < len(a.shape) && depth != depths {
			n := r.List("a list of values", problem.MaxPoints, func() { read(depth + 1) })
			if a.shape[depth] != unknown && n != a.shape[depth] {
				r.Fail("expected %d items like the list before, found %d", a.shape[depth], n)
			}
			a.shape[depth] = n
			return
		}
		if depths != unknown && depth != depths {
			r.Expected("a list like those before")
		}
		depths, rows[len(rows)-1] = depth, append(rows[len(rows)-1], r.CostOrForbidden())
	}
	read(0)
	a.shape = slices.DeleteFunc(a.shape, func(n int) bool { return n == unknown })
	r.arrays = append(r.arrays, a)
	return rows
}

// finishArrays checks the shapes and the limits of all arrays, and only then reads those in files.
func (r *jsonReader) finishArrays(src *source.Source) error {
	if len(r.Tasks) == 0 {
		return nil // left for Compile to name
	}
	room := problem.MaxTermValues
	for _, reading := range []bool{false, true} {
		for _, a := range r.arrays {
			var err error
			place, rows, want := "cost.moves", &r.Cost.Moves, array.MovesShape(&r.Problem)
			if a.term >= 0 {
				t := &r.Cost.Terms[a.term]
				place, rows, want = fmt.Sprintf("cost.terms[%d].values", a.term), &t.Values, array.TermShape(&r.Problem, t.By)
			}
			switch {
			case reading && a.file != "":
				*rows, err = readArray(src, a.file, want)
			case reading:
			case a.file == "" && !slices.Equal(a.shape, want.Lengths):
				err = want.Mismatch(a.shape)
			case a.term < 0 && r.Points() > problem.MaxMatrixPoints:
				err = fmt.Errorf("there are %d points, and the limit for a matrix is %d", r.Points(), problem.MaxMatrixPoints)
			case a.term >= 0:
				room -= want.Size()
				if room < 0 {
					err = fmt.Errorf("the terms would have more than %d values, which is the limit", problem.MaxTermValues)
				}
			}
			if err != nil {
				return src.Fail(a.line, "%s: %v", place, err)
			}
		}
	}
	return nil
}

func (r *jsonReader) obstacle() {
	var o problem.Obstacle
	r.Object(jsonwalk.Fields{
		"id": func() { o.ID = r.ID() },
		"polygon": func() {
			r.List("a list of corners", problem.MaxCorners, func() { o.Polygon = append(o.Polygon, r.Coordinates()) })
		},
		"walkable": func() { o.Walkable = r.Truth() },
		"half_value": func() {
			o.HalfValue = r.Number()
			if o.HalfValue <= 0 {
				r.Expected("a positive thickness, or no half_value for no shielding")
			}
		},
	})
	r.Obstacles = append(r.Obstacles, o)
}

func (r *jsonReader) units() {
	u := &r.Units
	r.Object(jsonwalk.Fields{
		"length": func() { u.Length = r.Text() }, "time": func() { u.Time = r.Text() }, "cost": func() { u.Cost = r.Text() },
	})
}
