package bound

import (
	"math/bits"
	"unsafe"

	"github.com/bnsolve/bnsolve/layer"
	"github.com/bnsolve/bnsolve/problem"
)

// bitset is a list of nodes whose length the compiler knows. The propagator, where a
// search spends its time, is compiled for each, and keeps the shortest in a register.
type bitset interface {
	[1]uint64 | [2]uint64 | [4]uint64 | [7]uint64 | [16]uint64 | [mostWords]uint64
}

const mostWords = problem.MaxTasks/64 + 1

// NewList returns an empty list of so many nodes, as long as the shortest bitset that holds them.
func NewList(nodes int) layer.List {
	for _, words := range []int{1, 2, 4, 7, 16} {
		if nodes <= 64*words {
			return make(layer.List, words)
		}
	}
	return make(layer.List, mostWords)
}

// Sets is a series of lists of nodes, in one piece of memory.
type Sets struct {
	words int
	bits  []uint64
}

func newSets(count, nodes int) Sets {
	words := len(NewList(nodes))
	return Sets{words, make([]uint64, count*words)}
}

// At returns one of the lists.
func (s Sets) At(i int) layer.List { return s.bits[i*s.words : (i+1)*s.words] }

// band returns the sets of one band, by node.
func (s Sets) band(band, nodes int) Sets {
	return Sets{s.words, s.bits[band*nodes*s.words:][:nodes*s.words]}
}

// asBitsets views words as bitsets, without a copy.
func asBitsets[S bitset](words []uint64) []S {
	var s S
	return unsafe.Slice((*S)(unsafe.Pointer(unsafe.SliceData(words))), len(words)/len(s))
}

func union[S bitset](a, b S) S {
	for i := range len(a) {
		a[i] |= b[i]
	}
	return a
}

func minus[S bitset](a, b S) S {
	for i := range len(a) {
		a[i] &^= b[i]
	}
	return a
}

func both[S bitset](a, b S) S {
	for i := range len(a) {
		a[i] &= b[i]
	}
	return a
}

func meets[S bitset](a, b S) bool {
	var shared uint64
	for i := range len(a) {
		shared |= a[i] & b[i]
	}
	return shared != 0
}

func with[S bitset](a S, node int) S {
	a[node>>6] |= 1 << (node & 63)
	return a
}

func without[S bitset](a S, node int) S {
	a[node>>6] &^= 1 << (node & 63)
	return a
}

func has[S bitset](a S, node int) bool { return a[node>>6]>>(node&63)&1 != 0 }

// first returns the lowest node, or -1.
func first[S bitset](a S) int {
	for i := range len(a) {
		if a[i] != 0 {
			return i<<6 | bits.TrailingZeros64(a[i])
		}
	}
	return -1
}
