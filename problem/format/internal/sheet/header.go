package sheet

import (
	"regexp"
	"slices"
	"strings"

	"github.com/bnsolve/bnsolve/problem/format/internal/source"
)

var unitSuffix = regexp.MustCompile(`(?i)\s*[(\[]([^)\]]*)[)\]]$|(?:[_ /]|,\s*)(?:in )?(mm|cm|m|km|ft|deg|°)$`)

// unitIn returns the unit at the end of a heading, or "".
func unitIn(cell string) string {
	if match := unitSuffix.FindStringSubmatch(cell); match != nil {
		return source.LooseName(match[1] + match[2])
	}
	return ""
}

var notInHeadings = strings.NewReplacer(" ", "", "_", "", "-", "")

func heading(cell string) string {
	return notInHeadings.Replace(strings.ToLower(unitSuffix.ReplaceAllString(cell, "")))
}

// Column returns the first column whose heading, without its unit, is one of the names, or -1.
func (r Row) Column(names ...string) int {
	best, rank := -1, len(names)
	for column, cell := range r.cells {
		if cell == "" || cell[0] >= '0' && cell[0] <= '9' {
			continue
		}
		if i := slices.Index(names, heading(cell)); i >= 0 && i < rank {
			best, rank = column, i
		}
	}
	return best
}

// withoutTitle drops the leading rows that have a single cell.
func (s *Sheet) withoutTitle() []Row {
	rows := s.Rows
	for len(rows) > 0 && rows[0].filled() == 1 {
		rows = rows[1:]
	}
	return rows
}

// CutHeader returns the header at a place, and leaves the rows below it. Sheets that were joined, or printed in pages, repeat it.
func (s *Sheet) CutHeader(at int, isData func(Row) bool) Row {
	header := s.Rows[at]
	if i := slices.IndexFunc(s.Rows[:at], isData); i >= 0 {
		s.Warn(s.Rows[i].Line, "passed over this row as part of a title, since the header is below it")
	}
	s.Rows = slices.DeleteFunc(s.Rows[at+1:], func(r Row) bool { return slices.Equal(r.cells, header.cells) })
	return header
}

func firstCells(rows []Row) (cells []string) {
	for _, r := range rows {
		cells = append(cells, r.Cell(0))
	}
	return cells
}

func widest(rows []Row) (width int) {
	for _, r := range rows {
		width = max(width, r.used())
	}
	return width
}

// hasRowNames reports whether the rows are as R writes them: each begins with a name of its own, above which the header has no cell.
func hasRowNames(header Row, rows []Row) bool {
	names := firstCells(rows)
	slices.Sort(names)
	return len(rows) > 0 && len(slices.Compact(names)) == len(rows) && !slices.ContainsFunc(rows, func(r Row) bool { return len(r.cells) != len(header.cells)+1 }) &&
		widest(rows) > len(header.cells)
}

// unreadColumn takes the place of a heading whose column needs no warning, or has had one.
const unreadColumn = "\x00"

// checkColumns refuses a column that is given twice, and warns of those that are not used.
func (s *Sheet) checkColumns(header Row, used []int) error {
	for column, cell := range header.cells {
		if !slices.Contains(used, column) && cell != "" && slices.Contains(used, header.Column(heading(cell))) && header.Column(heading(cell)) >= 0 {
			return s.Fail(header.Line, "the column %q is given twice", cell)
		}
	}
	s.WarnOfUnread(header, used)
	return nil
}

func (s *Sheet) WarnOfUnread(header Row, used []int) {
	for column := range max(len(header.cells), widest(s.Rows)) {
		filled := slices.IndexFunc(s.Rows, func(r Row) bool { return r.Cell(column) != "" })
		switch name := header.Cell(column); {
		case slices.Contains(used, column), name == unreadColumn:
		case name != "":
			s.Warn(header.Line, "passed over the column %.40q", name)
		case filled >= 0 && (column > 0 || !isCount(firstCells(s.Rows))):
			s.Warn(s.Rows[filled].Line, "passed over %.40q and the rest of column %d, which has no heading", s.Rows[filled].Cell(column), column+1)
		}
	}
}
