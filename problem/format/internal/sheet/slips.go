package sheet

import (
	"math"
	"slices"
	"strings"

	"github.com/bnsolve/bnsolve/problem/format/internal/source"
)

// dropUnits drops a row of units below the header.
func (p *pointSheet) dropUnits() {
	if rows := p.Rows; len(rows) > 1 && rows[0].Cell(p.task) == "" &&
		!slices.ContainsFunc(p.axes, func(column int) bool { return strings.ContainsAny(rows[0].Cell(column), "0123456789") }) {
		p.Warn(rows[0].Line, "passed over a row without a task or a number, such as one of units")
		p.warnOfUnits(rows[0], func(cell string) string { return source.LooseName(strings.Trim(cell, "()[]")) })
		p.Rows = rows[1:]
	}
}

// warnOfUnits points out axes whose units cannot be what the costs take them for.
func (p *pointSheet) warnOfUnits(r Row, unitOf func(cell string) string) {
	var units []string
	for _, column := range p.axes {
		if unit := unitOf(r.Cell(column)); unit != "" && !slices.Contains(units, unit) {
			units = append(units, unit)
		}
	}
	isAngle := func(unit string) bool {
		return strings.HasPrefix(unit, "deg") || strings.HasPrefix(unit, "grad") || strings.HasPrefix(unit, "град") || strings.Contains(unit, "°") ||
			slices.Contains([]string{"lat", "lon", "lng", "latitude", "longitude", "wgs84", "rad", "dd"}, unit)
	}
	switch {
	case p.onGlobe:
	case slices.ContainsFunc(units, isAngle) && p.Options.Metric != "haversine":
		p.Warn(r.Line, "x and y are in degrees, but are read as a plane: for the globe, head the columns lat and lon")
	case len(units) > 1:
		p.Warn(r.Line, "the columns have different units, %s, and nothing is converted", strings.Join(units, " and "))
	}
}

// totalWords are those that spreadsheets put before a row of sums.
var totalWords = strings.Split("total,totals,grand total,sum,summe,gesamt,gesamtergebnis,ergebnis,insgesamt,somme,total général,totale,totaal,"+
	"suma,soma,razem,celkem,spolu,summa,i alt,yhteensä,összesen,toplam,итого,всего,сумма,общий итог,разом,σύνολο,合計,合计,总计,總計,합계", ",")

// dropTotals drops a last row of sums, which it knows by its name or by its numbers.
func (p *pointSheet) dropTotals() {
	last := len(p.Rows) - 1
	if last < 1 {
		return
	}
	r, above := p.Rows[last], p.Rows[:last]
	name := r.Cell(p.task)
	if slices.ContainsFunc(above, func(other Row) bool { return other.Cell(p.task) == name }) || slices.Contains([]string{source.BaseName, source.FinishName}, source.LooseName(name)) {
		return
	}
	sums, outside := p.sumsUp(r, above)
	if !sums {
		sums, outside = p.sumsUp(r, slices.DeleteFunc(slices.Clone(above), func(other Row) bool { return source.LooseName(other.Cell(p.task)) == source.BaseName }))
	}
	switch {
	case slices.Contains(totalWords, strings.TrimRight(source.LooseName(name), ": ")), sums && (outside || name == ""):
		p.Warn(r.Line, "passed over the last row as one of totals: if %q is a task, move its row up", name)
		p.Rows = above
	case sums:
		p.Warn(r.Line, "%q is read as a task, though it is the sum of the rows above: if it is a row of totals, remove it", name)
	}
}

// sumsUp reports whether a row is the sum of the others, and whether it lies well outside them. The fourth
// corner of a rectangle at the origin is such a sum too, so it takes three numbers on some axis.
func (p *pointSheet) sumsUp(r Row, others []Row) (sums, outside bool) {
	for _, column := range p.axes {
		total, ok := parseLocal(r.Cell(column), p.mark)
		var sum, largest, terms float64
		for _, other := range others {
			if v, _ := parseLocal(other.Cell(column), p.mark); v != 0 {
				sum, largest, terms = sum+v, max(largest, math.Abs(v)), terms+1
			}
		}
		// A sheet rounds each number that it shows, and its sum.
		_, decimals, rounded := strings.Cut(r.Cell(column), string(p.mark))
		slack := 1e-9 * largest
		if rounded {
			slack += math.Sqrt(terms) * math.Pow(10, -float64(len(decimals)))
		}
		if !ok || math.Abs(sum-total) > slack {
			return false, false
		}
		sums, outside = sums || terms >= 3, outside || terms >= 3 && math.Abs(total) > 1.5*largest
	}
	return sums, outside
}

// warnOfLookalikes points out names that may be one task, typed in two ways.
func (s *Sheet) warnOfLookalikes(rows []Row, column int) {
	first, seen := map[string]Row{}, map[string]bool{}
	for _, r := range rows {
		name := r.Cell(column)
		if seen[name] {
			continue
		}
		seen[name] = true
		if other, taken := first[source.LooseName(name)]; taken {
			s.Warn(r.Line, "%.40q is read as another task than %.40q on line %d: if they are one, spell them alike", name, other.Cell(column), other.Line)
		} else {
			first[source.LooseName(name)] = r
		}
	}
}
