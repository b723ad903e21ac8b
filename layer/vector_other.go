//go:build !amd64

package layer

// There is no assembly here, so the functions are never reached.
var (
	useVectors, useAVX512 bool

	extremesVector, spanBitsVector func([]uint64) (uint64, uint64)
	pickVector                     func(keptKeys, keptValues *uint64, keys []uint64, values *uint64, mask, want uint64) int
	dealAVX2                       func(row, values *uint64, keys []uint64, mask, want uint64) int
	shiftAVX2                      func(dst, words []uint64, left, right, more uint64)
	putDeltasVector                func(dst *byte, column []uint64, previous, shift uint64) int
	getDeltasVector                func(src []byte, at int, column []uint64, previous, shift uint64) (done, next int)
	putWholeVector                 func(dst *byte, values []float64, base int64, size int) bool
	getWholeVector                 func(values []float64, src *byte, base int64, size int)
	compareCellVector              func(cell []uint64, previous, heights *uint64) (same bool, low, high uint64,
		raised, changed uint32)
	fillCellVector func(cell []uint64, heights *uint64, plateau uint64, raised uint32)
	putRaisedBMI   func(dst *byte, values, heights *uint64, raised, changed uint32, seen *recall) int
	getRaisedBMI   func(src *byte, heights *uint64, seen *recall) int
	putSlopesAVX2  func(codes, fresh *byte, values []uint64, width int, seen *recall) int
	getSlopesAVX2  func(src []byte, values []uint64, width int, seen *recall)
)
