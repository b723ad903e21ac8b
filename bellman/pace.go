package bellman

import (
	"math"
	"time"

	"github.com/bnsolve/bnsolve/checkpoint"
)

// pace follows how fast a table's values come. The first layers are small and slow, and set-up comes before
// them, so it goes by the later half of the values that this call has computed.
type pace struct{ marks []mark }

type mark struct {
	at     time.Time
	values int64
}

// rate takes the values so far, and returns those of a second.
func (p *pace) rate(now time.Time, values int64) float64 {
	const marksPerWindow = 16
	if len(p.marks) == 0 {
		p.marks = []mark{{now, values}}
	}
	first, last := p.marks[0], p.marks[len(p.marks)-1]
	done := values - first.values
	if values-last.values > done/(2*marksPerWindow) {
		p.marks = append(p.marks, mark{now, values})
	}
	for len(p.marks) > 2 && values-p.marks[2].values >= done/2 {
		p.marks = append(p.marks[:1], p.marks[2:]...)
	}
	since := first
	if len(p.marks) > 1 && values-p.marks[1].values >= done/2 {
		since = p.marks[1]
	}
	return float64(values-since.values) / max(now.Sub(since.at).Seconds(), 1e-6)
}

// steady reports whether enough of so many values is done to tell the time of the rest.
func (p *pace) steady(now time.Time, values int64, all float64) bool {
	const share, patience = 0.05, time.Minute
	return float64(values-p.marks[0].values) >= share*all || now.Sub(p.marks[0].at) >= patience
}

// tableProgress returns the Engine.Report for one table.
func (w *writer) tableProgress(size *Forecast, number, planned int, t *checkpoint.Table) func(int, int64) {
	p := Progress{Method: Table, Pass: number + 1, Passes: planned, Layers: w.model.Tasks() + 1, Left: -1}
	p.Value, p.Bound = w.bounds()
	if w.twoStages() {
		p.Passes, p.MoreFollows = max(planned, w.starts()+1), true
	}
	if size.Exact && math.IsInf(t.Limit, 1) && !w.model.Form().Sparse {
		p.AllValues = toFloat(size.Values)
	}
	for _, l := range t.Layers {
		p.Values += l.Values
	}
	wholeTables := float64(1 + max(w.starts()-p.Pass, 0))
	var speed pace
	speed.rate(time.Now(), p.Values)
	var reported time.Time
	return func(layer int, values int64) {
		p.Values += values
		if time.Since(reported) < progressInterval && layer < w.model.Tasks() {
			return
		}
		reported = time.Now()
		p.Layer, p.Elapsed, p.Rate = layer, time.Since(w.began), speed.rate(reported, p.Values)
		if p.AllValues > 0 && p.Rate > 0 && speed.steady(reported, p.Values, p.AllValues) {
			seconds := max(wholeTables*p.AllValues-float64(p.Values), 0) / p.Rate
			p.Left = time.Duration(min(seconds*float64(time.Second), math.MaxInt64/2))
		}
		w.options.Progress(p)
	}
}
