// Package bottleneck has the strategies that prove a least bottleneck.
//
// Threshold search turns it into questions of yes or no: is there a tour with no step above d? (Edmonds and
// Fulkerson 1970, "Bottleneck extrema".) Each is a decision, which walks answer depth first. Lowering asks for any
// better tour, and Raising bisects. Striking and Counting give bounds without a search.
package bottleneck

import (
	"math"
	"math/bits"
	"slices"
	"sync/atomic"

	"github.com/bnsolve/bnsolve/bellman/internal/kernel"
	"github.com/bnsolve/bnsolve/bellman/internal/search/bound"
	"github.com/bnsolve/bnsolve/bellman/internal/search/core"
	"github.com/bnsolve/bnsolve/layer"
)

// decision is the question whether some tour has no step above a threshold. Walks share it.
type decision struct {
	*bound.Graph
	steps     *bound.Steps
	threshold float64
	// dead has, for each end, the exits from which a list is known to have no way through.
	dead [2]*memo
	// masks keeps what allowed returns, where costs go by the step alone.
	masks []atomic.Pointer[[]uint64]
	room  atomic.Int64
	// refused is the bits of the least cost that was found too expensive.
	refused atomic.Uint64
}

func newDecision(w *core.Worker, steps *bound.Steps, threshold float64, dead [2]*memo) *decision {
	d := &decision{Graph: bound.NewGraph(w, steps, w.Order, threshold), steps: steps, threshold: threshold, dead: dead}
	d.refused.Store(math.Float64bits(d.Above))
	d.room.Store(w.Budget.Masks)
	slots := steps.Nodes * steps.Nodes * steps.Nodes
	if w.Form.BySize() && !steps.Exact && !d.Hopeless && 16*int64(slots) < w.Budget.Masks {
		d.masks = make([]atomic.Pointer[[]uint64], slots)
		d.room.Add(-8 * int64(slots))
	}
	return d
}

func newMemos(tasks int, bytes int64) [2]*memo {
	return [2]*memo{newMemo(tasks, bytes/2), newMemo(tasks, bytes/2)}
}

// proved returns the bound of a decision that has found no tour, with memos of its
// own. Every threshold below the least cost that it refused would fare the same.
func (d *decision) proved() float64 { return math.Float64frombits(d.refused.Load()) }

func (d *decision) refuse(cost float64) {
	for {
		old := d.refused.Load()
		if math.Float64bits(cost) >= old || d.refused.CompareAndSwap(old, math.Float64bits(cost)) {
			return
		}
	}
}

func wordsFor(exits int) int { return (exits + 63) / 64 }

// allowed returns, for each exit of to, the set of exits of from that reach it
// within the threshold. It may use the buffer, and holds until the next call.
func (d *decision) allowed(w *core.Worker, step int, pending layer.List, from, to int, buffer *[]uint64) []uint64 {
	var slot *atomic.Pointer[[]uint64]
	if d.masks != nil {
		slot = &d.masks[(step*d.steps.Nodes+from)*d.steps.Nodes+to]
		if kept := slot.Load(); kept != nil {
			return *kept
		}
	}
	width, words := w.Exits(from), wordsFor(w.Exits(from))
	masks := kernel.Resize(buffer, words*w.Exits(to))
	clear(masks)
	w.Pricer.SetList(pending)
	// The bits of costs order as the costs do. Taken from just above the threshold,
	// those within it wrap around, and so are never the least.
	block, beyond, nearest := w.Block(from, to), math.Float64bits(d.threshold)+1, uint64(math.MaxInt64)
	for o := range w.Exits(to) {
		for x, cost := range block[o*width:][:width] {
			excess, within := bits.Sub64(math.Float64bits(cost), beyond, 0)
			masks[o*words+x>>6] |= within << (x & 63)
			nearest = min(nearest, excess)
		}
	}
	if nearest < math.MaxInt64 {
		d.refuse(math.Float64frombits(beyond + nearest))
	}
	if bytes := int64(8*len(masks) + 48); slot != nil && d.room.Load() > bytes {
		d.room.Add(-bytes)
		slot.Store(new(slices.Clone(masks)))
	}
	return masks
}
