package format

import (
	"slices"
	"strings"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// looseName is what is left of a name without the ways in which people retype it.
func looseName(name string) string {
	return strings.TrimRight(strings.Join(strings.Fields(cases.Fold().String(norm.NFKC.String(name))), " "), ".")
}

// withoutTrimmings drops a row of units below the header, and a row of totals at the end.
func (s *sheet) withoutTrimmings(rows []row, columns pointColumns) []row {
	if len(rows) > 1 && !slices.ContainsFunc(rows[0].cells, func(cell string) bool { return strings.ContainsAny(cell, "0123456789") }) &&
		rows[0].cell(columns.task) == "" {
		s.warn(rows[0].line, "passed over a row without a task or a number, such as one of units")
		rows = rows[1:]
	}
	if last := len(rows) - 1; last > 0 && slices.Contains([]string{"total", "totals", "grand total", "sum"}, looseName(rows[last].cell(columns.task))) &&
		rows[last-1].cell(columns.task) != rows[last].cell(columns.task) {
		s.warn(rows[last].line, "passed over the last row as one of totals: if %q is a task, rename it", rows[last].cell(columns.task))
		rows = rows[:last]
	}
	return rows
}

// warnOfLookalikes points out names that may be one task, typed in two ways.
func (s *sheet) warnOfLookalikes(rows []row, column int) {
	first, seen := map[string]row{}, map[string]bool{}
	for _, r := range rows {
		name := r.cell(column)
		if seen[name] {
			continue
		}
		seen[name] = true
		if other, taken := first[looseName(name)]; taken {
			s.warn(r.line, "%.40q is read as another task than %.40q on line %d: if they are one, spell them alike", name, other.cell(column), other.line)
		} else {
			first[looseName(name)] = r
		}
	}
}
