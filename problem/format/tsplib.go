package format

import (
	"slices"
	"strings"

	"github.com/bnsolve/bnsolve/problem"
)

func readTSPLIB(src *source) (*problem.Problem, error) {
	f, err := scanTSPLIB(src)
	if err != nil {
		return nil, err
	}
	kind := f.word("TYPE")
	grouped := slices.Contains([]string{"GTSP", "AGTSP", "PCGTSP", "PCGLNS"}, kind)
	switch groups := f.first("GTSP_SET_SECTION", "NODE_GROUP_SECTION", "GTSP_SET_ORDERING", "START_GROUP_SECTION"); {
	case kind == "TOUR" || f.entries["TOUR_SECTION"] != nil:
		return nil, f.fail(0, "this is a tour, not a problem")
	case !grouped && kind != "TSP" && kind != "ATSP" && kind != "SOP":
		return nil, f.fail(f.lineOf("TYPE"), "TYPE: expected TSP, ATSP, SOP, GTSP, PCGTSP or PCGLNS, found %.40q", kind)
	case !grouped && groups != nil:
		return nil, groups.fail("a file of TYPE %s has no groups", kind)
	case f.entries["DIMENSION"] == nil:
		return nil, f.fail(0, "DIMENSION is missing")
	}
	most := problem.MaxTasks + 1
	if grouped {
		most = problem.MaxMatrixPoints
	}
	n, err := readCount(f.entries["DIMENSION"], "a number of nodes", most)
	if err != nil {
		return nil, err
	}
	g := graph{closed: kind != "SOP", groups: singletons(n)}
	if grouped {
		if err := f.readGroups(&g, n); err != nil {
			return nil, err
		}
	}
	if g.weights, g.points, err = f.readWeights(n, grouped || kind == "SOP"); err != nil {
		return nil, err
	}
	if g.nodeWeights, err = readNodeWeights(f.entries["NODE_WEIGHT_SECTION"], n); err != nil {
		return nil, err
	}
	p, err := g.problem(src)
	if name := f.entries["NAME"]; name != nil && err == nil {
		p.Name = strings.TrimSpace(name.text)
	}
	return p, err
}

// readCount reads a header whose whole value is one number.
func readCount(e *entry, what string, most int) (int, error) {
	n, err := e.whole(what, 2, most)
	if err == nil && !e.done() {
		err = e.fail("expected only %s, found %.40q after it", what, e.next())
	}
	return n, err
}

// readBareSOP reads SOPLIB's form: a count, then the matrix.
func readBareSOP(src *source) (*problem.Problem, error) {
	e := &entry{src, "bare SOP matrix", strings.TrimSuffix(strings.TrimRight(src.text, " \t\n"), "EOF"), 1}
	n, err := e.whole("a number of nodes", 2, problem.MaxTasks+1)
	if err != nil {
		return nil, err
	}
	g := graph{groups: singletons(n), nodeWeights: make([]float64, n)}
	if g.weights, err = readMatrix(e, layouts["FULL_MATRIX"], n, true); err != nil {
		return nil, err
	}
	return g.problem(src)
}

func singletons(n int) [][]int {
	groups := make([][]int, n)
	for i := range groups {
		groups[i] = []int{i}
	}
	return groups
}

func readNodeWeights(e *entry, n int) ([]float64, error) {
	weights := make([]float64, n)
	if e == nil {
		return weights, nil
	}
	if found := e.left(); found != n {
		return nil, e.fail("expected %d weights, one per node, found %d", n, found)
	}
	for i := range weights {
		var err error
		if weights[i], err = e.number("a weight"); err != nil {
			return nil, err
		}
		if weights[i] < 0 {
			return nil, e.fail("node %d has the weight %v: costs must not be negative", i+1, weights[i])
		}
	}
	return weights, nil
}

func (f *tsplibFile) readGroups(g *graph, n int) error {
	header, section := f.first("GTSP_SETS", "GROUPS"), f.first("GTSP_SET_SECTION", "NODE_GROUP_SECTION")
	if header == nil || section == nil {
		return f.fail(0, "expected GTSP_SETS with GTSP_SET_SECTION, or GROUPS with NODE_GROUP_SECTION")
	}
	count, err := readCount(header, "a number of groups", min(n, problem.MaxTasks+1))
	if err != nil {
		return err
	}
	if g.groups, err = readMembers(section, count, n); err != nil {
		return err
	}
	for e := f.entries["GTSP_SET_ORDERING"]; e != nil && !e.done(); {
		row, err := e.row("a group", count, false)
		if err != nil {
			return err
		}
		for i := 1; i < len(row); i++ {
			g.ordering = append(g.ordering, [2]int{row[0] - 1, row[i] - 1})
		}
	}
	e := f.entries["START_GROUP_SECTION"]
	if e == nil {
		smallest := slices.MinFunc(g.groups, func(a, b []int) int { return len(a) - len(b) })
		g.start = slices.IndexFunc(g.groups, func(group []int) bool { return len(group) == len(smallest) })
		return nil
	}
	row, err := e.row("a group", count, true)
	if err == nil && (len(row) != 1 || !e.done()) {
		err = e.fail("expected one group, found %d", len(row)+e.left())
	}
	if err == nil {
		g.start = row[0] - 1
	}
	return err
}

func readMembers(e *entry, count, n int) ([][]int, error) {
	groups, owner := make([][]int, count), make([]int, n)
	for range count {
		group, err := e.whole("a group number", 1, count)
		if err != nil {
			return nil, err
		}
		nodes, err := e.row("a node", n, false)
		switch {
		case err != nil:
			return nil, err
		case groups[group-1] != nil:
			return nil, e.fail("group %d is given twice", group)
		case len(nodes) == 0:
			return nil, e.fail("group %d is empty", group)
		}
		for _, node := range nodes {
			if owner[node-1] != 0 {
				return nil, e.fail("node %d is in group %d and in group %d", node, owner[node-1], group)
			}
			owner[node-1], groups[group-1] = group, append(groups[group-1], node-1)
		}
	}
	if extra := e.next(); extra != "" {
		return nil, e.fail("expected the end after %d groups, found %.40q", count, extra)
	}
	if node := slices.Index(owner, 0); node >= 0 {
		return nil, e.fail("node %d is in no group", node+1)
	}
	return groups, nil
}
