package kernel

import "math"

// Small whole numbers fit lanes of 32 bits, of which a vector has twice as many. Their sums are exact in either form.
const (
	// WholeLimit is above every number that Narrow takes, but for +Inf.
	WholeLimit = 1 << 29
	// WholeLanes is what the stride of a narrow matrix is a multiple of.
	WholeLanes = 32
	// wholeInfinity is above the sum of two numbers, and twice it still fits a lane.
	wholeInfinity = 1<<30 - 1
)

// WholePays reports whether FoldWhole is quicker than Fold.
func WholePays() bool { return hasAVX2() }

// Narrow converts whole numbers below WholeLimit, and +Inf.
func Narrow(dst []int32, values []float64) {
	dst = dst[:len(values)]
	if !hasAVX2() {
		narrowPortable(dst, values)
	} else {
		narrowAVX2(dst, values)
	}
}

// FoldWhole is Fold on a narrow matrix, all of whose rows count: row r is joined with costs[places[r]].
// dst is as long as a row.
func FoldWhole(op Op, dst []float64, matrix, costs []int32, places []int) {
	matrix = matrix[:len(dst)*len(places)]
	if !hasAVX2() {
		foldWholePortable(op, dst, matrix, costs, places)
	} else {
		foldWholeAVX2(op, dst, matrix, costs, places)
	}
}

func narrowPortable(dst []int32, values []float64) {
	for i, v := range values {
		dst[i] = int32(lesser(v, wholeInfinity))
	}
}

func foldWholePortable(op Op, dst []float64, matrix, costs []int32, places []int) {
	for x := range dst {
		least := int32(wholeInfinity)
		for row, place := range places {
			if op == Sum {
				least = min(least, matrix[row*len(dst)+x]+costs[place])
			} else {
				least = min(least, max(matrix[row*len(dst)+x], costs[place]))
			}
		}
		dst[x] = float64(least)
		if least == wholeInfinity {
			dst[x] = math.Inf(1)
		}
	}
}
