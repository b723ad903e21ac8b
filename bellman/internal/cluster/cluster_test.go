package cluster

import (
	"context"
	"errors"
	"io"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/bnsolve/bnsolve/bellman/internal/sample"
	"github.com/bnsolve/bnsolve/bellman/internal/table"
	"github.com/bnsolve/bnsolve/checkpoint"
	"github.com/bnsolve/bnsolve/layer"
	"github.com/bnsolve/bnsolve/problem"
	"github.com/bnsolve/bnsolve/store"
)

// goStep is a job step on a goroutine.
type goStep struct {
	serve   func(in io.Reader, out io.Writer) error
	ended   chan error
	started time.Time
}

func (s *goStep) Start() (io.WriteCloser, io.Reader, error) {
	nodeIn, in := io.Pipe()
	out, nodeOut := io.Pipe()
	s.ended, s.started = make(chan error, 1), time.Now()
	go func() {
		s.ended <- s.serve(nodeIn, nodeOut)
		_, _ = nodeIn.Close(), nodeOut.Close()
	}()
	return in, out, nil
}

func (s *goStep) Wait() error      { return <-s.ended }
func (s *goStep) Signal(os.Signal) {}

type behaviour int

const (
	works behaviour = iota
	failsToStart
	staysSilent
	diesAtWork
	lacksMemory
)

type job struct {
	*testing.T
	*sample.Case
	model    *problem.Model
	run      string
	members  []Member
	warnings []string
}

var quick = Timing{Burst: 2, Interval: 20 * time.Millisecond, Start: tick, Warn: 5 * tick, GiveUp: time.Minute, End: tick}

func newJob(t *testing.T, nodes ...behaviour) *job {
	j := &job{T: t, Case: sample.Draw(0, sample.Shape{Tasks: 9, Points: 3}), run: t.TempDir()}
	j.model, _ = problem.Compile(j.Problem)
	for i, b := range nodes {
		stage, err := store.NewStage(j.run)
		if err != nil {
			t.Fatal(err)
		}
		step := &goStep{serve: func(in io.Reader, out io.Writer) error { return j.serve(b, in, out) }}
		j.members = append(j.members, Member{"n" + strconv.Itoa(i+1), step, Greeting{Run: j.run, Folder: j.run, Stage: stage}})
	}
	return j
}

func (j *job) newEngine() *table.Engine {
	plan := table.NewPlan(j.model, 64<<20, 1, 0)
	plan.CacheBytes = 0
	reader := store.NewReader(j.run, plan.KeyBytes)
	j.Cleanup(func() { reader.Close() })
	return &table.Engine{Model: j.model, Plan: plan, Reader: reader, Report: func(int, int64) {}}
}

func (j *job) serve(b behaviour, in io.Reader, out io.Writer) error {
	var disk checkpoint.Disk
	switch b {
	case failsToStart:
		return errors.New("prolog failed")
	case staysSilent:
		_, err := io.Copy(io.Discard, in)
		return err
	case diesAtWork:
		disk = func(step string) error {
			if !strings.Contains(step, "hello") {
				return errors.New("bad disk")
			}
			return nil
		}
	}
	return Serve(context.Background(), in, out, disk, func(Greeting) (Engines, error) {
		if b == lacksMemory {
			return nil, &problem.Error{Cause: "too little memory"}
		}
		return func(context.Context, []byte) (*table.Engine, error) { return j.newEngine(), nil }, nil
	})
}

func (j *job) start(timing Timing) (*Crew, error) {
	return Start(j.Context(), j.members, timing, func(warning string) { j.warnings = append(j.warnings, warning) })
}

// solve has the crew compute all layers but the first, and returns the optimum.
func (j *job) solve(crew *Crew) (float64, error) {
	made, engine := checkpoint.Table{Limit: math.Inf(1)}, j.newEngine()
	engine.To = table.Destination{Folder: j.run, Disk: checkpoint.Disk(nil), LastSegment: new(0),
		Record: func(counts table.Counts, segment checkpoint.Segment) error {
			counts.Record(&made, segment)
			return nil
		}}
	adopt := func(stage string, counts table.Counts, segment checkpoint.Segment) error {
		staged := segment.Number
		segment.Number = len(made.Segments) + 1
		counts.Record(&made, segment)
		return store.Adopt(j.Context(), stage, staged, j.run, segment.Number, checkpoint.Disk(nil))
	}
	err := engine.Compute(j.Context(), made, layer.Cursor{Layer: 1})
	view := table.View{Model: j.model, Reader: engine.Reader, Table: &made}
	for err == nil && !view.Done() {
		var cutter *table.Cutter
		cutter, err = table.NewCutter(j.model, engine.Reader, &made)
		if err == nil {
			err = crew.Compute(j.Context(), Layer{Table: &made, Cutter: cutter, Rate: 100, Adopt: adopt, Report: func(int64) {}})
		}
	}
	if err != nil {
		return 0, err
	}
	return view.Optimum(), nil
}

func (j *job) warned(text string) bool { return strings.Contains(strings.Join(j.warnings, "\n"), text) }

func TestCrewOutlivesBadNodes(t *testing.T) {
	j := newJob(t, failsToStart, diesAtWork, staysSilent, works, works)
	began := time.Now()
	timing := quick
	timing.Burst = 4
	crew, err := j.start(timing)
	if err != nil {
		t.Fatal(err)
	}
	got, err := j.solve(crew)
	crew.Close()
	if want := j.Optimum(false, math.Inf(1)); err != nil || !sample.Near(got, want) {
		t.Errorf("got %v and %v, want %v", got, err, want)
	}
	if !j.warned("n1 is given up") || !j.warned("prolog failed") || !j.warned("bad disk") || !j.warned("have not answered yet") {
		t.Errorf("the warnings are %q", j.warnings)
	}
	if waited := j.members[4].Step.(*goStep).started.Sub(began); waited < timing.Interval {
		t.Errorf("the step after the burst began after %v", waited)
	}
}

func TestStartIsRefusedOnlyWithoutNodesOrForTheUsersFault(t *testing.T) {
	for want, nodes := range map[string][]behaviour{
		"prolog failed. No node of the job can start": {failsToStart, failsToStart, failsToStart},
		"too little memory":                           {staysSilent, lacksMemory},
	} {
		_, err := newJob(t, nodes...).start(quick)
		if !errors.As(err, new(*StartError)) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestSilentNodesStopTheRun(t *testing.T) {
	timing := quick
	timing.Warn, timing.GiveUp = 2*tick, 4*tick
	j := newJob(t, staysSilent, staysSilent)
	if _, err := j.start(timing); !errors.Is(err, ErrNoNodes) || !j.warned("no node has answered") {
		t.Errorf("at the start: got %v after %q", err, j.warnings)
	}
	j = newJob(t, diesAtWork, staysSilent)
	timing.GiveUp = 10 * tick
	crew, err := j.start(timing)
	if err != nil {
		t.Fatal(err)
	}
	defer crew.Close()
	if _, err := j.solve(crew); !errors.Is(err, ErrNoNodes) {
		t.Errorf("at work: got %v", err)
	}
}
