package layer

import (
	"os"

	"golang.org/x/sys/cpu"
)

// These heed the variable that asks package bellman for a narrower kernel.
var (
	useVectors = cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasBMI2 && os.Getenv("BNSOLVE_KERNEL") != "portable"
	useAVX512  = cpu.X86.HasAVX512F && cpu.X86.HasAVX512BW && cpu.X86.HasAVX512CD && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VL &&
		cpu.X86.HasAVX512VBMI && cpu.X86.HasAVX512VBMI2 && cpu.X86.HasAVX512BITALG && os.Getenv("BNSOLVE_KERNEL") != "avx2"
)

//go:noescape
func extremesVector(values []uint64) (least, most uint64)

//go:noescape
func spanBitsVector(words []uint64) (some, all uint64)

//go:noescape
func pickVector(keptKeys, keptValues *uint64, keys []uint64, values *uint64, mask, want uint64) int

// dealAVX2 and shiftAVX2 take a multiple of 4 words. They also serve machines with AVX-512.
//
//go:noescape
func shiftAVX2(dst, words []uint64, left, right, more uint64)

//go:noescape
func dealAVX2(row, values *uint64, keys []uint64, mask, want uint64) int

// putDeltasVector takes a multiple of 8 words, whose deltas are all short, and returns the bytes written.
//
//go:noescape
func putDeltasVector(dst *byte, column []uint64, previous, shift uint64) int

// getDeltasVector decodes several numbers at a time. It stops before a long one, and near either end.
//
//go:noescape
func getDeltasVector(src []byte, at int, column []uint64, previous, shift uint64) (done, next int)

// putWholeVector and getWholeVector take a multiple of 8 values. The first reports whether all are whole.
//
//go:noescape
func putWholeVector(dst *byte, values []float64, base int64, size int) bool

//go:noescape
func getWholeVector(values []float64, src *byte, base int64, size int)

// compareCellVector and fillCellVector take a cell of shortestVector to maskPoints values.
//
//go:noescape
func compareCellVector(cell []uint64, previous, heights *uint64) (same bool, low, high uint64, raised, changed uint32)

//go:noescape
func fillCellVector(cell []uint64, heights *uint64, plateau uint64, raised uint32)

// putRaisedBMI and getRaisedBMI are putRaised and getRaised.
//
//go:noescape
func putRaisedBMI(dst *byte, values, heights *uint64, raised, changed uint32, seen *recall) int

//go:noescape
func getRaisedBMI(src *byte, heights *uint64, seen *recall) int

// putSlopesAVX2 and getSlopesAVX2 are slopeWriter.put and readSlopes, for cells of up to recallLanes values.
// They touch that many codes at each cell. The first reads from a word before a cell to three beyond it,
// and returns the bytes of the new slopes.
//
//go:noescape
func putSlopesAVX2(codes, fresh *byte, values []uint64, width int, seen *recall) int

//go:noescape
func getSlopesAVX2(src []byte, values []uint64, width int, seen *recall)
