//go:build unix

package main

import (
	"path/filepath"
	"strings"

	"github.com/bnsolve/bnsolve/bellman"
	"github.com/bnsolve/bnsolve/problem"
	"github.com/bnsolve/bnsolve/problem/format"
)

func (b *bench) long() {
	for _, job := range [][3]string{{paper30, bottleneck, "256MiB"}, {"sop/ry48p.3.sop", sum, "1GiB"}} {
		name := filepath.Base(job[0]) + ", " + job[2]
		small := b.medians(b.job(b.tenth(job[0]), job[1], "--memory", job[2]))[0]
		row(name+", a tenth", small, "%.1f ns for each of %.3g values", 1e9*small.seconds/small.Values, small.Values)
		whole := b.solve(job[0], job[1], "--memory", job[2])
		row(name, whole, "%.1f ns for each of %.3g values; just writing the bytes takes %.1f s",
			1e9*whole.seconds/whole.Values, whole.Values, b.justWrite(whole.disk))
	}
	model := b.model("sop/ry48p.3.sop")
	at := model.Start(0)
	var done []string
	for range model.Tasks() / 2 { // into the widest layers
		at = at.After(problem.Step{Task: model.Order.Next(at.Pending)[0]})
		done = append(done, model.Task(at.At.Task).ID)
	}
	row("tour on that run", b.bnsolve("tour", runFolder), "")
	row("inspect of one position",
		b.bnsolve("inspect", runFolder, "--done", strings.Join(done, ","), "--at", done[len(done)-1]), "")
}

// tenth writes the instance with precedences added until its table is a tenth of the size, or a little more.
func (b *bench) tenth(file string) string {
	p := must(format.ReadFile(b.path(file), format.Options{}))
	p.StartGroup = nil // in a SOP file it is just the base
	values := func() int64 {
		forecast, err := bellman.Estimate(p, bellman.Options{})
		if err != nil { // a cycle
			return 0
		}
		return forecast.Values.Int64()
	}
	least := values() / 10
	for i := 1; i < len(p.Tasks); i++ {
		p.Precedence = append(p.Precedence, problem.Precedence{Sender: p.Tasks[i-1].ID, Receiver: p.Tasks[i].ID})
		if values() < least {
			p.Precedence = p.Precedence[:len(p.Precedence)-1]
		}
	}
	return b.write("tenth.json", p)
}
