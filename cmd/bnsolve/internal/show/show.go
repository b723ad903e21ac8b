// Package show turns texts and numbers into what people read, on a terminal or a page.
package show

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode"
)

// Text spells out the characters that would steer a terminal, or that XML forbids.
func Text(text string) string {
	var b strings.Builder
	for _, r := range text {
		if unicode.IsControl(r) || unicode.In(r, unicode.Bidi_Control, unicode.Noncharacter_Code_Point) {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// none stands for an infinite value.
const none = "none"

// Exact prints a number in full.
func Exact(v float64) string {
	if math.IsInf(v, 1) {
		return none
	}
	if v != 0 && (v < 1e-6 || v >= 1e21) {
		return strconv.FormatFloat(v, 'g', -1, 64)
	}
	return strconv.FormatFloat(v, 'f', -1, 64)
}

// digits are more than a person compares, and fewer than rounding errors reach.
const digits = 9

// savingDigits are fewer, because a difference has lost some.
const savingDigits = 6

// Number prints a number for people. Whole ones keep every digit.
func Number(v float64) string { return Exact(significant(v, digits)) }

func significant(v float64, digits int) float64 {
	if v != math.Trunc(v) {
		v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'g', digits, 64), 64)
	}
	return v
}

// ThreeDigits prints a dose or a time, which no survey knows any better. Trailing zeros stay, since they are digits.
func ThreeDigits(v float64) string {
	if v == 0 || math.IsInf(v, 1) {
		return Exact(v)
	}
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'e', 2, 64), 64)
	if v < 1e-6 || v >= 1e12 {
		return strconv.FormatFloat(v, 'e', 2, 64)
	}
	return strconv.FormatFloat(v, 'f', max(2-int(math.Floor(math.Log10(v)+1e-9)), 0), 64)
}

// roundedUp is Number for a limit, which must still do when it is typed in.
func roundedUp(v float64) string {
	if shown, _ := strconv.ParseFloat(Number(v), 64); shown < v {
		return Number(shown + math.Pow(10, math.Floor(math.Log10(v))-digits+1))
	}
	return Number(v)
}

// WithUnit puts a unit, which may be empty, after a number.
func WithUnit(number, unit string) string {
	if unit == "" || number == none {
		return number
	}
	return number + " " + Text(unit)
}

// Rounder returns a printer that gives the numbers the same decimals, and the largest six digits.
func Rounder(values ...float64) func(float64) string {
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
			return none
		}
		return strconv.FormatFloat(v, 'f', decimals, 64)
	}
}

// Duration prints a time in the units that suit it.
func Duration(seconds float64) string {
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

// Cell keeps a spreadsheet from running the text as a formula.
func Cell(text string) string {
	trimmed := strings.TrimLeftFunc(text, unicode.IsSpace)
	isFormula := trimmed != "" && strings.ContainsRune("=+-@", rune(trimmed[0]))
	if isFormula || strings.HasPrefix(text, "\t") || strings.HasPrefix(text, "\r") {
		return "'" + text
	}
	return text
}
