package layer

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// constantColumn stands in place of a shift where a word is the same in all lists.
const constantColumn = 0xff

// longestShort is the most that fits the eight bytes of a number with its length.
const longestShort = 1<<56 - 1

// appendColumn encodes one word of every list as its XOR with the word before.
// A number takes n bytes if it fits 7n bits, and its lowest set bit gives n, so
// neither side branches on the length.
func appendColumn(dst []byte, column []uint64, previous uint64) []byte {
	some, all := spanBits(column)
	varying := some ^ all
	if len(column) == 0 || varying == 0 {
		return append(dst, constantColumn)
	}
	shift := bits.TrailingZeros64(varying) & 63
	dst = append(dst, byte(shift))
	at := len(dst)
	dst = slices.Grow(dst, 9*len(column)+vectorBytes)
	dst = dst[:cap(dst)]
	for len(column) > 0 {
		short := len(column)
		if varying>>shift > longestShort {
			short = countShort(column, previous, shift)
		}
		if whole := short &^ 7; useVectors && whole > 0 {
			at += putDeltasVector(&dst[at], column[:whole], previous, uint64(shift))
			previous, column, short = column[whole-1], column[whole:], short-whole
		}
		for _, word := range column[:short] {
			delta := (word ^ previous) >> shift
			extra := (bits.Len64(delta|1) - 1) * 37 >> 8 // divides by 7
			binary.LittleEndian.PutUint64(dst[at:at+8], (delta<<1|1)<<(extra&7))
			previous, at = word, at+extra+1
		}
		if column = column[short:]; len(column) > 0 {
			dst[at] = 0
			binary.LittleEndian.PutUint64(dst[at+1:], (column[0]^previous)>>shift)
			previous, column, at = column[0], column[1:], at+9
		}
	}
	return dst[:at]
}

// countShort returns how many words come before the first long delta.
func countShort(column []uint64, previous uint64, shift int) int {
	long := ^uint64(longestShort) << shift
	for i, word := range column {
		if (word^previous)&long != 0 {
			return i
		}
	}
	return len(column)
}

// numberMasks keeps, by its count of extra bytes, the bits of a number that has lost its length.
var numberMasks = [8]uint64{1<<7 - 1, 1<<14 - 1, 1<<21 - 1, 1<<28 - 1, 1<<35 - 1, 1<<42 - 1, 1<<49 - 1, 1<<56 - 1}

func readColumn(src []byte, column []uint64, previous uint64) []byte {
	shift, at := src[0]&63, 1
	for i := 0; i < len(column); i++ {
		if useVectors && i%8 == 0 {
			var done int
			done, at = getDeltasVector(src, at, column[i:], previous, uint64(shift))
			if done > 0 {
				i, previous = i+done, column[i+done-1]
			}
			if i == len(column) {
				break
			}
		}
		word := binary.LittleEndian.Uint64(src[at : at+8])
		if byte(word) == 0 {
			previous ^= binary.LittleEndian.Uint64(src[at+1:]) << shift
			at += 9
		} else {
			extra := bits.TrailingZeros64(word) & 7
			previous ^= word >> (extra + 1) & numberMasks[extra] << shift
			at += extra + 1
		}
		column[i] = previous
	}
	return src[at:]
}
