package bottleneck

import (
	"math"

	"github.com/bnsolve/bnsolve/bellman/internal/search/core"
)

// walks are those of one worker through one decision, from both ends.
type walks struct {
	from  [2]*walk
	runs  [2]int
	spent [2]float64
	// price is what effort counts for at each end. The narrower end gets more.
	price [2]float64
}

func (both *walks) aim(w *core.Worker, d *decision) {
	if both.from[0] != nil && both.from[0].decision == d {
		return
	}
	// A tree grows with a power of its breadth. The tilt is bounded, since breadth can mislead.
	const depth, mostTilt = 3, 8
	tilt := math.Pow(d.Ends[0].Breadth()/d.Ends[1].Breadth(), depth)
	both.from = [2]*walk{newWalk(w, d, core.FromBase), newWalk(w, d, core.FromFinish)}
	both.price = [2]float64{min(max(tilt, 1.0/mostTilt), mostTilt), 1}
}

// run makes one run from the end whose turn it is.
func (both *walks) run() outcome {
	end := core.FromBase
	if both.spent[1] < both.spent[0] {
		end = core.FromFinish
	}
	effort := restartEffort(both.from[end].Tasks, both.runs[end])
	both.runs[end]++
	both.spent[end] += both.price[end] * float64(effort)
	return both.from[end].run(effort)
}

// restartEffort grows without end, so a proof ends even if the memo forgets.
func restartEffort(tasks, run int) int {
	const perTask, least = 16, 256 // positions: room to turn back a few times on the way down
	return core.RestartFactor(run) * (perTask*tasks + least)
}
