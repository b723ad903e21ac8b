//go:build unix

package main

import (
	"cmp"
	"os"
	"path/filepath"
	"strings"
)

// limits times the hard cases of the tests that must end within some seconds.
func (b *bench) limits() {
	folder := must(filepath.Abs("cmd/bnsolve/testdata/engine"))
	for _, fields := range readRows(filepath.Join(folder, "INDEX.tsv")) {
		if !strings.HasPrefix(fields[1], "within") {
			continue
		}
		args, name := strings.Fields(fields[0]), ""
		for i, word := range args {
			if _, err := os.Stat(filepath.Join(folder, word)); err == nil {
				args[i], name = filepath.Join(folder, word), cmp.Or(name, word)
			}
		}
		m := b.bnsolve(append(args, "--temp", "--quiet")...)
		row(name, m, "%s; it must end %s", m.Status, fields[1])
	}
}
