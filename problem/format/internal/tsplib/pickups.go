package tsplib

import "slices"

// readPickups reads LKH-3's section. A row has a node, its demand, its earliest and latest time, its service time,
// and then its pickup and its delivery, one of which is 0.
func (f *tsplibFile) readPickups(g *graph, kind string) error {
	const rowLength = 7
	e, nodes := f.entries["PICKUP_AND_DELIVERY_SECTION"], len(g.weights)
	switch {
	case e == nil && kind == "PDTSP":
		return f.Fail(0, "PICKUP_AND_DELIVERY_SECTION is missing, and PDTSP needs it")
	case e == nil:
		return nil
	case kind != "PDTSP" || len(g.groups) != nodes:
		return e.fail("it goes only with TYPE: PDTSP")
	case e.left() != rowLength*nodes:
		return e.fail("expected %d numbers for each of %d nodes, found %d in all", rowLength, nodes, e.left())
	}
	partners, timed := make([][2]int, nodes), false
	for range nodes {
		node, err := e.whole("a node", g.firstNode, nodes-1+g.firstNode)
		var amounts [4]float64
		for i := 0; i < len(amounts) && err == nil; i++ {
			amounts[i], err = e.number("a demand or a time")
		}
		for side := 0; side < 2 && err == nil; side++ {
			partners[node-g.firstNode][side], err = e.whole("a node, or 0", 0, nodes-1+g.firstNode)
		}
		if err != nil {
			return err
		}
		timed = timed || amounts[1] != 0 || amounts[3] != 0
	}
	if timed {
		f.Warn(e.line, "passed over the time windows and service times, which a PDTSP does not have")
	}
	return g.orderPickups(e, partners)
}

// orderPickups takes each node's pickup and delivery, as the file numbers them.
func (g *graph) orderPickups(e *entry, partners [][2]int) error {
	for node, both := range partners {
		for side, partner := range both {
			if partner == 0 {
				continue
			}
			if back := partners[partner-g.firstNode][1-side]; back != 0 && back != node+g.firstNode {
				return e.fail("node %d names node %d as its partner, but that names node %d", node+g.firstNode, partner, back)
			}
			pair := [2]int{partner - g.firstNode, node}
			if side == 1 {
				slices.Reverse(pair[:])
			}
			if pair[1] != g.start { // the tour ends there anyway
				g.ordering = append(g.ordering, pair)
			}
		}
	}
	return nil
}
