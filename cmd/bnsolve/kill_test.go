package main

import (
	"archive/zip"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"
)

// smallSegments gives a small run several checkpoints.
const smallSegments = "BNSOLVE_SEGMENT_BYTES=25000"

func generated(t *testing.T, flags ...string) string {
	t.Helper()
	call(t, append([]string{"generate", "--out", "site.json"}, flags...)...).want(0)
	return "site.json"
}

func TestKillOrFullDiskAtEveryStep(t *testing.T) {
	inEmptyFolder(t)
	file := generated(t, "--tasks", "6", "--points", "3")
	for _, method := range []string{"table", "search"} {
		solve := func(dir string, workers int) []string {
			return []string{"solve", file, "--objective", "bottleneck-then-sum", "--method", method, "--format", "csv", "--db", dir, "--workers", fmt.Sprint(workers)}
		}
		want, seen := call(t, solve(method, 1)...).want(0).out, map[string]bool{}
		for step := 1; ; step++ {
			killed, full := fmt.Sprint(method, "-killed-", step), fmt.Sprint(method, "-full-", step)
			first := spawn(t, []string{smallSegments, fmt.Sprint("BNSOLVE_KILL_AT=", step)}, solve(killed, 2)...)
			if first.code == 0 {
				break
			}
			seen[strings.Fields(strings.TrimPrefix(first.err, "killed at:"))[0]] = true
			if looked := call(t, "inspect", killed); looked.code != 0 && !strings.Contains(looked.err, "no bnsolve run") {
				looked.want(0)
			}
			spawn(t, []string{smallSegments, fmt.Sprint("BNSOLVE_KILL_AT=", 1+step*7%19)}, solve(killed, 2)...) // and again, while it resumes
			if stopped := spawn(t, []string{smallSegments, fmt.Sprint("BNSOLVE_FULL_AT=", step)}, solve(full, 2)...); stopped.code != 0 {
				stopped.want(exitStopped, "free some disk space")
			}
			for _, dir := range []string{killed, full} {
				got := call(t, solve(dir, 1+step%3)...).want(0)
				call(t, "verify", dir).want(0)
				// A search may find another of several best tours.
				if method == "table" && got.out != want || !near(call(t, "tour", dir, "--json").json().Total, call(t, "tour", method, "--json").json().Total) {
					t.Fatalf("%s: got\n%s\nwant\n%s", dir, got.out, want)
				}
			}
		}
		if !seen["write"] || !seen["sync"] || !seen["rename"] || method == "table" && !seen["close"] {
			t.Errorf("%s: the kills fell only at %v", method, seen)
		}
	}
}

// awaitValues waits until a live run has stored more than so many values.
func awaitValues(t *testing.T, dir string, values int64) answer {
	t.Helper()
	for began := time.Now(); time.Since(began) < time.Minute; time.Sleep(5 * time.Millisecond) {
		if o := call(t, "inspect", dir, "--json"); o.code == 0 && o.json().ValuesDone > values {
			return o.json()
		}
	}
	t.Fatal("the run does not get on")
	return answer{}
}

func TestKilledInTheMiddleOfThePapersInstance(t *testing.T) {
	inEmptyFolder(t)
	for _, values := range []int64{50e6, 200e6} {
		process, wait := start(t, nil, binary(), "solve", example("paper30.json"), "--workers", "2")
		awaitValues(t, "paper30.db", values)
		_ = process.Kill()
		wait()
	}
	before := snapshot("paper30.db/checkpoint.msgpack")
	if s := call(t, "inspect", "paper30.db", "--json").want(0).json(); s.State != "stopped" || s.ValuesDone < 200e6 {
		t.Errorf("the killed run is %+v", s)
	}
	call(t, "tour", "paper30.db").want(exitStopped, "bnsolve resume paper30.db")
	call(t, "inspect", "paper30.db", "--at", "base").want(exitStopped, "not computed yet")
	call(t, "inspect", "paper30.db", "--layer", "1").want(0)
	if !reflect.DeepEqual(snapshot("paper30.db/checkpoint.msgpack"), before) {
		t.Error("reading changed the checkpoint")
	}
	// The least memory makes the layers stream from the disk.
	if got := spawn(t, nil, "resume", "paper30.db", "--json", "--memory", "96MiB").want(0).json(); got.Value != 530.6208989202522 {
		t.Errorf("got %v", got.Value)
	}
	if s := call(t, "inspect", "paper30.db", "--json").want(0).json(); s.ValuesDone != 380_604_001 {
		t.Errorf("%d values are stored", s.ValuesDone)
	}
	call(t, "verify", "paper30.db").want(0)
}

func TestMovedAndReadOnlyCopy(t *testing.T) {
	want := solvedLine(t).want(0).out
	if err := os.Rename("line.db", "moved"); err != nil {
		t.Fatal(err)
	}
	for _, path := range must(filepath.Glob("moved/segments/*/*")) {
		if got, want := must(os.Stat(path)).Mode(), must(os.Stat("moved/problem.msgpack")).Mode(); got != want {
			t.Errorf("%s has the mode %v, and so is not shared as the manifest is, with %v", path, got, want)
		}
	}
	setModes := func(mode fs.FileMode) {
		_ = filepath.WalkDir("moved", func(path string, _ fs.DirEntry, _ error) error { return os.Chmod(path, mode) })
	}
	setModes(0o555)
	defer setModes(0o755)
	before := snapshot("moved")
	for _, command := range []string{"tour", "resume"} {
		call(t, command, "moved").want(0, want)
	}
	call(t, "verify", "moved").want(0)
	if allLayers(t, "moved") == "" || !reflect.DeepEqual(snapshot("moved"), before) {
		t.Error("the copy has no layers, or was changed")
	}
}

// The archive holds runs that were stopped half way, on amd64, each beside its
// instance. It stands for what users have on their disks, and is never made anew.
func TestRunsOfFormat1OpenAndResume(t *testing.T) {
	archive := must(zip.OpenReader(filepath.Join(root, "cmd/bnsolve/testdata/format1.zip")))
	defer archive.Close()
	inEmptyFolder(t)
	if err := os.CopyFS(".", archive); err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]float64{
		"plateaus": 2402.6774921454135, "slopes": 2434.7012351125195, "wholes": 2750,
		"words": 51933.10488063772, "dose": 321.6213636042767, "search": 3376.8345096940006,
	} {
		if s := call(t, "inspect", name+".db", "--json").want(0).json(); s.State != "stopped" || s.ValuesDone == 0 && s.LowerBound == 0 {
			t.Errorf("%s is %+v", name, s)
		}
		call(t, "verify", name+".db").want(0)
		if got := call(t, "resume", name+".db", "--json").want(0).json(); !near(got.Total, want) {
			t.Errorf("%s: got the total %v, want %v", name, got.Total, want)
		}
		call(t, "verify", name+".db").want(0)
		if name == "search" || name == "dose" { // the first has no layers, and the last bit of an arc tangent is the machine's
			continue
		}
		call(t, "solve", name+".json").want(0) // it is known for the same problem
		call(t, "solve", name+".json", "--db", name+"-fresh.db").want(0)
		if allLayers(t, name+".db") != allLayers(t, name+"-fresh.db") {
			t.Errorf("%s: the values differ from those of a fresh run", name)
		}
	}
}
