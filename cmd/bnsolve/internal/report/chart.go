package report

import (
	"fmt"
	"math"
	"strconv"

	"github.com/dustin/go-humanize"

	"github.com/bnsolve/bnsolve/bellman"
	"github.com/bnsolve/bnsolve/cmd/bnsolve/internal/show"
)

// chart is a row of bars. Heights are in pixels and places across in percent, so its text keeps its size at any width.
type chart struct {
	Name, Across string
	Bars         []bar
	// Grid and Rules are horizontal, and Ticks lie along the bottom.
	Grid, Rules, Ticks []mark

	top   float64
	count int
}

type bar struct {
	X, Width float64
	Parts    []part
	Title    string
	Worst    bool
}

type part struct {
	Class     string
	Y, Height float64
}

type mark struct {
	At           float64
	Label, Class string
}

const chartTop, chartBottom = 20, 214 // see page.css

// roundStep returns the least of 1, 2, 5, 10, … times a power of ten that is not below the size.
func roundStep(size float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(size)))
	for _, factor := range []float64{1, 2, 5} {
		if factor*power >= size {
			return factor * power
		}
	}
	return 10 * power
}

func plain(v float64) string { return strconv.FormatFloat(v, 'g', 6, 64) }

// newChart makes room for so many bars, numbered from first, up to the value most.
func newChart(name, across string, first, count int, most float64, label func(float64) string) *chart {
	const gridLines, ticks = 5, 8 // at most: so many fit a telephone
	if most < 1e-300 {
		most = 1
	}
	c := &chart{Name: name, Across: across, top: most, count: count}
	for i, step := 0.0, roundStep(most/gridLines); i*step <= most; i++ {
		c.Grid = append(c.Grid, mark{At: c.y(i * step), Label: label(i * step)})
	}
	every := int(roundStep(max(float64(count)/ticks, 1)))
	for i := range count {
		if (first+i)%every == 0 {
			c.Ticks = append(c.Ticks, mark{At: (float64(i) + 0.5) * c.slot(), Label: strconv.Itoa(first + i)})
		}
	}
	return c
}

func (c *chart) y(v float64) float64 { return chartBottom - (chartBottom-chartTop)*v/c.top }
func (c *chart) slot() float64       { return 100 / float64(c.count) }

func (c *chart) part(class string, from, to float64) part {
	return part{class, c.y(to), c.y(from) - c.y(to)}
}

func (c *chart) add(title string, worst bool, parts ...part) {
	width := c.slot()
	if width > 1 {
		width = min(0.8*width, 8)
	}
	c.Bars = append(c.Bars, bar{(float64(len(c.Bars))+0.5)*c.slot() - width/2, width, parts, title, worst})
}

func stepChart(r *show.Answer, rows []stepRow) *chart {
	worst := r.Tour.Bottleneck()
	most, name := worst, "worst step"
	if r.MaxStep <= 4*worst { // a looser one would flatten the bars
		most = r.MaxStep
	}
	if r.Baseline != nil && r.Baseline.Bottleneck() <= 4*worst {
		most = max(most, r.Baseline.Bottleneck())
	}
	c := newChart("The cost of each step", "step", max(r.Legs()[0].Number, 1), len(rows), most, plain)
	if last := &c.Ticks[len(c.Ticks)-1]; last.Label == strconv.Itoa(r.Model.Tasks()+1) {
		last.Label = "finish"
	}
	for _, row := range rows {
		c.add(fmt.Sprintf("%s %s: move %s + job %s = %s", row.Number, row.Task, row.Move, row.Job, row.Cost), row.Worst,
			c.part("move", 0, row.move), c.part("job", row.move, row.cost))
	}
	if r.BottleneckProved() {
		name = "optimum"
	}
	number := plain
	if r.Rough {
		number = show.ThreeDigits
	}
	c.Rules = []mark{{c.y(worst), name + " " + number(worst), "optimum"}}
	if r.MaxStep <= most {
		c.Rules = append(c.Rules, mark{c.y(r.MaxStep), "tolerance " + plain(r.MaxStep), "tolerance"})
	}
	if b := r.Baseline; b != nil && b.Bottleneck() <= most {
		c.Rules = append(c.Rules, mark{c.y(b.Bottleneck()), "baseline " + number(b.Bottleneck()), "baseline"})
	}
	return c
}

// layers describes a table's layers.
type layers struct {
	Sizes, Ranges *chart
	Rows          []layerRow
}

type layerRow struct {
	Lists, Values      int64
	Bytes, Least, Most string
	Partial            bool
}

func newLayers(s bellman.Summary) *layers {
	if len(s.Layers) == 0 {
		return nil
	}
	var largest, highest float64
	var extremes []float64
	for _, l := range s.Layers {
		largest = max(largest, float64(l.Values))
		highest = max(highest, l.Most)
		extremes = append(extremes, l.Least, l.Most)
	}
	const across = "layer: the number of pending tasks"
	all := &layers{
		Sizes: newChart("The number of values", across, 0, len(s.Layers), max(largest, 5), func(v float64) string {
			return humanize.SIWithDigits(v, 1, "")
		}),
		Ranges: newChart("The range of values", across, 0, len(s.Layers), highest, plain),
	}
	number := show.Rounder(extremes...)
	for i, l := range s.Layers {
		row := layerRow{Lists: l.Lists, Values: l.Values, Bytes: humanize.Bytes(uint64(l.Bytes)), Partial: i >= s.LayersDone}
		var span part
		if l.Values > 0 {
			row.Least, row.Most, span = number(l.Least), number(l.Most), all.Ranges.part("job", l.Least, l.Most)
			span.Height = max(span.Height, 1.5)
		}
		all.Sizes.add(fmt.Sprintf("layer %d: %s values", i, humanize.Comma(l.Values)), false,
			all.Sizes.part("move", 0, float64(l.Values)))
		all.Ranges.add(fmt.Sprintf("layer %d: from %s to %s", i, row.Least, row.Most), false, span)
		all.Rows = append(all.Rows, row)
	}
	return all
}
