package layer

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
)

// A bottleneck cell is a plateau, the worst step further on, with some points
// raised above it by their own next step. Neighbouring lists mostly agree on
// both. So a cell is kept as what changed: a flag byte, perhaps a new plateau,
// and per 32 points a mask of the raised ones and a mask of those whose height
// differs from the last one seen at that point. Such a height is a code byte
// for its slot in a recall, and then its eight bytes if the slot had another.
const (
	newPlateau = 1 << iota
	someRaised
	sameCell
)

const maskPoints, newHeight = 32, 1

// plateauWriter is what the cells so far leave for the next.
type plateauWriter struct {
	seen    recall
	heights []uint64
	plateau uint64
	// previous is the latest cell if it has raised points, and else unlike, which no cell equals.
	previous, unlike []uint64
	flat             bool
	// These are of the finite values.
	least, most          uint64
	finite, finiteInCell int
}

// appendPlateaus takes a ragged page.
func appendPlateaus(dst []byte, p *page) ([]byte, Stats) {
	p.heights = appendCopies(appendCopies(p.heights[:0], 0, p.width), math.MaxUint64, p.width)
	values, unlike := patterns(p.values), p.heights[p.width:]
	w := plateauWriter{heights: p.heights[:p.width], previous: unlike, unlike: unlike}
	w.plateau, w.least = math.MaxUint64, math.MaxUint64
	at := len(dst)
	dst, _ = extend(dst, 17*p.cells+10*len(values))
	for i, end := range p.starts[1:] {
		if cell := values[p.starts[i]:end]; len(cell) == 1 {
			at += w.putFlat(dst[at:], cell[0])
		} else {
			at += w.put(dst[at:], cell)
		}
	}
	return dst[:at], Stats{int64(p.cells), int64(w.finite), math.Float64frombits(w.least), math.Float64frombits(w.most)}
}

func (w *plateauWriter) putFlat(dst []byte, value uint64) (size int) {
	coded := (*[9]byte)(dst)
	fresh := one(value != w.plateau)
	coded[0] = byte(fresh*newPlateau | one(w.flat)&^fresh*sameCell)
	binary.LittleEndian.PutUint64(coded[1:], value)
	w.plateau, w.previous, w.flat = value, w.unlike, true
	w.least, w.most, w.finite = min(w.least, value), max(w.most, value), w.finite+len(w.heights)
	return 1 + 8*fresh
}

func (w *plateauWriter) put(dst []byte, cell []uint64) (size int) {
	var same bool
	var low, high uint64
	var raised, changed uint32
	width := len(cell)
	if useVectors && shortestVector <= width && width <= maskPoints {
		same, low, high, raised, changed = compareCellVector(cell, &w.previous[0], &w.heights[0])
	} else if same = slices.Equal(cell, w.previous); !same {
		low, high = extremes(cell)
	}
	switch {
	case same:
		dst[0], w.finite = sameCell, w.finite+w.finiteInCell
		return 1
	case low == high:
		return w.putFlat(dst, low)
	}
	fresh := one(low != w.plateau)
	dst[0], size = byte(someRaised|fresh*newPlateau), 1+8*fresh
	binary.LittleEndian.PutUint64(dst[1:], low)
	for from := 0; from < width; from += maskPoints {
		part := cell[from:min(from+maskPoints, width)]
		if raised == 0 || from > 0 {
			raised, changed = findRaised(part, w.heights[from:], low)
		}
		size += putRaised(dst[size:], part, w.heights[from:], raised, changed, &w.seen)
	}
	w.plateau, w.previous, w.flat, w.finiteInCell = low, cell, false, width
	if high == infinityBits {
		w.finiteInCell, high = countFinite(cell)
	}
	w.least, w.most, w.finite = min(w.least, low), max(w.most, high), w.finite+w.finiteInCell
	return size
}

func findRaised(values, heights []uint64, plateau uint64) (raised, changed uint32) {
	heights = heights[:len(values)]
	for i := len(values) - 1; i >= 0; i-- {
		raised = raised<<1 | uint32(one(values[i] != plateau))
		changed = changed<<1 | uint32(one(values[i] != heights[i]))
	}
	return raised, changed & raised
}

func putRaised(dst []byte, values, heights []uint64, raised, changed uint32, seen *recall) (size int) {
	if useVectors {
		return putRaisedBMI(&dst[0], &values[0], &heights[0], raised, changed, seen)
	}
	binary.LittleEndian.PutUint32(dst, raised)
	binary.LittleEndian.PutUint32(dst[4:], changed)
	for size = 8; changed != 0; changed &= changed - 1 {
		i := bits.TrailingZeros32(changed)
		height, code := values[i], codeOf(values[i])
		slot := seen.slot(i, code)
		fresh := one(*slot != height)
		heights[i], *slot, dst[size] = height, height, code|byte(fresh)
		binary.LittleEndian.PutUint64(dst[size+1:size+9], height)
		size += 1 + 8*fresh
	}
	return size
}

func countFinite(values []uint64) (count int, most uint64) {
	for _, v := range values {
		if v != infinityBits {
			count, most = count+1, max(most, v)
		}
	}
	return count, most
}

// readPlateaus makes the page ragged.
func readPlateaus(src []byte, p *page) {
	var seen recall
	var plateau uint64
	p.heights = resize(p.heights, (p.width+maskPoints-1)/maskPoints*maskPoints)
	p.starts = append(slices.Grow(p.starts[:0], p.cells+1), 0)[:p.cells+1]
	values := p.values[:0]
	for i := range p.cells {
		head := (*[9]byte)(src)
		fresh := -uint64(head[0] & newPlateau)
		plateau, src = plateau&^fresh|binary.LittleEndian.Uint64(head[1:])&fresh, src[1+fresh&8:]
		switch {
		case head[0] <= newPlateau:
			values = append(values, math.Float64frombits(plateau))
		case head[0] == sameCell:
			values = append(values, values[p.starts[i-1]:]...)
		default:
			values = slices.Grow(values, p.width)[:len(values)+p.width]
			cell := patterns(values[len(values)-p.width:])
			for from := 0; from < p.width; from += maskPoints {
				raised := binary.LittleEndian.Uint32(src)
				src = src[getRaised(src, p.heights[from:], &seen):]
				fillCell(cell[from:min(from+maskPoints, p.width)], p.heights[from:], plateau, raised)
			}
		}
		p.starts[i+1] = int32(len(values))
	}
	p.values = values
}

// getRaised undoes putRaised.
func getRaised(src []byte, heights []uint64, seen *recall) (size int) {
	if useVectors {
		return getRaisedBMI(&src[0], &heights[0], seen)
	}
	size = 8
	for changed := binary.LittleEndian.Uint32(src[4:]); changed != 0; changed &= changed - 1 {
		i, coded := bits.TrailingZeros32(changed), (*[9]byte)(src[size:])
		slot, fresh := seen.slot(i, coded[0]), -uint64(coded[0]&newHeight)
		height := *slot&^fresh | binary.LittleEndian.Uint64(coded[1:])&fresh
		heights[i], *slot = height, height
		size += 1 + int(fresh&8)
	}
	return size
}

// fillCell takes up to maskPoints values, and that many heights.
func fillCell(cell, heights []uint64, plateau uint64, raised uint32) {
	if useVectors && len(cell) >= shortestVector {
		fillCellVector(cell, &heights[:maskPoints][0], plateau, raised)
		return
	}
	for i := range cell {
		cell[i] = plateau
	}
	for ; raised != 0; raised &= raised - 1 {
		i := bits.TrailingZeros32(raised)
		cell[i] = heights[i]
	}
}
