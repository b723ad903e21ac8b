package table

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"sort"

	"github.com/bnsolve/bnsolve/layer"
	"github.com/bnsolve/bnsolve/problem"
)

// agree allows for sums that were grouped otherwise, and for another machine's rounding.
func agree(a, b float64) bool { return a == b || math.Abs(a-b) <= 1e-9*min(a, b) }

func (v View) inconsistent(p problem.Position, stored, derived float64) error {
	return fmt.Errorf("%w: %s the table has %v, and the recurrence gives %v",
		ErrInconsistent, v.Model.Describe(p), stored, derived)
}

// Audit derives some stored values again, spread over the layers, and returns how many it checked.
// If one differs, the error wraps ErrInconsistent.
func (v View) Audit(ctx context.Context, samples int, random *rand.Rand) (checked int, err error) {
	layers := len(v.Table.Layers)
	for i := 0; i < samples && layers > 0 && ctx.Err() == nil; i++ {
		p, stored, err := v.sample(i*layers/samples, random)
		if err != nil {
			return checked, err
		}
		if p.Pending == nil {
			continue
		}
		derived, err := v.derive(p)
		if err != nil {
			return checked, err
		}
		if !agree(stored, derived) {
			return checked, v.inconsistent(p, stored, derived)
		}
		checked++
	}
	return checked, nil
}

func (v View) derive(p problem.Position) (float64, error) {
	if p.Pending.Len() == 0 {
		cost, err := v.Model.FinishCost(p.At, v.Table.Start)
		if cost > v.Table.Limit {
			cost = math.Inf(1)
		}
		return cost, err
	}
	choices, err := v.Choices(p)
	if err != nil {
		return 0, err
	}
	return choices[0].Value, nil
}

// sample draws a stored value of the layer. The position has no list if the draw met no block.
func (v View) sample(number int, random *rand.Rand) (p problem.Position, value float64, err error) {
	segments := v.Table.Segments
	first := segmentAt(segments, layer.Cursor{Layer: number})
	last := min(segmentAt(segments, layer.Cursor{Layer: number + 1}), len(segments)-1)
	segment := Stored(segments[first+random.IntN(last-first+1)])
	blocks, err := v.Reader.Index(segment, number)
	if err != nil || len(blocks) == 0 {
		return p, 0, err
	}
	block := blocks[random.IntN(len(blocks))]
	if block.Data, err = v.Reader.Load(segment, block, nil); err != nil {
		return p, 0, err
	}
	task := sort.Search(v.Model.Tasks(), func(task int) bool { return streamOf(v.Model, task) > block.Point }) - 1
	skip := random.IntN(block.Cells)
	for list, values := range block.All(widthOf(v.Model, task)) {
		skip--
		if skip < 0 {
			lane := random.IntN(len(values))
			return v.position(list, task, lane), values[lane], nil
		}
	}
	return p, 0, nil
}
