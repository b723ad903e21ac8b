package format

import (
	"encoding/csv"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// sheet is a CSV file without its empty rows.
type sheet struct {
	*source
	delimiter rune
	rows      []row
}

type row struct {
	line  int
	cells []string
}

func (r row) cell(column int) string {
	if column < 0 || column >= len(r.cells) {
		return ""
	}
	return r.cells[column]
}

func (r row) filled() (n int) {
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

// readSheet splits the source at the delimiter under which one of its first rows
// is a header or, failing that, is data. It returns nil if there is none.
func readSheet(src *source, isHeader, isData func(row) bool) (*sheet, error) {
	for _, recognised := range []func(row) bool{isHeader, isData} {
		for _, delimiter := range "\t;,|" {
			s := &sheet{source: src, delimiter: delimiter}
			if s.split(src.text[:min(len(src.text), sniffBytes)], headerRows, true) == nil && slices.ContainsFunc(s.rows, recognised) {
				if strings.Count(src.text, string(delimiter)) > maxSheetCells {
					return nil, src.fail(0, "the sheet has more than %d cells, which is the limit", maxSheetCells)
				}
				return s, s.split(src.text, maxSheetRows, false)
			}
		}
	}
	return nil, nil
}

// split reads the rows of text. A trial stops at the limit and forgives stray quotes.
func (s *sheet) split(text string, limit int, trial bool) error {
	r := csv.NewReader(strings.NewReader(text))
	r.Comma, r.FieldsPerRecord, r.LazyQuotes, r.TrimLeadingSpace = s.delimiter, -1, true, s.delimiter != '\t'
	for s.rows = nil; ; {
		cells, err := r.Read()
		if errors.Is(err, io.EOF) || trial && len(s.rows) == limit {
			return nil
		}
		if err != nil {
			return s.fail(0, "not valid CSV: %v", err)
		}
		line, _ := r.FieldPos(0)
		if len(s.rows) == limit {
			return s.fail(line, "the sheet has more than %d rows, which is the limit", limit)
		}
		for i, cell := range cells {
			cells[i] = norm.NFC.String(strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff' }))
		}
		if next := (row{line, cells}); next.filled() > 0 {
			s.rows = append(s.rows, next)
		}
	}
}

var unitSuffix = regexp.MustCompile(`\s*[(\[].*[)\]]$`)

// column returns the first column whose heading, without a unit in brackets, is one of the names, or -1.
func (r row) column(names ...string) int {
	for _, name := range names {
		if i := slices.IndexFunc(r.cells, func(cell string) bool { return heading(cell) == name }); i >= 0 {
			return i
		}
	}
	return -1
}

func heading(cell string) string {
	return strings.NewReplacer(" ", "", "_", "", "-", "").Replace(strings.ToLower(unitSuffix.ReplaceAllString(cell, "")))
}
