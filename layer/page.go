package layer

import (
	"encoding/binary"
	"math/bits"
	"slices"
	"sort"
)

// page is the unit of encoding: a few hundred cells, lists first and values after.
// docs/stored-format.md gives the bytes.
type page struct {
	words, width int
	lists        []uint64
	values       []float64
	last         List
}

const (
	pageHeaderBytes = 6    // cell count and body length
	constantColumn  = 0xff // in place of a shift: the word is the same in all lists
)

func (p *page) cells() int { return len(p.lists) / p.words }

func (p *page) list(cell int) List { return p.lists[cell*p.words:][:p.words] }

// search returns the first cell whose list is not below the given one.
func (p *page) search(list List) int {
	return sort.Search(p.cells(), func(cell int) bool { return p.list(cell).Compare(list) >= 0 })
}

func (p *page) write(dst []byte, repetitive bool) ([]byte, Stats) {
	start, last := len(dst), p.list(p.cells()-1)
	dst = binary.LittleEndian.AppendUint16(dst, uint16(p.cells()))
	dst = append(dst, 0, 0, 0, 0)
	for _, w := range last {
		dst = binary.LittleEndian.AppendUint64(dst, w)
	}
	body := len(dst)
	for i, w := range last {
		dst = appendColumn(dst, p.lists[i:], p.words, w)
	}
	dst, stats := appendValues(dst, p.values, p.width, repetitive)
	binary.LittleEndian.PutUint32(dst[start+2:], uint32(len(dst)-body))
	return dst, stats
}

// read decodes the first page in *data that does not end below from, and moves
// *data past it. It reports false if there is none. A nil from takes any page.
func (p *page) read(data *[]byte, from List) bool {
	p.last = resize(p.last, p.words)
	for len(*data) > trailerBytes {
		src := *data
		cells, size := int(binary.LittleEndian.Uint16(src)), int(binary.LittleEndian.Uint32(src[2:]))
		for i := range p.last {
			p.last[i] = binary.LittleEndian.Uint64(src[pageHeaderBytes+8*i:])
		}
		src = src[pageHeaderBytes+8*p.words:]
		*data = src[size:]
		if from != nil && p.last.Compare(from) < 0 {
			continue
		}
		p.lists, p.values = resize(p.lists, cells*p.words), resize(p.values, cells*p.width)
		for i, w := range p.last {
			src = readColumn(src, p.lists[i:], p.words, w)
		}
		readValues(src, p.values, p.width)
		return true
	}
	return false
}

func resize[S ~[]E, E uint64 | float64 | byte](s S, n int) S { return slices.Grow(s[:0], n)[:n] }

// appendColumn encodes one word of every list as its XOR with the word before.
// A number takes n bytes if it fits 7n bits, and its lowest set bit gives n, so
// neither side branches on the length.
func appendColumn(dst []byte, column []uint64, stride int, previous uint64) []byte {
	var varying uint64
	for i := 0; i < len(column); i += stride {
		varying |= column[i] ^ previous
	}
	if varying == 0 {
		return append(dst, constantColumn)
	}
	shift := bits.TrailingZeros64(varying) & 63
	dst = append(dst, byte(shift))
	at := len(dst)
	dst = slices.Grow(dst, 9*(len(column)/stride+2))
	dst = dst[:cap(dst)]
	for i := 0; i < len(column); i += stride {
		delta := (column[i] ^ previous) >> shift
		previous = column[i]
		if delta >= 1<<56 {
			dst[at] = 0
			binary.LittleEndian.PutUint64(dst[at+1:], delta)
			at += 9
			continue
		}
		extra := (bits.Len64(delta|1) - 1) * 37 >> 8 // divides by 7
		binary.LittleEndian.PutUint64(dst[at:at+8], (delta<<1|1)<<(extra&7))
		at += extra + 1
	}
	return dst[:at]
}

func readColumn(src []byte, column []uint64, stride int, previous uint64) []byte {
	if src[0] == constantColumn {
		for i := 0; i < len(column); i += stride {
			column[i] = previous
		}
		return src[1:]
	}
	shift, at := src[0]&63, 1
	for i := 0; i < len(column); i += stride {
		word := binary.LittleEndian.Uint64(src[at : at+8])
		if byte(word) == 0 {
			previous ^= binary.LittleEndian.Uint64(src[at+1:]) << shift
			at += 9
		} else {
			extra := bits.TrailingZeros64(word) & 7
			unused := 56 - 8*extra
			previous ^= word << (unused & 63) >> ((unused + extra + 1) & 63) << shift
			at += extra + 1
		}
		column[i] = previous
	}
	return src[at:]
}
