package bellman

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"runtime"
	"runtime/debug"

	"github.com/bnsolve/bnsolve/bellman/internal/cluster"
	"github.com/bnsolve/bnsolve/bellman/internal/fault"
	"github.com/bnsolve/bnsolve/bellman/internal/search/bounded"
	"github.com/bnsolve/bnsolve/bellman/internal/slurm"
	"github.com/bnsolve/bnsolve/bellman/internal/table"
	"github.com/bnsolve/bnsolve/checkpoint"
	"github.com/bnsolve/bnsolve/layer"
	"github.com/bnsolve/bnsolve/problem"
	"github.com/bnsolve/bnsolve/store"
)

// Slurm spreads a table, or the bounded tables of a search, over the nodes of the Slurm allocation that the process
// runs in. The run's folder must be on a file system that they share. Options.Workers and Options.Memory are then for each
// node, and default to what Slurm grants. The values and the tour are those of a run on one machine.
type Slurm struct {
	// NodeCommand is the program, with its arguments, that calls ServeNode. It must be the same build as the caller.
	NodeCommand []string

	// workers and memory are the options as they were given, before their defaults.
	workers int
	memory  int64
}

// ServeNode does one node's part of a run under Slurm, with the orders from in, until that ends. It is for a
// process of its own, whose processors and memory it confines. Of the options it reads Funcs.
func ServeNode(ctx context.Context, in io.Reader, out io.Writer, options Options) error {
	return cluster.Serve(ctx, in, out, disk, func(g cluster.Greeting) (cluster.Engines, error) {
		options.Workers, options.Memory = g.Workers, cmp.Or(g.Memory, DefaultMemory())-g.Reserved
		runtime.GOMAXPROCS(min(g.Workers, runtime.GOMAXPROCS(0)))
		debug.SetMemoryLimit(HeapLimit(options.Memory))
		r, err := Open(g.Run, options)
		if err == nil {
			err = r.needFuncs("go on with")
		}
		if err != nil {
			return nil, err
		}
		if r.method() == Search {
			return r.boundedEngines(g.Folder)
		}
		engine, err := r.newEngine(forecast(r.model, r.model.Problem.Objective, solveEffort))
		if err != nil {
			return nil, err
		}
		engine.Plan.CacheBytes = 0 // other nodes read what this one writes
		return func(context.Context, []byte) (*table.Engine, error) { return engine, nil }, nil
	})
}

// boundedEngines serves a node of a search. Half of its memory is for the engine, and half for the bounds.
func (r *Run) boundedEngines(folder string) (cluster.Engines, error) {
	budget, err := budgetFor(r.model, Search, r.options.Memory)
	follower := &bounded.Follower{Model: r.model, Budget: budget, Workers: r.options.Workers}
	var engine *table.Engine
	return func(ctx context.Context, recipe []byte) (*table.Engine, error) {
		model, newPruner, err := follower.Follow(ctx, recipe)
		if err != nil {
			return nil, err
		}
		if engine == nil || engine.Model != model {
			plan := table.NewPlan(model, max(budget/2, table.LeastBudget(model)), r.options.Workers, 0)
			plan.CacheBytes = 0
			engine = &table.Engine{
				Model: model, Plan: plan, Reader: newReader(folder, plan.KeyBytes), Report: func(int, int64) {},
			}
		}
		engine.NewPruner = newPruner
		return engine, nil
	}, err
}

const (
	// grantedShare of Slurm's grant is the default memory. The rest is for srun, the shell and files on their way to the disk.
	grantedShare = 0.85
	// coordinatorSpare is what the coordinator takes beyond the least, for the small layers and the keys of the large.
	coordinatorSpare = 128 * mebibyte
	// A layer that takes one worker less than smallLayer stays on the coordinator: handing it out takes about as long.
	smallLayer = 0.05 // seconds
)

func (s *Slurm) memoryOf(n slurm.Node) int64 {
	return cmp.Or(s.memory, int64(grantedShare*float64(n.Memory)))
}

// check returns the nodes, and the memory that the coordinator keeps on its own.
func (s *Slurm) check(model *problem.Model, method Method) (nodes []slurm.Node, reserved int64, err error) {
	if len(s.NodeCommand) == 0 {
		return nil, 0, badInput("Options.Cluster", "NodeCommand is empty")
	}
	if nodes, err = slurm.Allocation(); err != nil {
		return nil, 0, badInput("Options.Cluster", "%v", err)
	}
	least, memory := leastMemory(model, Table), cmp.Or(s.memoryOf(nodes[0]), DefaultMemory())
	if method == Search { // which gives its table a quarter
		least = max(leastMemory(model, Search), fixedBytes(model)+4*table.LeastBudget(model)+mebibyte)
	}
	if memory < 2*least {
		return nil, 0, badInput("Options.Memory",
			"%dMiB is too small for a node that holds the coordinator too: the least that would do is %dMiB",
			memory/mebibyte, (2*least+mebibyte-1)/mebibyte)
	}
	if method == Search {
		return nodes, memory / 2, nil
	}
	return nodes, least + min((memory-2*least)/4, coordinatorSpare), nil
}

