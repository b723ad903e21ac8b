package layer

import (
	"math"
	"math/bits"
	"slices"
)

// Batch is a run of consecutive lists of a merge whose cells have one value each, as columns.
type Batch struct {
	Lists, Cells int
	// Next has the tasks that are in I(K) for some of the lists, and Last those that may be in J(K).
	Next, Last []int
	// Values has a row for each task of Next, with a value for each list, and +Inf where there is no cell.
	// Rows are Stride apart, which is a multiple of 8.
	Values []float64
	Stride int

	group   List // any of the lists: they agree outside the window
	window  window
	keys    []uint64
	varying uint64  // the bits in which keys differ
	probes  []probe // by place in Last

	// A key's number is its place in found, which is a series of ascending runs. table hashes keys to numbers + 1.
	table           [1 << hashBits]uint16
	found, spare    []uint64
	slots           []uint16 // by number, its place in table
	numbers, ranks  []uint16 // by cell, and by number
	runEnds, counts []int
	below           []uint16
}

const (
	// A batch takes at most mostCells cells, and streamCells of one stream. So its columns stay in the
	// first-level cache, and its hash table nearly empty: most cells share their list with others.
	mostCells, streamCells = 1 << 13, 160
	hashBits               = 14
)

// NextBatch moves on by a batch of lists, and reports whether there is one. Afterwards List is its last.
func (m *Merger) NextBatch(b *Batch) bool {
	if !m.ready() {
		return false
	}
	last, share := uint64(math.MaxUint64), min(streamCells, mostCells/len(m.front))
	for _, s := range m.front {
		if end := min(s.at+share, s.groupEnd); end < s.groupEnd || s.groupEnd == s.end && !s.final {
			last = min(last, s.keys[end-1])
		}
	}
	b.found = b.found[:0]
	b.slots = b.slots[:0]
	b.numbers = b.numbers[:0]
	b.runEnds = b.runEnds[:0]
	b.counts = b.counts[:0]
	b.Next = b.Next[:0]
	for _, s := range m.front {
		count := b.gather(s.keys[s.at:min(s.at+share, s.groupEnd)], last)
		b.counts = append(b.counts, count)
		if count > 0 {
			b.Next = append(b.Next, s.Task)
		}
	}
	b.sortKeys()
	b.Lists, b.Cells, b.Stride = len(b.keys), len(b.numbers), (len(b.keys)+7)&^7
	b.Values = appendCopies(b.Values[:0], math.Inf(1), b.Stride*len(b.Next))
	rows, numbers := b.Values, b.numbers
	for place, s := range m.front {
		if count := b.counts[place]; count > 0 {
			scatter(rows[:b.Stride], s.page.values[s.at:s.at+count], numbers, b.ranks)
			rows, numbers = rows[b.Stride:], numbers[count:]
			m.advance(place, count)
		}
	}
	m.window.setKey(m.List, b.keys[b.Lists-1])
	b.group, b.window = m.List, m.window
	b.findLast(m.probes)
	return true
}

func scatter(row, values []float64, numbers, ranks []uint16) {
	for i, number := range numbers[:len(values)] {
		row[ranks[number]] = values[i]
	}
}

func hashKey(key uint64) uint64 { return key * 0x9e3779b97f4a7c15 >> (64 - hashBits) }

// gather numbers a stream's keys up to the last, and returns how many there are.
func (b *Batch) gather(keys []uint64, last uint64) int {
	count, _ := slices.BinarySearch(keys, last)
	if count < len(keys) && keys[count] == last {
		count++
	}
	keys = keys[:count]
	first, found, slots, table := len(b.numbers), b.found, b.slots, &b.table
	b.numbers = slices.Grow(b.numbers, len(keys))
	numbers := b.numbers[first:][:len(keys)]
	for i, key := range keys {
		slot := hashKey(key)
		for ; table[slot] == 0 || found[table[slot]-1] != key; slot = (slot + 1) % (1 << hashBits) {
			if table[slot] == 0 {
				found, slots = append(found, key), append(slots, uint16(slot))
				table[slot] = uint16(len(found))
				break
			}
		}
		numbers[i] = table[slot] - 1
	}
	if len(found) > len(b.found) {
		b.runEnds = append(b.runEnds, len(found))
	}
	b.found, b.slots, b.numbers = found, slots, b.numbers[:first+count]
	return count
}

