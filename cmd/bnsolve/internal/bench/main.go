//go:build unix

// Command bench measures the figures of docs/benchmarks.md, as ratios from one run.
// Run it from the root of the repository.
package main

import (
	"cmp"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/bnsolve/bnsolve/bellman"
)

// bench is one run. Its first fault ends it.
type bench struct {
	instances, peer, scratch string
	repeat                   int
	known                    []known
	// paper is the table of paper30, which several suites compare with.
	paper *measure
	// printed is the time of the recurrence as printed, scaled to paper30.
	printed float64
}

var suites = map[string]func(*bench){
	"table": (*bench).table, "peer": (*bench).againstPeer, "models": (*bench).models, "long": (*bench).long,
	"search": (*bench).search, "sop-bottleneck": func(b *bench) { b.sop("bottleneck") }, "sop-sum": func(b *bench) { b.sop("sum") },
}

// failure carries a fault up to main, past the removal of the scratch folder.
type failure struct{ error }

func check(err error) {
	if err != nil {
		panic(failure{err})
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func main() {
	var b bench
	flag.StringVar(&b.instances, "instances", cmp.Or(os.Getenv("BNSOLVE_INSTANCES"), "../shared/instances"), "`folder` of the public instances")
	flag.StringVar(&b.peer, "peer", "", "`path` of a dp-monster binary")
	flag.IntVar(&b.repeat, "repeat", 3, "take the median of so many runs of each short job")
	chosen := flag.String("suites", "table,peer", "any of table, peer, models, long, search, sop-bottleneck, sop-sum")
	flag.Parse()
	defer func() {
		switch fault := recover().(type) {
		case nil:
		case failure:
			fmt.Fprintln(os.Stderr, "bench:", fault)
			os.Exit(1)
		default:
			panic(fault)
		}
	}()
	b.scratch = must(os.MkdirTemp("", "bnsolve-bench"))
	defer os.RemoveAll(b.scratch)
	if out, err := exec.Command("go", "build", "-o", b.scratch, "./cmd/bnsolve").CombinedOutput(); err != nil {
		check(fmt.Errorf("building: %s", out))
	}
	b.instances = must(filepath.Abs(b.instances))
	b.known = readKnown(filepath.Join(b.instances, "expected.tsv"))
	fmt.Printf("%d cores, %s/%s, %s kernel\n", runtime.NumCPU(), runtime.GOOS, runtime.GOARCH, bellman.Kernel())
	for name := range strings.SplitSeq(*chosen, ",") {
		if suites[name] == nil {
			check(fmt.Errorf("there is no suite %q", name))
		}
		fmt.Printf("\n# %s\n", name)
		suites[name](&b)
	}
}