// spreader computes a run's large layers on the nodes.
type spreader struct {
	*cluster.Crew
	// cellSeconds is the forecast time of one worker for each cell.
	cellSeconds float64
	workers     int
}

// startCrew takes the folder of the segments. It also cuts the writer's own options down to the coordinator's part.
func (w *writer) startCrew(ctx context.Context, cellSeconds float64, folder string) (*spreader, error) {
	s := w.options.Cluster
	nodes, reserved, err := s.check(w.model, w.method())
	if err != nil {
		return nil, err
	}
	run, err := filepath.Abs(w.dir)
	if err == nil {
		folder, err = filepath.Abs(folder)
	}
	if err != nil {
		return nil, err
	}
	w.options.Workers, w.options.Memory = min(cmp.Or(s.workers, nodes[0].CPUs), w.options.Workers), reserved
	members := make([]cluster.Member, len(nodes))
	for i, n := range nodes {
		g := cluster.Greeting{Run: run, Folder: folder, Workers: cmp.Or(s.workers, n.CPUs), Memory: s.memoryOf(n)}
		if n.Here {
			g.Reserved = reserved
		}
		if g.Stage, err = store.NewStage(run); err != nil {
			return nil, err
		}
		members[i] = cluster.Member{Name: n.Name, Step: n.Step(s.NodeCommand), Greeting: g}
	}
	timing := cluster.UsualTiming
	timing.GiveUp = fault.Patience(timing.GiveUp)
	crew, err := cluster.Start(ctx, members, timing, w.options.Warn)
	if refusal, ok := errors.AsType[*cluster.StartError](err); ok {
		return nil, badInput("Options.Cluster", "%v", refusal)
	}
	return &spreader{crew, cellSeconds, cmp.Or(s.workers, nodes[0].CPUs)}, asClusterStop(err)
}

func asClusterStop(err error) error {
	if errors.Is(err, cluster.ErrNoNodes) || errors.Is(err, cluster.ErrDiskFull) {
		return fmt.Errorf("%w: %w", ErrStopped, err)
	}
	return err
}

func (s *spreader) isLarge(cells int64) bool {
	return fault.EveryLayerIsLarge() || float64(cells)*s.cellSeconds > smallLayer
}

// clusterError is a fault of the nodes that ends the run.
type clusterError struct{ error }

func (e *clusterError) Unwrap() error { return e.error }

func isDiskFull(err error) bool { return store.IsNoSpace(err) || errors.Is(err, cluster.ErrDiskFull) }

// compute extends a table up to the start of a layer: the small layers on the engine, and the large ones on the nodes.
// recipe is nil for a table that is not pruned.
func (s *spreader) compute(ctx context.Context, engine *table.Engine, made *checkpoint.Table, until layer.Cursor,
	recipe func() []byte) error {
	engine.Leaves = s.isLarge
	for {
		if err := engine.Compute(ctx, cloneTable(*made), until); err != nil || made.Next().Compare(until) >= 0 {
			return err
		}
		cutter, err := table.NewCutter(engine.Model, engine.Reader, made)
		if err != nil {
			return err
		}
		number := made.Next().Layer
		var ownFault error
		work := cluster.Layer{
			Table: made, Cutter: cutter, Rate: float64(s.workers) / s.cellSeconds,
			Report: func(values int64) { engine.Report(number, values) },
			Adopt: func(stage string, counts table.Counts, segment checkpoint.Segment) error {
				ownFault = adoptSegment(ctx, engine.To, stage, counts, segment)
				return ownFault
			},
		}
		if recipe != nil {
			work.Recipe = recipe()
		}
		if err := s.Compute(ctx, work); err != nil {
			return cmp.Or(ownFault, error(&clusterError{asClusterStop(err)}))
		}
	}
}

// adoptSegment moves a segment that a node has sealed into the folder, and records it.
func adoptSegment(ctx context.Context, to table.Destination, stage string, counts table.Counts,
	segment checkpoint.Segment) error {
	*to.LastSegment++
	if err := store.Adopt(context.WithoutCancel(ctx), stage, segment.Number, to.Folder, *to.LastSegment, disk); err != nil {
		return err
	}
	segment.Number = *to.LastSegment
	return to.Record(counts, segment)
}
