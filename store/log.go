package store

import (
	"hash/crc32"
	"os"
	"sync"
	"unsafe"
)

const (
	// A write through the page cache is small enough to stay in the processor's cache. One that
	// bypasses it waits for the disk, and so is larger.
	cachedWriteBytes, directWriteBytes = 256 << 10, 8 << 20
	// directAlignment is what the address, the length and the offset of such a write must be multiples of.
	directAlignment = 4096
)

var cachedBuffers, directBuffers sync.Pool // of *[]byte

// logWriter buffers and checksums a value log. After its first error it writes no more.
type logWriter struct {
	file   *os.File
	direct bool
	pool   *sync.Pool
	buffer []byte
	size   int64
	sum    uint32
	err    error
}

func newLogWriter(f *os.File, uncached bool) *logWriter {
	w, size := &logWriter{file: f, pool: &cachedBuffers}, cachedWriteBytes
	if uncached && bypassCache(f) {
		w.direct, w.pool, size = true, &directBuffers, directWriteBytes
	}
	if used, ok := w.pool.Get().(*[]byte); ok {
		w.buffer = (*used)[:0]
	} else {
		room := make([]byte, size+directAlignment)
		w.buffer = room[-uintptr(unsafe.Pointer(&room[0]))%directAlignment:][:0:size]
	}
	return w
}

func (w *logWriter) write(data []byte) {
	w.size, w.sum = w.size+int64(len(data)), crc32.Update(w.sum, castagnoli, data)
	for len(data) > 0 {
		n := min(len(data), cap(w.buffer)-len(w.buffer))
		w.buffer, data = append(w.buffer, data[:n]...), data[n:]
		if len(w.buffer) == cap(w.buffer) {
			w.flush()
		}
	}
}

func (w *logWriter) flush() {
	if w.err == nil {
		_, w.err = w.file.Write(w.buffer)
	}
	w.buffer = w.buffer[:0]
}

func (w *logWriter) finish() error {
	defer w.pool.Put(new(w.buffer))
	if w.direct {
		w.buffer = w.buffer[:(len(w.buffer)+directAlignment-1)/directAlignment*directAlignment]
	}
	w.flush()
	if w.err == nil && w.direct {
		return w.file.Truncate(w.size)
	}
	return w.err
}
