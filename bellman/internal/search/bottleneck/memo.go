package bottleneck

import (
	"encoding/binary"
	"math/bits"
	"slices"
	"sync"

	"github.com/bnsolve/bnsolve/bellman/internal/search/bound"
	"github.com/bnsolve/bnsolve/layer"
)

// memo maps a list and a tag to a word, for all workers. Keys are kept whole, so
// a hit is never false. When it is full, new entries push out old ones.
type memo struct {
	// stride is the words of an entry: the tag plus 1, the value and the list.
	stride, mostSlots int
	shards            [1 << shardBits]shard
}

type shard struct {
	sync.Mutex
	entries     []uint64
	slots, used int
	_           [16]byte // fills the cache line
}

const (
	shardBits = 7
	// window is how many slots are looked at for a key.
	window = 8
)

func newMemo(tasks int, bytes int64) *memo {
	stride := len(bound.NewList(tasks+1)) + 2
	return &memo{stride: stride, mostSlots: max(int(bytes>>shardBits)/(8*stride), window)}
}

func hashOf(list layer.List, tag uint64) uint64 {
	hash := tag
	for _, word := range list {
		high, low := bits.Mul64(hash*0x9e3779b97f4a7c15^word^0xa0761d6478bd642f, 0xe7037ed1a0b428db)
		hash = high ^ low
	}
	return hash
}

// find returns the key's entry, or else an empty one, or else one to push out.
func (s *shard) find(stride int, hash uint64, list layer.List, tag uint64) (entry []uint64, found bool) {
	home, _ := bits.Mul64(hash, uint64(s.slots-window+1))
	entries := s.entries[int(home)*stride:][:window*stride]
	for at := 0; at < len(entries); at += stride {
		entry = entries[at : at+stride]
		if entry[0] == 0 {
			return entry, false
		}
		if entry[0] == tag+1 && slices.Equal(entry[2:], list) {
			return entry, true
		}
	}
	return entries[int(hash>>shardBits%window)*stride:][:stride], false
}

// get returns 0 for a key that is not there.
func (m *memo) get(list layer.List, tag uint64) (value uint64) {
	hash := hashOf(list, tag)
	s := &m.shards[hash%(1<<shardBits)]
	s.Lock()
	if s.slots > 0 {
		if entry, found := s.find(m.stride, hash, list, tag); found {
			value = entry[1]
		}
	}
	s.Unlock()
	return value
}

// put adds the bits of the value to the key's.
func (m *memo) put(list layer.List, tag, value uint64) {
	hash := hashOf(list, tag)
	s := &m.shards[hash%(1<<shardBits)]
	s.Lock()
	if 2*s.used >= s.slots && s.slots < m.mostSlots {
		m.grow(s)
	}
	entry, found := s.find(m.stride, hash, list, tag)
	if !found {
		s.used++
		entry[0], entry[1] = tag+1, 0
		copy(entry[2:], list)
	}
	entry[1] |= value
	s.Unlock()
}

func (m *memo) grow(s *shard) {
	old := s.entries
	s.slots = min(max(2*s.slots, 4*window), m.mostSlots)
	s.entries = make([]uint64, s.slots*m.stride)
	for entry := range slices.Chunk(old, m.stride) {
		if entry[0] != 0 {
			place, _ := s.find(m.stride, hashOf(entry[2:], entry[0]-1), entry[2:], entry[0]-1)
			copy(place, entry)
		}
	}
}

// mostSaved bytes of a memo are written in a moment.
const mostSaved = 16 << 20

// save returns about so many bytes of entries. It prefers the longest lists, which took the most work.
func (m *memo) save(bytes int64) (data []byte) {
	counts := make([]int64, 64*m.stride)
	const sampled = 8 // shards
	m.each(m.shards[:sampled], func(entry []uint64) { counts[layer.List(entry[2:]).Len()] += int64(len(m.shards) / sampled) })
	shortest := len(counts)
	for room := bytes / int64(8*m.stride); shortest > 0 && counts[shortest-1] <= room; shortest-- {
		room -= counts[shortest-1]
	}
	m.each(m.shards[:], func(entry []uint64) {
		if layer.List(entry[2:]).Len() >= shortest && int64(len(data)) < 2*bytes {
			for _, word := range entry {
				data = binary.LittleEndian.AppendUint64(data, word)
			}
		}
	})
	return data
}

func (m *memo) each(shards []shard, use func(entry []uint64)) {
	for i := range shards {
		s := &shards[i]
		s.Lock()
		for entry := range slices.Chunk(s.entries, m.stride) {
			if entry[0] != 0 {
				use(entry)
			}
		}
		s.Unlock()
	}
}

func (m *memo) restore(data []byte) {
	entry := make([]uint64, m.stride)
	for ; len(data) >= 8*m.stride; data = data[8*m.stride:] {
		for i := range entry {
			entry[i] = binary.LittleEndian.Uint64(data[8*i:])
		}
		m.put(entry[2:], entry[0]-1, entry[1])
	}
}

// tag names a part of a node, which is an exit or a word of exits, in the tours from one start.
func tag(start, node, part int) uint64 { return uint64(start)<<32 | uint64(node)<<16 | uint64(part) }
