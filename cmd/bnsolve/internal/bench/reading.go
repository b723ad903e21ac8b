//go:build unix

package main

import (
	"fmt"
	"os"
	"path/filepath"
)

// reading times what is read back from a table: the best routes, and a layer in each form of export.
func (b *bench) reading() {
	for _, objective := range []string{bottleneck, sum} {
		b.solve(paper30, objective)
		best, _ := b.execute(b.program, "tour", runFolder, "--best", "1000")
		row("--best 1000, "+objective, best, "")
		var csv measure
		for _, out := range []string{"layer.csv", "layer.parquet", "layer.badger"} {
			m, _ := b.execute(b.program, "export", runFolder, "--layer", "10", "--out", out)
			m.disk = bytesBelow(filepath.Join(b.scratch, out))
			check(os.RemoveAll(filepath.Join(b.scratch, out)))
			if csv.disk == 0 {
				csv = m
			}
			row(out+", "+objective, m, "%.1f times smaller than CSV, in %.2f of its time", csv.disk/m.disk, m.seconds/csv.seconds)
		}
	}
}

// auto holds that method against the better of the two others. A table that is far the worse is cut short.
func (b *bench) auto() {
	const longest, spare = "12s", 0.5
	for _, job := range [][2]string{
		{"tsp/bays29.tsp", sum}, {"json/dose30.json", sum}, {paper30, sum}, {"json/standby30.json", sum}, {"sop/ft70.4.sop", sum},
		{"sop/rbg253a.sop", sum}, {"sop/ESC25.sop", sum}, {"sop/ft70.4.sop", bottleneck},
	} {
		by := func(method string) measure {
			return b.solve(job[0], job[1], "--method", method, "--time-limit", longest)
		}
		table, search, auto := by("table").seconds, by("search").seconds, by("auto").seconds
		fmt.Printf("%-16s %-10s table %5.2f s, search %5.2f s, auto %5.2f s: %.2f of twice the better plus %v s\n",
			filepath.Base(job[0]), job[1], table, search, auto, auto/(2*min(table, search)+spare), spare)
	}
}
