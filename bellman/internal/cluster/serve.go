package cluster

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"time"

	"github.com/bnsolve/bnsolve/bellman/internal/table"
	"github.com/bnsolve/bnsolve/checkpoint"
	"github.com/bnsolve/bnsolve/problem"
	"github.com/bnsolve/bnsolve/store"
)

const (
	// greetingPatience is how long a node looks for the run's folder. A new name shows at once on NFS and
	// Lustre unless the node has asked for it before, which it cannot have.
	greetingPatience = 3 * time.Second
	// heartbeat is how often a node at work says that it is alive.
	heartbeat = 4 * time.Second
)

// Engines returns a node's engine for the layers that come with a recipe.
type Engines func(ctx context.Context, recipe []byte) (*table.Engine, error)

type server struct {
	Greeting
	open    func(Greeting) (Engines, error)
	engines Engines
	// engine is nil until it is built for the recipe.
	recipe  []byte
	engine  *table.Engine
	disk    checkpoint.Disk
	table   checkpoint.Table
	written int
	// seen has the segments of the layer below that are known to be visible from here.
	seen map[int]bool
}

// Serve does a node's work until its input ends.
func Serve(ctx context.Context, in io.Reader, out io.Writer, disk checkpoint.Disk, open func(Greeting) (Engines, error)) error {
	type task struct {
		order
		ctx context.Context
	}
	tasks := make(chan task)
	go func() {
		defer close(tasks)
		callOff := func() {}
		defer func() { callOff() }()
		for o := range receive[order](in) {
			callOff()
			if o.Greeting != nil || o.Range != nil {
				taskCtx, cancel := context.WithCancel(ctx)
				callOff = cancel
				tasks <- task{o, taskCtx}
			}
		}
	}()
	s := &server{disk: disk, open: open}
	for t := range tasks {
		r := withHeartbeats(out, func() report { return s.obey(t.ctx, t.order) })
		if err := send(out, r); err != nil || r.Fault != "" && !r.DiskFull && r.Damage == nil {
			return err // the coordinator has the fault
		}
	}
	return nil
}

func withHeartbeats(out io.Writer, work func() report) report {
	done := make(chan report)
	go func() { done <- work() }()
	for {
		select {
		case r := <-done:
			return r
		case <-time.After(heartbeat):
			_ = send(out, report{Heartbeat: true}) // if that fails, so will the report
		}
	}
}

func (s *server) obey(ctx context.Context, o order) (r report) {
	var err error
	if o.Greeting != nil {
		err = s.greet(ctx, *o.Greeting)
	} else {
		r.Sealed, err = s.compute(ctx, o)
	}
	r.Dropped = ctx.Err() != nil
	if err != nil && !r.Dropped {
		r.Fault, r.DiskFull = err.Error(), store.IsNoSpace(err)
		r.Damage, _ = errors.AsType[*store.DamageError](err)
		r.Refusal = errors.As(err, new(*problem.Error))
	}
	return r
}

func refusal(format string, args ...any) error {
	return &problem.Error{Cause: fmt.Sprintf(format, args...)}
}

func (s *server) greet(ctx context.Context, g Greeting) error {
	own, err := build()
	if err != nil {
		return err
	}
	if own != g.Build {
		return refusal(
			"it has another build of bnsolve (%s) than the coordinator (%s): every node needs the same file at the same path",
			own, g.Build)
	}
	err = store.Await(ctx, g.Stage, greetingPatience)
	if errors.Is(err, fs.ErrNotExist) {
		return refusal("it cannot see the run's folder %s: keep the run on a file system that all nodes share (%v)", g.Run, err)
	}
	if err == nil {
		err = s.disk.WriteFile(filepath.Join(g.Stage, "hello"), nil)
	}
	if err != nil {
		return fmt.Errorf("it cannot write in the run's folder: %w", err)
	}
	s.Greeting = g
	s.engines, err = s.open(g)
	return err
}

func (s *server) compute(ctx context.Context, o order) (done []sealed, err error) {
	if o.Table != nil {
		s.table, s.seen = *o.Table, map[int]bool{}
		if s.engine != nil {
			_ = s.engine.Reader.Close() // an open file would keep the space of a segment that is dropped
		}
		if !bytes.Equal(o.Recipe, s.recipe) {
			s.engine, s.recipe = nil, o.Recipe
		}
	}
	if s.engine == nil {
		if s.engine, err = s.engines(ctx, s.recipe); err != nil {
			return nil, err
		}
	}
	if err := s.awaitInputs(ctx, o.Range); err != nil {
		return nil, err
	}
	s.table.Layers = make([]checkpoint.Layer, o.Range.From.Layer)
	s.table.Layers[o.Range.From.Layer-1].Cells = o.Range.Cells // by which the engine sizes its chunks
	s.engine.To = table.Destination{Folder: s.Stage, Disk: s.disk, LastSegment: &s.written,
		Record: func(counts table.Counts, segment checkpoint.Segment) error {
			done = append(done, sealed{counts, segment})
			return nil
		}}
	err = s.engine.ComputeRange(ctx, s.table, o.Range.From, o.Range.To)
	return done, err
}

// awaitInputs looks up only the segments that the range reads, which spares the file system's metadata server.
func (s *server) awaitInputs(ctx context.Context, lists *span) error {
	for _, number := range table.SegmentsRead(s.engine.Model, &s.table, lists.From, lists.To) {
		if s.seen[number] {
			continue
		}
		if err := store.AwaitSegment(ctx, s.Folder, number); err != nil {
			return err
		}
		s.seen[number] = true
	}
	return nil
}
