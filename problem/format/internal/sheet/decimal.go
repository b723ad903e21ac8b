package sheet

import (
	"regexp"
	"strings"

	"github.com/bnsolve/bnsolve/problem/format/internal/source"
)

// A spreadsheet writes 1,234.5 or 1.234,5 by its locale, so 1,234 alone is ambiguous.
var spellings = map[rune]*regexp.Regexp{
	'.': regexp.MustCompile(`^[-+\x{2212}]?(\d*|[1-9]\d{0,2}([,' \x{a0}\x{202f}\x{2019}]\d{3})+)(\.\d*)?([eE][-+]?\d+)?$`),
	',': regexp.MustCompile(`^[-+\x{2212}]?(\d*|[1-9]\d{0,2}([.' \x{a0}\x{202f}\x{2019}]\d{3})+)(,\d*)?([eE][-+]?\d+)?$`),
}

// parseLocal reads a number that is written with the given decimal mark.
func parseLocal(cell string, mark rune) (float64, bool) {
	if !spellings[mark].MatchString(cell) {
		return 0, false
	}
	return source.ParseDecimal(strings.Map(func(r rune) rune {
		switch {
		case r == mark:
			return '.'
		case strings.ContainsRune(".,' \u00a0\u202f\u2019", r):
			return -1
		}
		return r
	}, cell))
}

// IsLocalNumber reports whether the cell is a number under either decimal mark.
func IsLocalNumber(cell string) bool {
	_, withPoint := parseLocal(cell, '.')
	_, withComma := parseLocal(cell, ',')
	return withPoint || withComma
}

// decimalMark finds the sheet's decimal mark from the first number that can be
// read only one way. Without one, it takes the mark that goes with the
// delimiter, provided that no number would then be read as grouped in thousands.
func (s *Sheet) decimalMark(rows []Row, columns []int) (rune, error) {
	switch s.Options.Decimal {
	case '.', ',':
		return s.Options.Decimal, nil
	case 0:
	default:
		return 0, s.Fail(0, "the decimal mark must be a point or a comma, not %q", s.Options.Decimal)
	}
	usual, other := '.', ','
	if s.delimiter == ';' {
		usual, other = other, usual
	}
	var doubt error
	var grouped Row // has a cell such as 1.250
	large := ""     // is a cell such as 840
	for _, r := range rows {
		for _, column := range columns {
			cell := r.Cell(column)
			_, fitsUsual := parseLocal(cell, usual)
			_, fitsOther := parseLocal(cell, other)
			switch {
			case fitsUsual && !fitsOther:
				return usual, nil
			case fitsOther && !fitsUsual:
				return other, nil
			case fitsOther && doubt == nil && strings.ContainsRune(cell, other):
				doubt = s.Fail(r.Line, "%q is ambiguous: its %q may mark decimals or thousands. Options.Decimal settles it",
					cell, other)
			case fitsOther && strings.ContainsRune(cell, usual):
				grouped = Row{r.Line, []string{cell}}
			case fitsOther && len(cell) == len("840"):
				large = cell
			}
		}
	}
	if doubt == nil && grouped.cells != nil && large != "" {
		s.Warn(grouped.Line,
			"read the %q of %q as a decimal mark, though beside %s it may mark thousands. Options.Decimal settles it",
			usual, grouped.Cell(0), large)
	}
	return usual, doubt
}

// MarkOfTexts returns the decimal mark of the numbers that a workbook stores as text.
// Ids such as 1.10 say nothing against a comma.
func MarkOfTexts(src *source.Source, rows []Row) (rune, error) {
	var withCommas []Row
	for _, r := range rows {
		for _, cell := range r.cells {
			if strings.Contains(cell, ",") && IsLocalNumber(cell) {
				withCommas = append(withCommas, Row{r.Line, []string{cell}})
			}
		}
	}
	return (&Sheet{Source: src}).decimalMark(withCommas, []int{0})
}
