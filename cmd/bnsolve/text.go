package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/rivo/uniseg"
)

// printable spells out the characters that would steer a terminal.
func printable(text string) string {
	var b strings.Builder
	for _, r := range text {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

func printableLines(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = printable(line)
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

// cellText keeps a spreadsheet from running the text as a formula.
func cellText(text string) string {
	if trimmed := strings.TrimLeftFunc(text, unicode.IsSpace); trimmed != "" && strings.ContainsRune("=+-@", rune(trimmed[0])) ||
		strings.HasPrefix(text, "\t") || strings.HasPrefix(text, "\r") {
		return "'" + text
	}
	return text
}

// exact prints a number in full.
func exact(v float64) string {
	if v != 0 && (v < 1e-6 || v >= 1e21) {
		return strconv.FormatFloat(v, 'g', -1, 64)
	}
	return strconv.FormatFloat(v, 'f', -1, 64)
}

// rounder returns a printer of numbers up to largest that gives them all the same decimals.
func rounder(values ...float64) func(float64) string {
	largest, whole := 0.0, true
	for _, v := range values {
		if !math.IsInf(v, 1) {
			largest, whole = max(largest, v), whole && v == math.Trunc(v)
		}
	}
	decimals := 0
	if !whole {
		decimals = min(max(5-int(math.Floor(math.Log10(largest))), 1), 17)
	}
	return func(v float64) string {
		if math.IsInf(v, 1) {
			return "none"
		}
		return strconv.FormatFloat(v, 'f', decimals, 64)
	}
}

func duration(seconds float64) string {
	const day, year = 24 * 3600, 365.25 * 24 * 3600
	switch {
	case seconds < 10:
		return fmt.Sprintf("%.1fs", seconds)
	case seconds < 2*day:
		return (time.Duration(seconds) * time.Second).String()
	case seconds < 2*year:
		return fmt.Sprintf("%.1f days", seconds/day)
	}
	return fmt.Sprintf("%.3g years", seconds/year)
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
	p.WriteString(printable(fmt.Sprintf(format, args...)) + "\n")
}

// table aligns the rows. alignment has an l or an r for each column.
func (p *page) table(alignment string, rows [][]string) {
	widths := make([]int, len(alignment))
	for _, row := range rows {
		for i := range row {
			row[i] = printable(row[i])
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
