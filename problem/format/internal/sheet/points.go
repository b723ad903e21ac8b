package sheet

import (
	"cmp"
	"slices"
	"strings"

	"github.com/bnsolve/bnsolve/problem"
	"github.com/bnsolve/bnsolve/problem/format/internal/source"
)

// pointColumns says where a sheet of points keeps what. A column that it lacks is -1.
type pointColumns struct {
	task                      int
	axes                      []int
	onGlobe                   bool
	kind, intensity, workTime int
	width                     int // cells beyond it must be empty
}

var taskHeadings = []string{"task", "taskid", "id", "name", "taskname", "cluster", "clusterid", "group", "set", "site", "stop",
	"job", "source", "customer", "location", "node", "label", "megalopolis"}

func headerOfPoints(r Row) (pointColumns, bool) {
	c := pointColumns{task: r.Column(taskHeadings...), axes: []int{r.Column("x", "easting"), r.Column("y", "northing")}, width: len(r.cells),
		kind: r.Column("kind"), intensity: r.Column("intensity"), workTime: r.Column("worktime")}
	globe := []int{r.Column("lat", "latitude"), r.Column("lon", "lng", "long", "longitude")}
	if c.onGlobe = slices.Min(c.axes) < 0 && slices.Max(globe) >= 0; c.onGlobe {
		c.axes = globe
	} else if z := r.Column("z"); z >= 0 {
		c.axes = append(c.axes, z)
	}
	return c, c.task >= 0 && slices.Min(c.axes) >= 0
}

func (c pointColumns) axisName(axis int) string {
	if c.onGlobe {
		return []string{"lat", "lon"}[axis]
	}
	return "xyz"[axis : axis+1]
}

// lacking returns the one column that keeps a row from being a header of points, or "".
func lacking(r Row) string {
	switch c, _ := headerOfPoints(r); {
	case c.task < 0 && slices.Min(c.axes) >= 0:
		return "task"
	case c.task >= 0 && min(c.axes[0], c.axes[1]) < 0 && max(c.axes[0], c.axes[1]) >= 0:
		return c.axisName(slices.Index(c.axes, -1))
	}
	return ""
}

func isPointsHeader(r Row) bool {
	_, ok := headerOfPoints(r)
	return ok
}

func isPointRow(r Row) bool {
	return r.Cell(0) != "" && r.filled() <= 4 && IsLocalNumber(r.Cell(1)) && IsLocalNumber(r.Cell(2))
}

// pointSheet is a sheet with one row for each point.
type pointSheet struct {
	*Sheet
	pointColumns
	problem.Problem
	mark  rune
	tasks map[string]int
	// given has the line on which a task's cell in a column was given.
	given map[[2]int]int
}

func ReadPoints(src *source.Source) (*problem.Problem, error) {
	s, err := Read(src, isPointsHeader, func(r Row) bool { return lacking(r) != "" }, isPointRow)
	if err != nil {
		return nil, err
	}
	if s == nil {
		return nil, src.Fail(0, "the format is unknown: expected JSON, a TSPLIB file, a CSV with the columns task, x and y, or a matrix with names along both edges")
	}
	p := &pointSheet{Sheet: s, tasks: map[string]int{}, given: map[[2]int]int{}}
	if err := p.findColumns(); err != nil {
		return nil, err
	}
	p.dropUnits()
	if len(p.axes) == 3 && !slices.ContainsFunc(p.Rows, func(r Row) bool { return r.Cell(p.axes[2]) != "" }) {
		p.axes = p.axes[:2]
	}
	if p.mark, err = s.decimalMark(p.Rows, append(slices.Clone(p.axes), p.intensity, p.workTime)); err != nil {
		return nil, err
	}
	p.dropTotals()
	for _, r := range p.Rows {
		if err := p.readRow(r); err != nil {
			return nil, err
		}
	}
	s.warnOfLookalikes(p.Rows, p.task)
	return &p.Problem, p.fillDefaults()
}

// findColumns leaves the rows below the header.
func (p *pointSheet) findColumns() error {
	at := slices.IndexFunc(p.Rows, isPointsHeader)
	if at < 0 {
		if at = slices.IndexFunc(p.Rows, func(r Row) bool { return lacking(r) != "" }); at >= 0 {
			return p.Fail(p.Rows[at].Line, "the column %s is missing: expected task, with x and y or with lat and lon", lacking(p.Rows[at]))
		}
		if p.Rows = p.withoutTitle(); len(p.Rows) == 0 || !isPointRow(p.Rows[0]) {
			return p.Fail(0, "expected a header with the columns task, x and y")
		}
		width := max(p.Rows[0].filled(), 3)
		p.pointColumns = pointColumns{axes: []int{1, 2, 3}[:width-1], width: width, kind: -1, intensity: -1, workTime: -1}
		return nil
	}
	header := p.CutHeader(at, isPointRow)
	if hasRowNames(header, p.Rows) && isCount(firstCells(p.Rows)) {
		header.cells = slices.Insert(header.cells, 0, "")
	}
	p.pointColumns, _ = headerOfPoints(header)
	p.warnOfUnits(header, unitIn)
	if !slices.ContainsFunc(p.Rows, func(r Row) bool { return isCenter(r.Cell(p.kind)) }) {
		p.kind = -1
	}
	for _, column := range []*int{&p.intensity, &p.workTime} {
		if *column >= 0 && p.Options.Model != problem.Dose {
			p.Warn(header.Line, "passed over the column %.40q: it is read when Override.Model is dose", header.Cell(*column))
			header.cells[*column], *column = unreadColumn, -1
		}
	}
	return p.checkColumns(header, append([]int{p.task, p.kind, p.intensity, p.workTime}, p.axes...))
}

