package layer

import (
	"encoding/binary"
	"hash/crc32"
	"iter"
	"math"
	"slices"
)

// Block is a run of consecutive cells of one stream, encoded.
type Block struct {
	Layer int
	// Point names the stream: the number of its task's first point among all points.
	Point int
	// First is the list of the first cell.
	First List
	Cells int
	// Data is a series of pages and a trailer. It is nil in an index entry.
	Data []byte
}

const (
	// The trailer is four zero bytes and a checksum. It lets decoders load whole words.
	trailerBytes = 8
	// Pages are small so that the open pages of all streams stay in the processor's cache.
	// A page has at most about so many cells, and so many words each of lists and of values.
	mostPageCells, pageWords = 1024, 4096
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Key returns the layer, the point, the first list and the number of cells, all big-endian.
func (b Block) Key() []byte {
	key := make([]byte, 0, 10+8*len(b.First))
	key = binary.BigEndian.AppendUint16(key, uint16(b.Layer))
	key = binary.BigEndian.AppendUint32(key, uint32(b.Point))
	return binary.BigEndian.AppendUint32(b.First.appendKey(key), uint32(b.Cells))
}

// BlockFromKey undoes Key. The block has no Data.
func BlockFromKey(key []byte) Block {
	end := len(key) - 4
	return Block{
		Layer: int(binary.BigEndian.Uint16(key)),
		Point: int(binary.BigEndian.Uint32(key[2:])),
		First: listFromKey(key[6:end]),
		Cells: int(binary.BigEndian.Uint32(key[end:])),
	}
}

// Intact reports whether the key and Data match the checksum at the end of Data.
func (b Block) Intact() bool {
	return len(b.Data) > trailerBytes && b.checksum() == binary.LittleEndian.Uint32(b.Data[len(b.Data)-4:])
}

func (b Block) checksum() uint32 {
	return crc32.Update(crc32.Checksum(b.Key(), castagnoli), castagnoli, b.Data[:len(b.Data)-4])
}

// Find returns the values of the cell with the given list, or nil if the block
// has no such cell. width is the number of values in a cell.
func (b Block) Find(list List, width int) []float64 {
	pages := b.Data
	var p page
	p.reset(len(list), width)
	if !p.read(&pages, list) {
		return nil
	}
	if at := p.search(list); p.list(at).Compare(list) == 0 {
		return p.cell(at)
	}
	return nil
}

// All yields each cell's list and values, which hold until the next cell.
func (b Block) All(width int) iter.Seq2[List, []float64] {
	return func(yield func(List, []float64) bool) {
		var p page
		p.reset(len(b.First), width)
		for pages := b.Data; p.read(&pages, nil); {
			for cell := range p.cells {
				if !yield(p.list(cell), p.cell(cell)) {
					return
				}
			}
		}
	}
}

// Stats describes the finite values in some cells.
type Stats struct {
	Cells, Values int64
	// Least and Most mean nothing while Values is 0.
	Least, Most float64
}

// Merge adds other to s.
func (s *Stats) Merge(other Stats) {
	switch {
	case other.Values == 0:
	case s.Values == 0:
		*s = other
	default:
		*s = Stats{s.Cells + other.Cells, s.Values + other.Values, min(s.Least, other.Least), max(s.Most, other.Most)}
	}
}

// Output collects the blocks that some builders finish.
type Output struct {
	Blocks []Block
	Bytes  int
	Stats  Stats
	// Room, while it lasts, is where the blocks' Data is put.
	Room []byte
}

// Builder encodes the cells of one stream into blocks. Its zero value needs a Reset.
type Builder struct {
	page       page
	pageCells  int
	block      Block
	blockBytes int
	repetitive bool
	encoded    []byte
	out        *Output
}

// Shape says what a Builder is to make.
type Shape struct {
	Layer, Point int
	// Words is the length of a list, and Width the number of values in a cell.
	Words, Width int
	// BlockBytes is the size at which a block is finished.
	BlockBytes int
	// Repetitive hints that values recur, as bottleneck values do.
	Repetitive bool
}

// Reset drops what the builder holds and directs it to out.
func (b *Builder) Reset(shape Shape, out *Output) {
	b.page.reset(shape.Words, shape.Width)
	b.pageCells = min(mostPageCells, max(pageWords/shape.Words, 64))
	b.blockBytes, b.repetitive = shape.BlockBytes, shape.Repetitive && shape.Width > 1
	b.block = Block{Layer: shape.Layer, Point: shape.Point}
	b.encoded, b.out = b.encoded[:0], out
}

// Add appends a cell. Lists must ascend, and values must not be negative. A cell whose values
// are all infinite is left out. One that has the same value on all of its points may be given as that alone.
func (b *Builder) Add(list List, values []float64) {
	if values[0] > math.MaxFloat64 && slices.Min(values) > math.MaxFloat64 {
		return
	}
	p := &b.page
	if p.cells == 0 && b.repetitive && !isWhole(values[0]) { // whole numbers pack better as such
		p.starts = append(p.starts, 0)
	}
	for i, word := range list {
		if len(p.columns[i]) > 0 {
			p.columns[i] = append(p.columns[i], word)
		} else {
			p.repeat(i, word, 1)
		}
	}
	switch {
	case len(values) > 1:
		p.values = append(p.values, values...)
	case p.width == 1 || p.ragged():
		p.values = append(p.values, values[0])
	default:
		p.values = appendCopies(p.values, values[0], p.width)
	}
	if p.ragged() {
		p.starts = append(p.starts, int32(len(p.values)))
	}
	b.added(1)
}

func (b *Builder) added(cells int) {
	b.page.cells += cells
	if b.page.cells >= b.pageCells || len(b.page.values) >= pageWords {
		b.turnPage()
	}
}

func (b *Builder) turnPage() {
	b.endPage()
	if len(b.encoded) >= b.blockBytes {
		b.Flush()
	}
}

func (b *Builder) endPage() {
	p := &b.page
	if p.cells == 0 {
		return
	}
	if b.block.Cells == 0 {
		b.block.First = slices.Clone(p.list(0))
	}
	var stats Stats
	b.encoded, stats = p.write(b.encoded)
	b.block.Cells += p.cells
	b.out.Stats.Merge(stats)
	p.reset(len(p.columns), p.width)
}

// Flush finishes the block under way, if there is one.
func (b *Builder) Flush() {
	b.endPage()
	if b.block.Cells == 0 {
		return
	}
	block := b.block
	b.encoded = binary.LittleEndian.AppendUint64(b.encoded, 0)
	if size := len(b.encoded); size <= len(b.out.Room) {
		block.Data, b.out.Room = b.out.Room[:0:size], b.out.Room[size:]
	}
	block.Data = append(block.Data, b.encoded...)
	binary.LittleEndian.PutUint32(block.Data[len(block.Data)-4:], block.checksum())
	b.out.Blocks = append(b.out.Blocks, block)
	b.out.Bytes += len(block.Data)
	b.block.Cells, b.encoded = 0, b.encoded[:0]
}
