package bellman

import (
	"context"
	"fmt"
	"slices"

	"github.com/bnsolve/bnsolve/bellman/internal/table"
	"github.com/bnsolve/bnsolve/checkpoint"
)

// Repair verifies the run, recomputes what is damaged, and returns what it found.
func Repair(ctx context.Context, dir string, options Options) (*Verdict, error) {
	run, verdict, err := examine(ctx, dir, options)
	if err != nil {
		return nil, err
	}
	defer run.Close()
	if len(verdict.Damage) == 0 {
		return verdict, nil
	}
	if len(verdict.broken) > 0 || verdict.firstWrong >= 0 {
		if err := run.needFuncs("repair"); err != nil {
			return verdict, err
		}
	}
	w, err := run.lock(func(manifest *checkpoint.Manifest) error {
		if manifest.State.Generation != run.state.Generation {
			return fmt.Errorf("%s changed while it was being verified: try again", dir)
		}
		return nil
	})
	if err != nil {
		return verdict, asStop(ctx, err)
	}
	defer w.close()
	return verdict, asStop(ctx, w.repair(ctx, verdict))
}

func (w *writer) repair(ctx context.Context, v *Verdict) error {
	if v.manifest {
		if err := w.saveAll(); err != nil {
			return err
		}
	}
	if err := w.repairProof(v); err != nil {
		return err
	}
	if v.firstWrong >= 0 { // all that was computed from a wrong value is suspect
		if err := w.removeProof(); err != nil {
			return err
		}
		if err := w.save(func(s *checkpoint.State) { s.Tables, s.Searches = s.Tables[:v.firstWrong], nil }); err != nil {
			return err
		}
		if err := w.sweep(); err != nil || w.method() == Search { // a search may never end, so it is left to Resume
			return err
		}
		return w.tabulate(ctx, nil)
	}
	if len(v.broken) == 0 {
		return nil
	}
	engine, err := w.newEngine(forecast(w.model, w.model.Problem.Objective, solveEffort))
	for _, broken := range v.broken {
		if err == nil {
			err = w.recompute(ctx, engine, broken[0], broken[1])
		}
	}
	return err
}

// recompute replaces one segment, which depends only on those before it.
// The manifest changes once, when all of its values are there again.
func (w *writer) recompute(ctx context.Context, engine *table.Engine, tableNumber, segmentNumber int) error {
	before := w.state.Tables[tableNumber]
	place := slices.IndexFunc(before.Segments, func(s checkpoint.Segment) bool { return s.Number == segmentNumber })
	end := before.Segments[place].End()
	before.Segments = before.Segments[:place]
	var fresh []checkpoint.Segment
	engine.To = w.destination(func(_ table.Counts, s checkpoint.Segment) error {
		fresh = append(fresh, s)
		return nil
	})
	if err := engine.Compute(ctx, before, end); err != nil {
		return err
	}
	if err := w.save(func(s *checkpoint.State) {
		s.Tables[tableNumber].Segments = slices.Replace(s.Tables[tableNumber].Segments, place, place+1, fresh...)
	}); err != nil {
		return err
	}
	return w.sweep()
}
