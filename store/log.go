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
	cachedWriteBytes, directWriteBytes = 256 << 10, 2 << 20
	// directAlignment is what the address, the length and the offset of such a write must be multiples of.
	directAlignment = 4096
)

var logBuffers = sync.Pool{New: func() any { return new([directWriteBytes + directAlignment]byte) }}

// logWriter buffers and checksums a value log. After its first error it writes no more.
type logWriter struct {
	file   *os.File
	direct bool
	pooled *[directWriteBytes + directAlignment]byte
	buffer []byte
	size   int64
	sum    uint32
	err    error
}

func newLogWriter(f *os.File, uncached bool) *logWriter {
	w := &logWriter{
		file: f, direct: uncached && bypassCache(f), pooled: logBuffers.Get().(*[directWriteBytes + directAlignment]byte),
	}
	aligned, size := w.pooled[-uintptr(unsafe.Pointer(w.pooled))%directAlignment:], cachedWriteBytes
	if w.direct {
		size = directWriteBytes
	}
	w.buffer = aligned[:0:size]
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
	defer logBuffers.Put(w.pooled)
	if w.direct {
		w.buffer = w.buffer[:(len(w.buffer)+directAlignment-1)/directAlignment*directAlignment]
	}
	w.flush()
	if w.err == nil && w.direct {
		return w.file.Truncate(w.size)
	}
	return w.err
}
