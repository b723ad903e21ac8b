package sheet

import (
	"math"
	"slices"
	"strings"

	"github.com/bnsolve/bnsolve/problem"
	"github.com/bnsolve/bnsolve/problem/format/internal/moves"
	"github.com/bnsolve/bnsolve/problem/format/internal/source"
)

// matrixHeader returns the place of a row whose names also begin the rows below it, or -1.
func matrixHeader(rows []Row) int {
	for at := 0; at+2 < len(rows); at++ {
		header, below := rows[at], rows[at+1:]
		unnamed := func(r Row) bool {
			return r.Cell(0) == "" || r.used() < 2 || !slices.ContainsFunc(header.cells, func(name string) bool { return source.LooseName(name) == source.LooseName(r.Cell(0)) })
		}
		// A row of numbers may be a point of a sheet without a header, so it takes more to be one.
		if slices.ContainsFunc(header.cells[1:], func(name string) bool { return name != "" && !IsLocalNumber(name) }) {
			// Two rows are enough to tell. If another has a slip in its name, the reader then says which.
			const rowsToTell = 4
			if named := slices.DeleteFunc(slices.Clone(below[:min(len(below), rowsToTell)]), unnamed); len(named) >= 2 && below[0].used() >= header.used() {
				below = named
			}
			below = below[:2]
		} else if source.IsEnd(header.Cell(0)) || slices.ContainsFunc(header.cells[1:], isFraction) {
			continue
		}
		if header.filled() >= 2 && !IsLocalNumber(header.Cell(0)) && below[0].Cell(0) != below[1].Cell(0) && !slices.ContainsFunc(below, unnamed) {
			return at
		}
	}
	return -1
}

func isFraction(cell string) bool { return IsLocalNumber(cell) && strings.ContainsAny(cell, ".,") }

// FindMatrix returns nil if the source is no sheet with names along its first row and down its first column.
func FindMatrix(src *source.Source) *Sheet {
	for _, delimiter := range delimiters {
		if s := sniff(src, delimiter); matrixHeader(s.Rows) >= 0 && !slices.ContainsFunc(s.Rows, isPointsHeader) {
			return s
		}
	}
	return nil
}

func ReadMatrix(s *Sheet) (*problem.Problem, error) {
	at := matrixHeader(s.Rows)
	if err := s.splitAll(); err != nil {
		return nil, err
	}
	header, g := s.Rows[at], grid{Sheet: s, body: s.Rows[at+1:], firstColumn: 1}
	names := header.cells[1:header.used()]
	if corner := header.Cell(0); slices.ContainsFunc(g.body, func(r Row) bool { return r.Cell(0) == corner }) && !slices.Contains(names, corner) {
		names = header.cells[:header.used()] // R writes no cell above the names of the rows
	}
	if g.width = len(names); g.width > problem.MaxTasks+1 {
		return nil, s.Fail(header.Line, "the sheet has more than %d tasks, which is the limit", problem.MaxTasks)
	}
	rows, columns, err := g.match(names, header.Line)
	if err != nil {
		return nil, err
	}
	values, err := g.read(rows, columns, true)
	if err != nil {
		return nil, err
	}
	p := &problem.Problem{Cost: problem.Cost{Model: problem.Matrix, Moves: slices.Collect(slices.Chunk(values, g.width))}}
	for _, place := range rows[1:] {
		p.Tasks = append(p.Tasks, problem.Task{ID: g.body[place].Cell(0), PointCount: 1})
	}
	for _, blank := range []float64{0, math.Inf(1)} {
		if _, half := moves.FilledHalf(p.Cost.Moves, columns, blank); half {
			s.Warn(0, "one triangle of the matrix is all empty or 0, and is read so: if the costs are the same both ways, fill it in")
		}
	}
	return p, nil
}

// match returns the places of the rows, the base's first, and those of their columns.
func (g *grid) match(names []string, headerLine int) (rows, columns []int, err error) {
	for place, r := range g.body {
		column := slices.Index(names, r.Cell(0))
		if column < 0 {
			column = slices.IndexFunc(names, func(name string) bool { return source.LooseName(name) == source.LooseName(r.Cell(0)) })
		}
		switch {
		case column < 0:
			return nil, nil, g.Fail(r.Line, "the row %.40q has no column of that name", r.Cell(0))
		case slices.Contains(columns, column):
			return nil, nil, g.Fail(r.Line, "the row %.40q is given twice", r.Cell(0))
		case r.used() > g.width+1 || len(r.cells) < g.width:
			return nil, nil, g.Fail(r.Line, "expected a name and %d costs, found %d cells", g.width, len(r.cells))
		case strings.EqualFold(r.Cell(0), source.BaseName):
			rows, columns = slices.Insert(rows, 0, place), slices.Insert(columns, 0, column)
		default:
			rows, columns = append(rows, place), append(columns, column)
		}
	}
	for column, name := range names {
		if !slices.Contains(columns, column) {
			return nil, nil, g.Fail(headerLine, "the column %.40q has no row of its own", name)
		}
	}
	return rows, columns, nil
}
