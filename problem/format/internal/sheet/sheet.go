// Package sheet reads CSV files and workbooks: points, matrices, precedences and arrays.
package sheet

import (
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/bnsolve/bnsolve/problem/format/internal/source"
)

// Sheet is a CSV file without its empty rows.
type Sheet struct {
	*source.Source
	delimiter rune
	Rows      []Row
}

type Row struct {
	Line  int
	cells []string
}

func (r Row) Cell(column int) string {
	if column < 0 || column >= len(r.cells) {
		return ""
	}
	return r.cells[column]
}

func (r Row) filled() (n int) {
	for _, cell := range r.cells {
		if cell != "" {
			n++
		}
	}
	return n
}

const (
	maxSheetRows  = 1 << 20
	maxSheetCells = 1 << 23
	// headerRows is how far down a header is sought.
	headerRows = 50
)

// used returns the number of cells up to the last that is filled.
func (r Row) used() int {
	n := len(r.cells)
	for n > 0 && r.cells[n-1] == "" {
		n--
	}
	return n
}

// delimiters are tried in this order. Spaces are R's and NumPy's.
const delimiters = "\t;,| "

// sniff returns the first rows of the source.
func sniff(src *source.Source, delimiter rune) *Sheet {
	s := &Sheet{Source: src, delimiter: delimiter}
	if s.split(src.Head(), headerRows, true) != nil {
		s.Rows = nil
	}
	return s
}

// Read splits the source at the delimiter under which one of its first rows passes the first
// test or, failing that, the next. Only the first is tried with spaces. It returns nil if there is none.
func Read(src *source.Source, tests ...func(Row) bool) (*Sheet, error) {
	for i, recognised := range tests {
		for _, delimiter := range delimiters {
			if s := sniff(src, delimiter); (i == 0 || delimiter != ' ') && slices.ContainsFunc(s.Rows, recognised) {
				return s, s.splitAll()
			}
		}
	}
	return nil, nil
}

func (s *Sheet) splitAll() error {
	if strings.Count(s.Text, string(s.delimiter)) > maxSheetCells {
		return s.Fail(0, "the sheet has more than %d cells, which is the limit", maxSheetCells)
	}
	return s.split(s.Text, maxSheetRows, false)
}

// split reads the rows of text. A trial stops at the limit and forgives stray quotes.
func (s *Sheet) split(text string, limit int, trial bool) error {
	r := csv.NewReader(strings.NewReader(text))
	r.Comma, r.FieldsPerRecord, r.LazyQuotes, r.TrimLeadingSpace = s.delimiter, -1, true, s.delimiter != '\t'
	for s.Rows = nil; ; {
		cells, err := r.Read()
		if errors.Is(err, io.EOF) || trial && len(s.Rows) == limit {
			return nil
		}
		if err != nil {
			return s.Fail(0, "not valid CSV: %v", err)
		}
		line, _ := r.FieldPos(0)
		if len(s.Rows) == limit {
			return s.Fail(line, "the sheet has more than %d rows, which is the limit", limit)
		}
		for i, cell := range cells {
			cells[i] = source.CleanCell(cell)
		}
		if next := (Row{line, cells}); next.filled() > 0 {
			s.Rows = append(s.Rows, next)
		}
	}
}
