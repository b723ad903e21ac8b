package kernel

import (
	"math"
	"math/bits"
)

// Rivals takes values, of any number but 0, to each of which between least and most is to be added. best is the first
// place that is lowest with most. It appends the other places that, with least, are below that sum times the slack.
func Rivals(places []int, values, least, most []float64, slack float64) (best int, _ []int) {
	least, most = least[:len(values)], most[:len(values)]
	const shortest, longest = 4, 64
	if !hasAVX2() || len(values) < shortest || len(values) > longest {
		return rivalsPortable(places, values, least, most, slack)
	}
	lowest, below := rivalsAVX2(values, &least[0], &most[0], slack)
	for below &^= lowest & -lowest; below != 0; below &= below - 1 {
		places = append(places, bits.TrailingZeros64(below))
	}
	return bits.TrailingZeros64(lowest), places
}

func rivalsPortable(places []int, values, least, most []float64, slack float64) (best int, _ []int) {
	bar := uint64(math.MaxUint64)
	for i, v := range values {
		if worst := math.Float64bits(v + most[i]); worst < bar {
			best, bar = i, worst
		}
	}
	for i, v := range values {
		if v+least[i] < math.Float64frombits(bar)*slack && i != best {
			places = append(places, i)
		}
	}
	return best, places
}
