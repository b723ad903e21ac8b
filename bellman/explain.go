package bellman

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/bnsolve/bnsolve/bellman/internal/search"
	"github.com/bnsolve/bnsolve/problem"
)

// Obstruction says why a problem has no tour within a tolerance.
type Obstruction struct {
	// No tolerance below AtLeast would do, and Enough would. Where they are equal, that is the least one.
	// Both are +Inf if every tour has a forbidden step, and Enough is if no tour was found in the time.
	AtLeast, Enough float64
	// Task, unless it is problem.Base, is above the tolerance on its own: no step into it costs less than TaskCost.
	Task     int
	TaskCost float64
}

// explainTime is short beside what a person waits for, and long enough to prove the bottleneck of some 50 tasks.
const explainTime = 3 * time.Second

// Explain works out why a problem is infeasible under Options.MaxStep, by a search of a few
// seconds for its least bottleneck. It keeps nothing on disk. If the context ends, it returns what it has.
func Explain(ctx context.Context, p *problem.Problem, options Options) (*Obstruction, error) {
	model, options, err := prepare(p, options)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, explainTime)
	defer cancel()
	resources := search.Resources{
		Workers: options.Workers, Budget: max(options.Memory-fixedBytes(model), search.LeastBudget(model)),
	}
	task, cost := search.HardestTask(ctx, model, resources)
	question := search.Question{Model: model, Objective: problem.Bottleneck, Limit: math.Inf(1)}
	s := search.New(question, resources, search.Incumbent{Value: math.Inf(1)}, search.Learned{})
	if err := s.Run(ctx); err != nil && !errors.Is(err, context.Cause(ctx)) {
		return nil, err
	}
	o := &Obstruction{AtLeast: s.Incumbent().Bound, Enough: s.Incumbent().Value, Task: problem.Base}
	if cost > options.maxStep() || math.IsInf(cost, 1) {
		o.Task, o.TaskCost, o.AtLeast = task, cost, max(o.AtLeast, cost)
	}
	return o, nil
}
