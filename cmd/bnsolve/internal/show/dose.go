package show

import "github.com/bnsolve/bnsolve/problem"

// IsDose reports whether the costs are doses, so that steps have durations and rates.
func (a *Answer) IsDose() bool { return a.Model.Form().Rate != nil }

// Exposure describes a leg under the dose model.
func (a *Answer) Exposure(leg Leg) problem.Exposure {
	if leg.IsFinish {
		return a.Model.FinishExposure(leg.From.At)
	}
	return a.Model.Exposure(leg.From, leg.Step)
}

// Duration returns that of the tour, with its finish.
func (a *Answer) Duration() (duration float64) {
	for _, leg := range a.Legs() {
		duration += a.Exposure(leg).Duration
	}
	return duration
}

// Unavoidable returns the part of the total that no order of the pending tasks lessens.
func (a *Answer) Unavoidable() float64 {
	if a.From != nil {
		return a.Model.Unavoidable(a.From.Pending)
	}
	return a.Model.Unavoidable(a.Model.Start(0).Pending)
}
