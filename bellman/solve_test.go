package bellman_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/bnsolve/bnsolve/bellman"
	"github.com/bnsolve/bnsolve/checkpoint"
	"github.com/bnsolve/bnsolve/problem"
)

func wantBadInput(t *testing.T, err error, words string) {
	t.Helper()
	if _, ok := errors.AsType[*problem.Error](err); !ok || !strings.Contains(err.Error(), words) {
		t.Errorf("got the error %v, want a *problem.Error with %q", err, words)
	}
}

// withFuncs returns a problem whose every move first passes through the hook.
func withFuncs(hook func(pending int, cost float64) float64) *problem.Problem {
	p := &problem.Problem{Cost: problem.Cost{Funcs: &problem.Funcs{Name: "ring",
		Move: func(from, to problem.Point, pending problem.Pending) float64 {
			return hook(pending.Len(), float64((from.Task*7+to.Task*to.Task*3+from.Index+2*to.Index+pending.Len()+20)%13))
		}}}}
	for range 9 {
		p.Tasks = append(p.Tasks, problem.Task{PointCount: 2})
	}
	return p
}

func unchanged(_ int, cost float64) float64 { return cost }

func TestStopsAndResumesInEitherStage(t *testing.T) {
	var calls, stopAt atomic.Int64
	var stop context.CancelFunc
	p := withFuncs(func(_ int, cost float64) float64 {
		if calls.Add(1) == stopAt.Load() {
			stop()
		}
		return cost
	})
	p.Objective = problem.BottleneckThenSum
	want := must(bellman.Solve(t.Context(), p, newFolder(t), bellman.Options{}))
	all, statuses := calls.Load(), map[bellman.Status]bool{}
	for tenths := int64(1); tenths < 10; tenths++ {
		var ctx context.Context
		ctx, stop = context.WithCancel(t.Context())
		calls.Store(0)
		stopAt.Store(all * tenths / 10)
		dir := newFolder(t)
		stopped, err := bellman.Solve(ctx, p, dir, bellman.Options{})
		stop()
		if !errors.Is(err, bellman.ErrStopped) || !errors.Is(err, context.Canceled) || stopped.LowerBound > want.Value {
			t.Fatalf("got %+v and %v, want a stop", stopped, err)
		}
		statuses[stopped.Status] = true
		calls.Store(0)
		stopAt.Store(0)
		if got := must(bellman.Resume(t.Context(), dir,
			bellman.Options{Funcs: p.Cost.Funcs, Workers: 3})); !reflect.DeepEqual(got.Tour, want.Tour) {
			t.Errorf("stopped after %d tenths: got %v, want %v", tenths, got.Tour, want.Tour)
		}
		if tenths > 4 && calls.Load() > all*3/4 {
			t.Errorf("stopped after %d tenths: the rest took %d of %d calls", tenths, calls.Load(), all)
		}
	}
	if !statuses[bellman.Stopped] || !statuses[bellman.Feasible] {
		t.Errorf("the stops gave %v, want one in each stage", statuses)
	}
}

func TestFaultInUserCodeNamesThePositionAndKeepsTheRun(t *testing.T) {
	want := must(bellman.Solve(t.Context(), withFuncs(unchanged), newFolder(t), bellman.Options{}))
	for words, fault := range map[string]func() float64{
		"costs NaN": math.NaN, "costs -1": func() float64 { return -1 }, "panicked: boom": func() float64 { panic("boom") },
	} {
		for _, method := range []bellman.Method{bellman.Table, bellman.Search} {
			dir := newFolder(t)
			_, err := bellman.Solve(t.Context(), withFuncs(func(pending int, cost float64) float64 {
				if pending == 6 {
					return fault()
				}
				return cost
			}), dir, bellman.Options{Method: method})
			wantBadInput(t, err, words)
			if !regexp.MustCompile(`at \d:\d with \{(\d,){5}\d\} pending`).MatchString(fmt.Sprint(err)) {
				t.Errorf("%v names no position", err)
			}
			if done := openRun(t, dir, nil).Summary().LayersDone; method == bellman.Table && done != 6 {
				t.Errorf("%d layers are kept, want 6", done)
			}
			if got := must(bellman.Resume(t.Context(), dir,
				bellman.Options{Funcs: withFuncs(unchanged).Cost.Funcs})); got.Value != want.Value {
				t.Errorf("after the correction: got %v, want %v", got.Value, want.Value)
			}
		}
	}
}

func TestRunKnowsItsFunctions(t *testing.T) {
	p, dir := withFuncs(unchanged), newFolder(t)
	want := must(bellman.Solve(t.Context(), p, dir, bellman.Options{}))

	_, err := bellman.Resume(t.Context(), dir,
		bellman.Options{Funcs: withFuncs(func(_ int, cost float64) float64 { return cost + 1 }).Cost.Funcs})
	wantBadInput(t, err, "give other costs")
	_, err = bellman.Resume(t.Context(), dir, bellman.Options{Funcs: &problem.Funcs{Name: "other", Move: p.Cost.Funcs.Move}})
	wantBadInput(t, err, `named "ring"`)
	_, err = bellman.Resume(t.Context(), dir, bellman.Options{})
	wantBadInput(t, err, "needs the program that has them")

	run := openRun(t, dir, nil)
	if outlook := must(run.Inspect(run.Model().Start(0))); outlook.Value != want.Value || outlook.Next != nil {
		t.Errorf("without the functions: got %+v, want just the value %v", outlook, want.Value)
	}
}

