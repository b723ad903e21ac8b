package source

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"github.com/bnsolve/bnsolve/problem"
)

// IsInfinite reports whether a cell forbids a move.
func IsInfinite(cell string) bool {
	return slices.Contains([]string{"inf", "infinity", "∞", "null", "none"}, strings.TrimPrefix(strings.ToLower(cell), "+"))
}

// The names of the ends of a tour.
const (
	BaseName   = "base"
	FinishName = "finish"
)

// LooseName is what is left of a name without the ways in which people retype it.
func LooseName(name string) string {
	return strings.TrimRight(strings.Join(strings.Fields(cases.Fold().String(norm.NFKC.String(name))), " "), ".")
}

var listSeparators = []*regexp.Regexp{
	regexp.MustCompile(`\n`), regexp.MustCompile(`[\n,]`), regexp.MustCompile(`->|→|[\n,;\t|]`),
	regexp.MustCompile(`->|→|[\s,;|]`),
}

// SplitList parts a list as people and programs print it. It takes the fewest kinds of separator that leave only known
// items, or else the most of them.
func SplitList(text string, known func(string) bool) (best []string) {
	text = strings.TrimPrefix(strings.TrimSpace(text), "array")
	mostKnown := -1
	for _, separator := range listSeparators {
		var items []string
		count := 0
		for _, item := range separator.Split(text, -1) {
			for _, cutset := range []string{" \t\u00a0", " \t[](){}", `'"`} {
				if !known(item) {
					item = strings.Trim(item, cutset)
				}
			}
			item = CleanCell(item)
			if item != "" {
				items = append(items, item)
			}
			if known(item) {
				count++
			}
		}
		if count == len(items) {
			return items
		}
		if count > mostKnown {
			best, mostKnown = items, count
		}
	}
	return best
}

// Number writes one as JSON has it.
func Number(v float64) string {
	if math.IsInf(v, 1) {
		return "null"
	}
	return strconv.FormatFloat(v, 'f', -1, 64)
}

// CleanCell drops the space around a cell, and composes its accents.
func CleanCell(cell string) string {
	return norm.NFC.String(strings.TrimFunc(cell, func(r rune) bool {
		return unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff'
	}))
}

// IsEnd reports whether a name is that of the base or the finish.
func IsEnd(name string) bool {
	return strings.EqualFold(name, BaseName) || strings.EqualFold(name, FinishName)
}

// ParseDecimal reads a plain decimal number: no NaN, infinity, hexadecimal or underscores.
func ParseDecimal(word string) (float64, bool) {
	word = strings.Replace(word, "\u2212", "-", 1) // the typographic minus
	v, err := strconv.ParseFloat(word, 64)
	return v, err == nil && math.Abs(v) <= problem.MaxMagnitude && !strings.ContainsAny(word, "xX_")
}
