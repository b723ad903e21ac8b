// Package moves checks a matrix of moves, whatever file it came from, and makes a problem of it.
package moves

// FilledHalf reports whether one triangle of a matrix is all blank and the other not, and whether the upper is
// the filled one. order, if not nil, has each point's place in the file.
func FilledHalf(matrix [][]float64, order []int, blank float64) (upper, half bool) {
	var filled [2]bool
	for i, row := range matrix {
		for j, v := range row {
			if above := i < j && order == nil || order != nil && order[i] < order[j]; i != j && v != blank && above {
				filled[1] = true
			} else if i != j && v != blank {
				filled[0] = true
			}
		}
	}
	return filled[1], filled[0] != filled[1] && len(matrix) > 2
}
