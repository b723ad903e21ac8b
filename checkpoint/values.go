package checkpoint

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/bnsolve/bnsolve/problem"
)

// valuesFile holds the values of the problem's terms, as little-endian float64. They
// can be as large as the memory, so they are streamed, and kept apart from the setup.
const valuesFile = "problem.values"

const valuesAtOnce = 1 << 15

// Digest returns the SHA-256 of the values of the problem's terms, or nil if it has none.
func Digest(p *problem.Problem) []byte {
	if len(p.Cost.Terms) == 0 {
		return nil
	}
	hash := sha256.New()
	_ = writeValues(hash, p.Cost.Terms) // a hash takes everything
	return hash.Sum(nil)
}

func writeValues(w io.Writer, terms []problem.Term) error {
	out, raw := bufio.NewWriterSize(w, 8*valuesAtOnce), make([]byte, 8*valuesAtOnce)
	for _, t := range terms {
		for _, row := range t.Values {
			for values := range slices.Chunk(row, valuesAtOnce) {
				for i, v := range values {
					binary.LittleEndian.PutUint64(raw[8*i:], math.Float64bits(v))
				}
				_, _ = out.Write(raw[:8*len(values)]) // Flush reports the first error
			}
		}
	}
	return out.Flush()
}

// LoadValues gives the terms of a manifest's problem their values, which Load leaves out.
// It reads the copy if the first file is faulty or if it is to be thorough, and notes the faults in the manifest.
func (d Disk) LoadValues(run string, m *Manifest, thorough bool) error {
	p, loaded := m.Setup.Problem, m.Setup.Digest == nil
	var faults []error
	for _, name := range []string{valuesFile, valuesFile + copySuffix} {
		if loaded && (!thorough || m.Setup.Digest == nil) {
			break
		}
		switch err := d.readValues(filepath.Join(run, name), p, m.Setup.Digest, !loaded); {
		case err == nil:
			loaded = true
		case IsUnread(err):
			faults, m.Unread = append(faults, err), append(m.Unread, err)
		default:
			faults, m.Damage = append(faults, err), append(m.Damage, err)
		}
	}
	if !loaded {
		return errors.Join(faults...)
	}
	return nil
}

func (d Disk) readValues(path string, p *problem.Problem, digest []byte, keep bool) error {
	var f *os.File
	err := d.Step("read " + filepath.Base(path))
	if err == nil {
		f, err = os.Open(path)
	}
	hash := sha256.New()
	if err == nil {
		defer f.Close()
		if keep {
			err = fillValues(io.TeeReader(f, hash), p)
		}
	}
	if err == nil {
		_, err = io.Copy(hash, f)
	}
	switch {
	case isMissing(err):
		return fmt.Errorf("%s is damaged: it is missing", path)
	case err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF):
		return &unreadError{path, err}
	case err != nil || !bytes.Equal(hash.Sum(nil), digest):
		return fmt.Errorf("%s is damaged: its checksum is wrong", path)
	}
	return nil
}

func fillValues(r io.Reader, p *problem.Problem) error {
	raw := make([]byte, 8*valuesAtOnce)
	for i := range p.Cost.Terms {
		t := &p.Cost.Terms[i]
		if length := t.By.RowLength(p.Points()); t.Values == nil {
			t.Values = slices.Collect(slices.Chunk(make([]float64, length*len(p.Tasks)), length))
		}
		for _, row := range t.Values {
			for values := range slices.Chunk(row, valuesAtOnce) {
				if _, err := io.ReadFull(r, raw[:8*len(values)]); err != nil {
					return err
				}
				for i := range values {
					values[i] = math.Float64frombits(binary.LittleEndian.Uint64(raw[8*i:]))
				}
			}
		}
	}
	return nil
}