func isCenter(kind string) bool {
	return slices.Contains([]string{"center", "centre"}, strings.ToLower(kind))
}

func (p *pointSheet) readRow(r Row) error {
	id, at := r.Cell(p.task), make(problem.Coordinates, len(p.axes))
	switch {
	case r.used() > p.width:
		return p.Fail(r.Line, "expected %d cells, found %d: a number with a decimal comma needs quotes, or semicolons between the cells", p.width, len(r.cells))
	case id == "":
		return p.Fail(r.Line, "expected a task, found an empty cell")
	}
	for axis, column := range p.axes {
		var err error
		if at[axis], err = p.number(r, column, p.axisName(axis)); err != nil {
			return err
		}
	}
	if p.onGlobe && (max(at[0], -at[0]) > 90 || max(at[1], -at[1]) > 360) {
		return p.Fail(r.Line, "expected a latitude within ±90 and a longitude within ±360, found %v and %v: are the columns swapped?", at[0], at[1])
	}
	switch word := strings.ToLower(id); {
	case word == source.BaseName && p.Base != nil, word == source.FinishName && p.FinishPoint != nil:
		return p.Fail(r.Line, "expected one row for the %s, found a second", word)
	case word == source.BaseName:
		p.Base = at
	case word == source.FinishName:
		p.Finish, p.FinishPoint = problem.FinishAtPoint, at
	default:
		return p.addToTask(r, id, at)
	}
	for _, column := range []int{p.intensity, p.workTime} {
		if v, ok := parseLocal(r.Cell(column), p.mark); r.Cell(column) != "" && (!ok || v != 0) {
			p.Warn(r.Line, "passed over %.40q: the %s is no task", r.Cell(column), id)
		}
	}
	return nil
}

func (p *pointSheet) number(r Row, column int, name string) (float64, error) {
	v, ok := parseLocal(r.Cell(column), p.mark)
	if !ok {
		return 0, p.Fail(r.Line, "column %s: expected a number with %q for decimals, found %.40q", name, p.mark, r.Cell(column))
	}
	return v, nil
}

func (p *pointSheet) addToTask(r Row, id string, at problem.Coordinates) error {
	if _, known := p.tasks[id]; !known {
		if len(p.Tasks) == problem.MaxTasks {
			return p.Fail(r.Line, "the sheet has more than %d tasks, which is the limit", problem.MaxTasks)
		}
		p.tasks[id], p.Tasks = len(p.Tasks), append(p.Tasks, problem.Task{ID: id})
	}
	t := &p.Tasks[p.tasks[id]]
	switch kind := r.Cell(p.kind); {
	case isCenter(kind) && t.Center != nil:
		return p.Fail(r.Line, "task %q has a second center", id)
	case isCenter(kind):
		t.Center = at
	case kind == "" || strings.EqualFold(kind, "point"):
		t.Points = append(t.Points, at)
	default:
		return p.Fail(r.Line, "column kind: expected center, point or an empty cell, found %.40q", kind)
	}
	return cmp.Or(p.readAmount(r, p.intensity, "intensity", &t.Intensity), p.readAmount(r, p.workTime, "work_time", &t.WorkTime))
}

// readAmount reads what a task may have on any one of its rows, or the same on several.
func (p *pointSheet) readAmount(r Row, column int, name string, amount *float64) error {
	if r.Cell(column) == "" {
		return nil
	}
	v, err := p.number(r, column, name)
	key := [2]int{p.tasks[r.Cell(p.task)], column}
	switch {
	case err != nil:
		return err
	case v < 0:
		return p.Fail(r.Line, "column %s: expected a number that is not negative, found %v", name, v)
	case p.given[key] > 0 && v != *amount:
		return p.Fail(r.Line, "column %s: task %q has %v here, and %v on line %d", name, r.Cell(p.task), v, *amount, p.given[key])
	}
	*amount, p.given[key] = v, r.Line
	return nil
}

func (p *pointSheet) fillDefaults() error {
	for i := range p.Tasks {
		t := &p.Tasks[i]
		if t.Points == nil {
			t.Points = []problem.Coordinates{t.Center}
		}
		if p.Options.Model == problem.Dose && p.given[[2]int{i, p.intensity}] == 0 {
			if t.Intensity = 1; p.intensity >= 0 {
				p.Warn(0, "task %q has no intensity, and gets 1", t.ID)
			}
		}
	}
	if p.Options.Model == problem.Dose && p.intensity < 0 {
		p.Warn(0, "there is no column intensity, so every task gets 1")
	}
	switch {
	case p.onGlobe && p.Base == nil:
		return p.Fail(0, `no row has the task "base": with lat and lon the sheet must say where the tour starts`)
	case p.onGlobe && cmp.Or(p.Options.Metric, problem.Haversine) != problem.Haversine:
		return p.Fail(0, "the sheet has lat and lon, which are no plane: Override.Metric must be haversine")
	case p.onGlobe:
		p.Cost.MoveMetric = problem.Haversine
	case p.Base == nil:
		p.Base = make(problem.Coordinates, len(p.axes))
		p.Warn(0, `no row has the task "base", so the tour starts at the origin`)
	}
	return nil
}
