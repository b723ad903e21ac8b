package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"regexp"
	"runtime"
	"strings"

	"github.com/rivo/uniseg"

	"github.com/bnsolve/bnsolve/cmd/bnsolve/internal/show"
)

func printableLines(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = show.Text(line)
	}
	return strings.Join(lines, "\n")
}

var plainWord = regexp.MustCompile(`^[\w@%+:,./-]+$`)

// shellWord quotes a path so that a shell takes it as one argument, and no command takes it for a flag.
func shellWord(path string) string {
	if strings.HasPrefix(path, "-") {
		path = "./" + path
	}
	switch {
	case plainWord.MatchString(path):
		return path
	case runtime.GOOS == "windows":
		return "'" + strings.ReplaceAll(path, "'", "''") + "'" // for PowerShell
	}
	return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
}

// finite is a number that JSON gets as null if it is infinite.
type finite float64

func (v finite) MarshalJSON() ([]byte, error) {
	if math.IsInf(float64(v), 0) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(v))
}

func writeJSON[T any](w io.Writer, value T) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

// page gathers plain output, so that a failed write shows once, at the end.
type page struct{ bytes.Buffer }

func (p *page) line(format string, args ...any) {
	p.WriteString(show.Text(fmt.Sprintf(format, args...)) + "\n")
}

// table aligns the rows. alignment has an l or an r for each column.
func (p *page) table(alignment string, rows [][]string) {
	widths := make([]int, len(alignment))
	for _, row := range rows {
		for i := range row {
			row[i] = show.Text(row[i])
			widths[i] = max(widths[i], uniseg.StringWidth(row[i]))
		}
	}
	for _, row := range rows {
		for i, cell := range row {
			if padding := strings.Repeat(" ", widths[i]-uniseg.StringWidth(cell)); alignment[i] == 'r' {
				row[i] = padding + cell
			} else {
				row[i] = cell + padding
			}
		}
		p.WriteString(strings.TrimRight(strings.Join(row, "  "), " ") + "\n")
	}
}

func (p *page) printTo(w io.Writer) error {
	_, err := p.WriteTo(w)
	return err
}
