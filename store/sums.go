package store

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// sumsFile lists the segment's other files. Whatever else lies beside them is never looked at.
const sumsFile = "SUMS"

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// fileSum has the checksums of a file's first logHeaderBytes, and of the whole.
type fileSum struct {
	name        string
	size        int64
	head, whole uint32
}

const sumFormat = "%s %d %08x %08x\n"

func sumOf(name string, data []byte) fileSum {
	return fileSum{
		name, int64(len(data)), crc32.Checksum(data[:min(len(data), logHeaderBytes)], castagnoli),
		crc32.Checksum(data, castagnoli),
	}
}

type sumList []fileSum

func (sums sumList) text() (text []byte) {
	for _, sum := range sums {
		text = fmt.Appendf(text, sumFormat, sum.name, sum.size, sum.head, sum.whole)
	}
	return text
}

// segment takes the sums of all files, with that of the sums file last.
func (sums sumList) segment(number int) Segment {
	s := Segment{Number: number, Checksum: sums[len(sums)-1].whole}
	for _, sum := range sums {
		s.Bytes += sum.size
	}
	return s
}

// Verify reads every byte of the segment, and returns each file that is damaged or could not be read.
// Reader.Verify tells the two apart.
func Verify(run string, s Segment) []*DamageError {
	r := NewReader(run, 0)
	defer r.Close()
	damage, err := r.Verify(s)
	if err != nil {
		damage = append(damage, &DamageError{folder(run, s.Number), err.Error()})
	}
	return damage
}

// Verify reads every byte of the segment, and returns each damaged file.
// Its error is for a file that could not be read, and so may well be sound.
func (r *Reader) Verify(s Segment) (damage []*DamageError, err error) {
	note := func(fault error) {
		if d, damaged := errors.AsType[*DamageError](fault); damaged {
			damage = append(damage, d)
		} else {
			err = errors.Join(err, fault)
		}
	}
	sums, fault := r.readSums(s)
	note(fault)
	for _, want := range sums {
		note(r.checkFile(filepath.Join(folder(r.run, s.Number), want.name), want))
	}
	if len(damage) == 0 && err == nil {
		_, _, fault = r.loadKeys(s)
		note(fault)
	}
	return damage, err
}

func (r *Reader) readSums(s Segment) (sums sumList, err error) {
	path := filepath.Join(folder(r.run, s.Number), sumsFile)
	text, err := r.readFile(path)
	if err != nil {
		return nil, err
	}
	if crc32.Checksum(text, castagnoli) != s.Checksum {
		return nil, &DamageError{path, "its checksum is wrong"}
	}
	for line := range strings.Lines(string(text)) {
		var sum fileSum
		if _, err := fmt.Sscanf(line, sumFormat, &sum.name, &sum.size, &sum.head, &sum.whole); err != nil {
			return nil, &DamageError{path, err.Error()}
		}
		sums = append(sums, sum)
	}
	return sums, nil
}

func (r *Reader) checkFile(path string, want fileSum) error {
	f, err := r.openFile(path)
	if err != nil {
		return err
	}
	defer f.Close()
	whole := crc32.New(castagnoli)
	size, err := io.Copy(whole, f)
	if err != nil {
		return unreadable(path, err)
	}
	return want.compare(path, size, whole.Sum32())
}

func (sum fileSum) compare(path string, size int64, whole uint32) error {
	switch {
	case size != sum.size:
		return &DamageError{path, fmt.Sprintf("it has %d bytes, not %d", size, sum.size)}
	case whole != sum.whole:
		return &DamageError{path, "its checksum is wrong"}
	}
	return nil
}

func (r *Reader) openFile(path string) (f *os.File, err error) {
	err = r.step("read " + filepath.Base(path))
	if err == nil {
		f, err = os.Open(path)
	}
	return f, unreadable(path, err)
}

func (r *Reader) readFile(path string) (data []byte, err error) {
	err = r.step("read " + filepath.Base(path))
	if err == nil {
		data, err = os.ReadFile(path)
	}
	return data, unreadable(path, err)
}

// unreadable calls a file damaged only if it is gone or cut short. Any other cause may pass.
func unreadable(path string, err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, fs.ErrNotExist):
		return &DamageError{path, "it is missing"}
	case errors.Is(err, io.EOF):
		return &DamageError{path, "it is cut short"}
	}
	return fmt.Errorf("%s could not be read, and is left as it is (%w). If that lasts, remove the file and repair the run",
		path, err)
}
