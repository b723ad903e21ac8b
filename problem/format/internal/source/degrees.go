package source

import (
	"math"
	"strconv"
	"strings"

	"github.com/paulmach/orb"

	"github.com/bnsolve/bnsolve/problem"
)

// LookLikeDegrees reports whether places are likely to lie on the globe: they are within its ranges, in a cluster away
// from the origin, and most are given to 100 m or finer. latitudeFirst rules out the other order.
func LookLikeDegrees(places []problem.Coordinates, latitudeFirst bool) bool {
	var points orb.MultiPoint
	fine, surveyed := 0, 0
	for _, at := range places {
		if len(at) != 2 {
			return false
		}
		points = append(points, orb.Point(at))
		for _, v := range at {
			_, decimals, _ := strings.Cut(strconv.FormatFloat(v, 'f', -1, 64), ".")
			if len(decimals) >= 3 {
				fine++
			}
			if len(decimals) >= 4 && len(decimals) <= 9 { // a computed number has more
				surveyed++
			}
		}
	}
	box := points.Bound()
	reach := func(axis int) float64 { return max(-box.Min[axis], box.Max[axis]) }
	inRange := reach(0) <= 90 && reach(1) <= 180 || !latitudeFirst && reach(1) <= 90 && reach(0) <= 180
	extent := max(box.Right()-box.Left(), box.Top()-box.Bottom())
	distance := math.Hypot(box.Center()[0], box.Center()[1])
	return len(points) >= 3 && inRange &&
		(fine > len(points) && distance > 8*extent || surveyed > len(points) && distance > 1.5*extent)
}
