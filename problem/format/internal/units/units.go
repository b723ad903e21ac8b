// Package units knows the units of length, time and dose rate that headings and drawings name.
package units

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// Unit is a unit of length or of time. Its zero value is an unknown one.
type Unit struct {
	Name string
	// Size is in metres or in seconds.
	Size float64
}

// Known reports whether it is not the zero value.
func (u Unit) Known() bool { return u.Size > 0 }

// Convert turns a number of these units into one of the others. Unless both are known, it leaves the number as it is.
func (u Unit) Convert(v float64, to Unit) float64 {
	if !u.Known() || !to.Known() {
		return v
	}
	ratio := max(u.Size/to.Size, to.Size/u.Size)
	if whole := math.Round(ratio); math.Abs(whole-ratio) < 1e-9*ratio { // so that 5990 mm are just the 5.99 m that one would type
		ratio = whole
	}
	if u.Size < to.Size {
		return v / ratio
	}
	return v * ratio
}

type spelling struct {
	Unit
	words string
}

var lengths = []spelling{
	{Unit{"mm", 0.001}, "millimetre millimeter мм"}, {Unit{"cm", 0.01}, "centimetre centimeter см"},
	{Unit{"dm", 0.1}, "decimetre decimeter"}, {Unit{"m", 1}, "metre meter м"}, {Unit{"km", 1000}, "kilometre kilometer км"},
	{Unit{"in", 0.0254}, `inch inche "`}, {Unit{"ft", 0.3048}, "foot feet '"}, {Unit{"yd", 0.9144}, "yard"},
	{Unit{"mi", 1609.344}, "mile"},
}

var times = []spelling{
	{Unit{"s", 1}, "sec second sek с"}, {Unit{"min", 60}, "minute minuten мин"},
	{Unit{"h", 3600}, "hr hour std stunden ч"}, {Unit{"d", 86400}, "day"},
}

func plain(text string) string { return strings.TrimSpace(strings.ToLower(norm.NFKC.String(text))) }

func find(all []spelling, text string) Unit {
	word := strings.TrimSuffix(plain(text), ".")
	for _, s := range all {
		words := append(strings.Fields(s.words), s.Name)
		if slices.Contains(words, word) || len(word) > 2 && slices.Contains(words, strings.TrimSuffix(word, "s")) {
			return s.Unit
		}
	}
	return Unit{}
}

// Length returns the zero Unit for text that names none.
func Length(text string) Unit { return find(lengths, text) }

// Time returns the zero Unit for text that names none.
func Time(text string) Unit { return find(times, text) }

// Rate is the unit of an intensity, such as µSv/h at 1 m.
type Rate struct {
	// Dose is as it was written.
	Dose string
	Per  Unit
	// At is the distance at which the rate holds, if that is named.
	At Unit
}

var (
	doseFirst = regexp.MustCompile(`^((?i:micro|milli|nano|мк|[nuµμmм])?(?i:Sv|Gy|rem|rad|R|Зв|Гр))(?:$|([^\pL].*)$)`)
	distance  = regexp.MustCompile(`,?\s*(?:\bat|@|\bin)\s*(\d+(?:[.,]\d+)?)\s*(\pL+)$`)
	area      = regexp.MustCompile(`\b(mm|cm|m|ft)\^?2`)
	perTime   = regexp.MustCompile(`^(?:/|per|_)[\s_]*(\pL+\.?)$|^(\pL+)\^?[-−]1$`)
)

// ParseRate returns a Rate whose Per is unknown for text that names none.
func ParseRate(text string) (rate Rate) {
	match := doseFirst.FindStringSubmatch(strings.TrimSpace(text))
	if match == nil {
		return rate
	}
	rate.Dose = match[1]
	rest := plain(match[2])
	if at := distance.FindStringSubmatch(rest); at != nil {
		number, _ := strconv.ParseFloat(strings.Replace(at[1], ",", ".", 1), 64) // the pattern is one
		rate.At, rest = Unit{Size: number * Length(at[2]).Size}, strings.TrimSuffix(rest, at[0])
		if !rate.At.Known() {
			return Rate{}
		}
	} else if squared := area.FindStringSubmatch(rest); squared != nil {
		rate.At, rest = Length(squared[1]), strings.Replace(rest, squared[0], "", 1)
	}
	if per := perTime.FindStringSubmatch(strings.Trim(rest, " ·⋅*.")); per != nil {
		rate.Per = Time(per[1] + per[2])
	}
	return rate
}

// Convert turns an intensity into dose times the square of a length, for each unit of time.
func (r Rate) Convert(intensity float64, length, time Unit) float64 {
	return time.Convert(r.At.Convert(r.At.Convert(intensity, length), length), r.Per)
}

var activity = regexp.MustCompile(`(?i)(^|[^\pL])([kMGTPmuµμn]?(Bq|Бк|Ci)|becquerels?|curies?|activi(ty|ties|té)|aktivität|` +
	`(radio)?nu[ck]lides?|nuklid|isotopes?)($|[^\pL])`)

// NamesActivity reports whether a heading is about what decays, and not about the rate that it gives.
func NamesActivity(heading string) bool { return activity.MatchString(heading) }