func TestAnotherRunIsRefusedAndLeftAlone(t *testing.T) {
	p, dir := disks(problem.Distance, 5, 2), newFolder(t)
	want := must(bellman.Solve(t.Context(), p, dir, bellman.Options{}))
	sum := *p
	sum.Objective = problem.Sum
	for words, call := range map[string]struct {
		*problem.Problem
		bellman.Options
	}{
		"a different problem":      {Problem: disks(problem.Distance, 5, 3)},
		"the objective bottleneck": {Problem: &sum},
		"the method table":         {p, bellman.Options{Method: bellman.Search}},
		"without a max step":       {p, bellman.Options{MaxStep: new(1e6)}},
	} {
		_, err := bellman.Solve(t.Context(), call.Problem, dir, call.Options)
		wantBadInput(t, err, words)
	}
	if got := must(bellman.Solve(t.Context(), p, dir, bellman.Options{})); !reflect.DeepEqual(got.Tour, want.Tour) {
		t.Errorf("got %v, want %v", got.Tour, want.Tour)
	}
	_, err := bellman.Solve(t.Context(), p, filepath.Dir(dir), bellman.Options{})
	wantBadInput(t, err, "not a bnsolve run")
	if entries := must(os.ReadDir(filepath.Dir(dir))); len(entries) != 1 {
		t.Errorf("the foreign folder now holds %v", entries)
	}
}

func TestRefusalLeavesNoFolder(t *testing.T) {
	small, cyclic, dir := disks(problem.Distance, 5, 2), disks(problem.Distance, 5, 2), newFolder(t)
	cyclic.Precedence = []problem.Precedence{{Sender: "1", Receiver: "2"}, {Sender: "2", Receiver: "1"}}
	for words, call := range map[string]struct {
		*problem.Problem
		bellman.Options
	}{
		"1 -> 2 -> 1":              {Problem: cyclic},
		"Options.Method to search": {Problem: disks(problem.Distance, 70, 2)},
		"the problem is":           {},
		"table, search or auto":    {small, bellman.Options{Method: "guess"}},
		"Options.Workers":          {small, bellman.Options{Workers: -1}},
		"not negative":             {small, bellman.Options{MaxStep: new(math.NaN())}},
		"the least that":           {small, bellman.Options{Memory: 1 << 20}},
	} {
		_, err := bellman.Solve(t.Context(), call.Problem, dir, call.Options)
		wantBadInput(t, err, words)
		if _, err := os.Stat(dir); err == nil {
			t.Fatalf("%s: a folder is left", words)
		}
	}
}

func TestTheLeastMemoryThatIsNamedWillDo(t *testing.T) {
	p := disks(problem.Dose, 9, 5)
	for _, method := range []bellman.Method{bellman.Table, bellman.Search} {
		_, err := bellman.Solve(t.Context(), p, newFolder(t), bellman.Options{Method: method, Memory: 1})
		least := must(strconv.ParseInt(regexp.MustCompile(`(\d+)MiB`).FindStringSubmatch(err.Error())[1], 10, 64)) << 20
		if result := must(bellman.Solve(t.Context(), p, newFolder(t),
			bellman.Options{Method: method, Memory: least})); result.Status != bellman.Optimal {
			t.Errorf("%s: got %s", method, result.Status)
		}
	}
}

func TestDosesThatDoNotFitGetAWarningWithTheMemoryThatHoldsThem(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	stop()
	warnings := func(memory int64) (all []string) {
		_, _ = bellman.Solve(ctx, disks(problem.Dose, 20, 25), newFolder(t),
			bellman.Options{Memory: memory, Warn: func(m string) { all = append(all, m) }})
		return all
	}
	named := regexp.MustCompile(`Options.Memory (\d+)MiB holds them`).FindStringSubmatch(fmt.Sprint(warnings(100 << 20)))
	if named == nil {
		t.Fatal("a tight budget gives no warning")
	}
	if again := warnings(must(strconv.ParseInt(named[1], 10, 64)) << 20); len(again) > 0 {
		t.Errorf("the memory that was named gives %q", again)
	}
}

func TestSecondWriterIsRefusedButReadersAreNot(t *testing.T) {
	p, dir, looked := disks(problem.Distance, 6, 2), newFolder(t), false
	must(bellman.Solve(t.Context(), p, dir, bellman.Options{Progress: func(bellman.Progress) {
		if looked {
			return
		}
		looked = true
		if _, err := bellman.Resume(t.Context(), dir, bellman.Options{}); !errors.Is(err, checkpoint.ErrLocked) {
			t.Errorf("the second writer got %v", err)
		}
		run := openRun(t, dir, nil)
		if _, err := run.Inspect(run.Model().Start(0)); !run.Summary().Live || !errors.Is(err, bellman.ErrNotComputed) {
			t.Errorf("the reader got %+v and %v", run.Summary(), err)
		}
	}}))
	if !looked || openRun(t, dir, nil).Summary().Live {
		t.Errorf("progress was reported: %v, and the run should be live no more", looked)
	}
}
