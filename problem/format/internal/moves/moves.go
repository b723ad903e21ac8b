// Package moves checks a matrix of moves, whatever file it came from, and makes a problem of it.
package moves

// FilledHalf reports whether one triangle of a matrix is all blank and the other not, and whether the upper is the filled one.
func FilledHalf(matrix [][]float64, blank float64) (upper, half bool) {
	lower := false
	for i, row := range matrix {
		for j, v := range row {
			upper, lower = upper || v != blank && i < j, lower || v != blank && i > j
		}
	}
	return upper, upper != lower && len(matrix) > 2
}
