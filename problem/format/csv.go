package format

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/bnsolve/bnsolve/problem"
)

// pointColumns says where a sheet of points keeps what.
type pointColumns struct {
	task  int
	axes  []int
	width int // cells beyond it must be empty
}

func headerOfPoints(r row) (pointColumns, bool) {
	c := pointColumns{task: r.column("task", "taskid", "id", "name"), axes: []int{r.column("x"), r.column("y")}, width: len(r.cells)}
	if z := r.column("z"); z >= 0 {
		c.axes = append(c.axes, z)
	}
	return c, c.task >= 0 && slices.Min(c.axes) >= 0
}

func isPointsHeader(r row) bool {
	_, ok := headerOfPoints(r)
	return ok
}

func isPointRow(r row) bool {
	return r.cell(0) != "" && r.filled() <= 4 && isLocalNumber(r.cell(1)) && isLocalNumber(r.cell(2))
}

func readCSV(src *source) (*problem.Problem, error) {
	s, err := readSheet(src, isPointsHeader, isPointRow)
	if err != nil {
		return nil, err
	}
	if s == nil {
		return nil, src.fail(0, "the format is unknown: expected JSON, a TSPLIB file, or a CSV with the columns task, x and y")
	}
	columns, rows, err := s.findPoints()
	if err != nil {
		return nil, err
	}
	rows = s.withoutTrimmings(rows, columns)
	if len(columns.axes) == 3 && !slices.ContainsFunc(rows, func(r row) bool { return r.cell(columns.axes[2]) != "" }) {
		columns.axes = columns.axes[:2]
	}
	mark, err := s.decimalMark(rows, columns.axes)
	if err != nil {
		return nil, err
	}
	p, tasks := &problem.Problem{}, map[string]int{}
	for _, r := range rows {
		at, err := s.readPoint(r, columns, mark)
		if err != nil {
			return nil, err
		}
		if err := s.addPoint(p, tasks, r.line, r.cell(columns.task), at); err != nil {
			return nil, err
		}
	}
	s.warnOfLookalikes(rows, columns.task)
	if p.Base == nil {
		p.Base = make(problem.Coordinates, len(columns.axes))
		s.warn(0, `no row has the task "base", so the tour starts at the origin`)
	}
	return p, nil
}

// findPoints returns the columns, and the rows below the header.
func (s *sheet) findPoints() (pointColumns, []row, error) {
	at := slices.IndexFunc(s.rows, isPointsHeader)
	if at < 0 {
		rows := s.withoutTitle()
		if len(rows) == 0 || !isPointRow(rows[0]) {
			return pointColumns{}, nil, s.fail(0, "expected a header with the columns task, x and y")
		}
		width := max(rows[0].filled(), 3)
		return pointColumns{axes: []int{1, 2, 3}[:width-1], width: width}, rows, nil
	}
	header := s.rows[at]
	columns, _ := headerOfPoints(header)
	for i, cell := range header.cells {
		switch {
		case cell == "" || i == columns.task || slices.Contains(columns.axes, i):
		case header.column(heading(cell)) == columns.task || slices.Contains(columns.axes, header.column(heading(cell))):
			return columns, nil, s.fail(header.line, "the column %q is given twice", cell)
		default:
			s.warn(header.line, "passed over the column %.40q", cell)
		}
	}
	// Sheets that were joined, or printed in pages, repeat the header.
	return columns, slices.DeleteFunc(s.rows[at+1:], func(r row) bool { return slices.Equal(r.cells, header.cells) }), nil
}

// withoutTitle drops the leading rows that have a single cell.
func (s *sheet) withoutTitle() []row {
	rows := s.rows
	for len(rows) > 0 && rows[0].filled() == 1 {
		rows = rows[1:]
	}
	return rows
}

func (s *sheet) readPoint(r row, columns pointColumns, mark rune) (problem.Coordinates, error) {
	if extra := (row{cells: r.cells[min(columns.width, len(r.cells)):]}); extra.filled() > 0 {
		return nil, s.fail(r.line, "expected %d cells, found %d: a number with a decimal comma needs quotes, or semicolons between the cells", columns.width, len(r.cells))
	}
	if r.cell(columns.task) == "" {
		return nil, s.fail(r.line, "expected a task, found an empty cell")
	}
	at := make(problem.Coordinates, len(columns.axes))
	for axis, column := range columns.axes {
		var ok bool
		if at[axis], ok = parseLocal(r.cell(column), mark); !ok {
			return nil, s.fail(r.line, "column %c: expected a number with %q for decimals, found %.40q", "xyz"[axis], mark, r.cell(column))
		}
	}
	return at, nil
}

func (s *sheet) addPoint(p *problem.Problem, tasks map[string]int, line int, id string, at problem.Coordinates) error {
	switch word := strings.ToLower(id); {
	case word == "base" && p.Base != nil, word == "finish" && p.FinishPoint != nil:
		return s.fail(line, "expected one row for the %s, found a second", word)
	case word == "base":
		p.Base = at
	case word == "finish":
		p.Finish, p.FinishPoint = problem.FinishAtPoint, at
	default:
		if _, known := tasks[id]; !known {
			if len(p.Tasks) == problem.MaxTasks {
				return s.fail(line, "the sheet has more than %d tasks, which is the limit", problem.MaxTasks)
			}
			tasks[id], p.Tasks = len(p.Tasks), append(p.Tasks, problem.Task{ID: id})
		}
		t := &p.Tasks[tasks[id]]
		t.Points = append(t.Points, at)
	}
	return nil
}

func headerOfPrecedences(r row) (sender, receiver int) {
	return r.column("sender", "before", "first", "earlier", "predecessor", "from"),
		r.column("receiver", "after", "then", "second", "later", "successor", "to")
}

func addPrecedenceFile(p *problem.Problem, options Options) error {
	src, err := loadFile(options.PrecedenceFile, options)
	if err != nil {
		return err
	}
	known := map[string]bool{}
	for i, t := range p.Tasks {
		known[cmp.Or(t.ID, strconv.Itoa(i+1))] = true
	}
	isHeader := func(r row) bool {
		sender, receiver := headerOfPrecedences(r)
		return min(sender, receiver) >= 0 && !known[r.cell(sender)]
	}
	s, err := readSheet(src, isHeader, func(r row) bool { return r.filled() == 2 && (known[r.cell(0)] || known[r.cell(1)]) })
	if err != nil {
		return err
	}
	if s == nil {
		return src.fail(0, "expected a CSV of task ids, with the columns sender and receiver")
	}
	sender, receiver, rows := 0, 1, s.rows
	at := slices.IndexFunc(rows, isHeader)
	if at >= 0 {
		sender, receiver = headerOfPrecedences(rows[at])
		rows = rows[at+1:]
	} else if !known[rows[0].cell(0)] {
		rows = s.withoutTitle()
	}
	for _, r := range rows {
		pair := problem.Precedence{Sender: r.cell(sender), Receiver: r.cell(receiver)}
		for _, id := range []string{pair.Sender, pair.Receiver} {
			if !known[id] {
				return s.fail(r.line, "expected the id of a task, or a header with sender and receiver, found %.40q", id)
			}
		}
		if at < 0 && r.filled() > 2 {
			return s.fail(r.line, "expected one sender and one receiver, found %d cells", r.filled())
		}
		p.Precedence = append(p.Precedence, pair)
	}
	return nil
}
