package problem

import "math"

// Repriced says why the values of a run from before pricing revision 1 cannot be trusted, or returns "" if they can.
// It takes the run's tolerance. docs/stored-format.md describes the revisions.
func (m *Model) Repriced(maxStep float64) string {
	if m.hasSides() {
		return "it let the agent pass where two obstacles touch"
	}
	if m.plan != nil && m.form.Rate != nil {
		var sources, places [][]float64
		for task := Base; task < m.Tasks(); task++ {
			t := m.Task(task)
			for _, at := range t.Points {
				places = append(places, at)
			}
			if t.Intensity > 0 {
				sources = append(sources, t.Center)
			}
			if t.Center != nil {
				places = append(places, t.Center)
			}
		}
		if m.plan.HasJointsInSight(sources, places) {
			return "it took the shielding wrongly where walls touch or overlap"
		}
	}
	// Elsewhere the last bits of a step decide nothing.
	for _, t := range m.Problem.Cost.Terms {
		const formerTolerance = 2e-15
		lastBitsCount := m.form.Whole || !math.IsInf(maxStep, 1)
		if lastBitsCount && maySplit(&t) && m.exactSplit(&t, t.Values) == nil && m.split(t.Values, formerTolerance) != nil {
			return "it rounded a job's term by arc"
		}
	}
	if m.form.Whole && m.Problem.Objective == BottleneckThenSum && m.largestStep()*tie >= 1 {
		return "it took large whole numbers for equal that are not"
	}
	return ""
}