// sortKeys merges the runs, from the last and shortest, ranks the numbers, and empties the table.
func (b *Batch) sortKeys() {
	n := len(b.found)
	b.keys, b.spare = resize(b.keys, n), resize(b.spare, n)
	for i, end := range slices.Backward(b.runEnds) {
		from := 0
		if i > 0 {
			from = b.runEnds[i-1]
		}
		mergeRuns(b.spare[from:], b.found[from:end], b.keys[end:])
		b.keys, b.spare = b.spare, b.keys
	}
	b.ranks = slices.Grow(b.ranks[:0], n)[:n]
	for rank, key := range b.keys {
		slot := hashKey(key)
		for b.found[b.table[slot]-1] != key {
			slot = (slot + 1) % (1 << hashBits)
		}
		b.ranks[b.table[slot]-1] = uint16(rank)
	}
	for _, slot := range b.slots {
		b.table[slot] = 0
	}
}

func mergeRuns(dst, a, b []uint64) {
	i, j := 0, 0
	for i < len(a) && j < len(b) {
		x, y := a[i], b[j]
		_, less := bits.Sub64(x, y, 0)
		dst[i+j] = min(x, y)
		i, j = i+int(less), j+1-int(less)
	}
	copy(dst[i+j:], a[i:])
	copy(dst[i+j:], b[j:])
}

// findLast keeps the probes that the bits which all lists share do not rule out.
func (b *Batch) findLast(probes []probe) {
	some, all := spanBits(b.keys)
	b.varying = some ^ all
	b.Last, b.probes = b.Last[:0], b.probes[:0]
	for _, p := range probes {
		if p.want&^some == 0 && p.mask&^p.want&all == 0 {
			b.Last, b.probes = append(b.Last, p.task), append(b.probes, p)
		}
	}
}

// AddBatch appends a cell for each list of the batch whose J(K) has the task at a place of Last, and whose value is finite.
func (b *Builder) AddBatch(batch *Batch, place int, values []float64) {
	p, room := &b.page, batch.Lists+vectorBytes/8
	p.values = slices.Grow(p.values, room)
	kept, probe := patterns(p.values[p.cells:p.cells+room]), batch.probes[place]
	var count int
	if len(p.columns) == 1 { // a list is its own key
		column := slices.Grow(p.column(0), room)
		count = pick(column[p.cells:p.cells+room], kept, batch.keys, patterns(values), probe)
		p.columns[0] = column[:p.cells+count]
	} else {
		batch.spare = resize(batch.spare, room)
		count = pick(batch.spare, kept, batch.keys, patterns(values), probe)
		if count > 0 {
			batch.window.spread(p, batch.group, batch.spare[:count], batch.varying)
		}
	}
	p.values = p.values[:p.cells+count]
	b.added(count)
}

// List writes one of the batch's lists to dst.
func (b *Batch) List(i int, dst List) {
	copy(dst, b.group)
	b.window.setKey(dst, b.keys[i])
}

// Below returns the lists whose J(K) has the task at a place of Last, and whose value with the floor stays below their room.
// It holds until the next call.
func (b *Batch) Below(place int, values []float64, floor float64, rooms []float64) []uint16 {
	b.below = slices.Grow(b.below[:0], len(b.keys))
	below, p, count := b.below[:len(b.keys)], b.probes[place], 0
	values, rooms = values[:len(b.keys)], rooms[:len(b.keys)]
	for i, key := range b.keys {
		below[count] = uint16(i)
		count += one(key&p.mask == p.want) & one(values[i]+floor < rooms[i])
	}
	return below[:count]
}
