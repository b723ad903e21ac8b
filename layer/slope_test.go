package layer

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"
)

// slopedPage has a few slopes at each point, off by up to 2. Some of them are 0, which a recall knows from the start.
func slopedPage(random *rand.Rand, cells, width int) []uint64 {
	values, previous := make([]uint64, cells*width), uint64(0)
	for i := range values {
		previous += uint64(i%width+1)*random.Uint64N(3)*0x123456789abc + random.Uint64N(5) - 2
		values[i] = previous
	}
	return values
}

func TestSlopesAtEveryWidthAndNearTheEndsOfAPage(t *testing.T) {
	vectors, random := useVectors, rand.New(rand.NewPCG(1, 0))
	defer func() { useVectors = vectors }()
	var corrections [newSlope + 1]int
	for width := 3; width <= recallLanes+1; width++ {
		for _, cells := range []int{1, 2, 3, 4, 5, 6, 9, 12, 13, 14, 60} {
			values := slopedPage(random, cells, width)
			var coded [][]byte
			for _, useVectors = range []bool{vectors, false} {
				body, _ := appendSlopes(nil, values, width)
				coded = append(coded, body)
				got := make([]uint64, len(values)+1)
				readSlopes(slices.Concat(body, make([]byte, trailerBytes)), got[:len(values)], width)
				if !slices.Equal(got, append(values, 0)) {
					t.Fatalf("%d cells of %d values come back changed, with vectors %v", cells, width, useVectors)
				}
			}
			if !bytes.Equal(coded[0], coded[1]) {
				t.Fatalf("%d cells of %d values: the assembly and its twin write different bytes", cells, width)
			}
			for _, code := range coded[0][:len(values)] {
				corrections[code&newSlope]++
			}
		}
	}
	if slices.Min(corrections[:]) < 1000 {
		t.Errorf("the corrections and the new slopes number %v", corrections)
	}
}
