package bellman_test

import (
	"testing"

	"github.com/bnsolve/bnsolve/bellman"
	"github.com/bnsolve/bnsolve/problem"
)

func TestEstimateFallsWithTheNodesButNotInProportion(t *testing.T) {
	p := disks(problem.Distance, 36, 25)
	on := func(nodes int) *bellman.Forecast {
		return must(bellman.Estimate(p, bellman.Options{Nodes: nodes, Workers: 2, Memory: 4 << 30}))
	}
	one, four, many := on(1), on(4), on(256)
	if !(one.Seconds > four.Seconds && four.Seconds > many.Seconds && many.Seconds > one.Seconds/256) {
		t.Errorf("1, 4 and 256 nodes take %v, %v and %v s", one.Seconds, four.Seconds, many.Seconds)
	}
	if one.NodeBandwidth != 0 || four.NodeBandwidth <= 0 || four.DiskBytes != one.DiskBytes {
		t.Errorf("one node gives %+v, and four %+v", one, four)
	}
}
