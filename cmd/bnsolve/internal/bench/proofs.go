//go:build unix

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"time"
)

// stops compares a proof in one go with the same proof in slices of an eighth of that time.
func (b *bench) stops() {
	jobs := [][2]string{{paper30, sum}, {"json/standby30.json", sum}, {"sop/p43.3.sop", sum}, {"json/disks50.json", bottleneck}}
	for _, job := range jobs {
		atOnce := b.search(job[0], job[1], 600)
		for _, stop := range []struct {
			signal   syscall.Signal
			shortest float64
		}{{syscall.SIGTERM, 0.7}, {syscall.SIGKILL, 4}} {
			slice := max(atOnce.seconds/8, stop.shortest)
			seconds, slices := b.inSlices(job[0], job[1], stop.signal, slice)
			fmt.Printf("  %s every %.1f s: %.2f s in %d slices, %.2f times as long\n",
				stop.signal, slice, seconds, slices, seconds/atOnce.seconds)
		}
	}
}

func (b *bench) inSlices(file, objective string, signal syscall.Signal, slice float64) (seconds float64, slices int) {
	const mostSlices = 100
	check(os.RemoveAll(filepath.Join(b.scratch, runFolder)))
	began := time.Now()
	for done := false; !done; slices++ {
		if slices == mostSlices {
			check(fmt.Errorf("%s is not proved in %d slices", file, slices))
		}
		cmd := exec.Command(b.program, "solve", b.path(file), "--db", runFolder, "--objective", objective, "--method", "search")
		cmd.Dir = b.scratch
		check(cmd.Start())
		timer := time.AfterFunc(time.Duration(slice*float64(time.Second)), func() { _ = cmd.Process.Signal(signal) })
		done = cmd.Wait() == nil
		timer.Stop()
	}
	seconds = time.Since(began).Seconds()
	b.checkKnown(file, objective, b.bnsolve("tour", runFolder))
	return seconds, slices
}

// kro124p proves what no whole table on this disk can.
func (b *bench) kro124p() {
	for _, objective := range []string{sum, bottleneck} {
		done, peak := make(chan struct{}), make(chan float64)
		go func() {
			for most := 0.0; ; most = max(most, b.runBytes()) {
				select {
				case <-done:
					peak <- most
					return
				case <-time.After(time.Second):
				}
			}
		}()
		m := b.solve("sop/kro124p.4.sop", objective, append(searchFor(720), "--memory", "2GiB")...)
		close(done)
		m.disk = <-peak
		row("kro124p.4.sop, "+objective, m, "%s", m.reached())
	}
}

// longSums gives each total that a short search leaves open a long one.
func (b *bench) longSums() {
	seconds := b.patience
	b.folder("sop", sum, seconds)
	b.search("reach/load40.json.gz", sum, seconds)
	b.search("reach/standby40.json.gz", sum, seconds)
}
