package instance

import (
	"bufio"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/bnsolve/bnsolve/problem/format/internal/array"
	"github.com/bnsolve/bnsolve/problem/format/internal/reply"
	"github.com/bnsolve/bnsolve/problem/format/internal/sheet"
	"github.com/bnsolve/bnsolve/problem/format/internal/source"
)

// readArray reads a file beside the instance, and returns its rows along the first axis.
func readArray(s *source.Source, name string, want array.Shape) ([][]float64, error) {
	f, size, err := openBeside(s, name)
	if err != nil {
		return nil, fmt.Errorf("%q: %w", name, err)
	}
	defer f.Close()
	var values []float64
	in := bufio.NewReader(f)
	if lead, _ := in.Peek(len(source.NpyMagic)); string(lead) == source.NpyMagic {
		if values, err = array.ReadNPY(in, size, want); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
	} else if values, err = readTextArray(s, in, name, want); err != nil {
		return nil, err
	}
	rows, err := want.Rows(values)
	if err != nil {
		return nil, fmt.Errorf("%s%w", name, err)
	}
	return rows, nil
}

func readTextArray(s *source.Source, in *bufio.Reader, name string, want array.Shape) ([]float64, error) {
	if lead, _ := in.Peek(2); string(lead) == "PK" || len(want.Lengths) > 2 || len(lead) > 0 && lead[0] == 0x80 {
		return nil, fmt.Errorf("%s: expected one array as numpy.save writes it, or for up to two dimensions a CSV", name)
	}
	src, err := source.Load(in, name, s.Options)
	switch {
	case err != nil:
		return nil, err
	case !reply.Detect(src) || !want.IsMoves:
		return sheet.ReadArray(src, want)
	}
	table, err := reply.Read(src)
	if err != nil {
		return nil, err
	}
	if n := len(table.Cost.Moves); n != want.Lengths[0] {
		return nil, src.Fail(0, "%v", want.Mismatch([]int{n, n}))
	}
	return slices.Concat(table.Cost.Moves...), nil
}

// openBeside follows no path and no link out of the instance's folder.
func openBeside(s *source.Source, name string) (f *os.File, size int64, err error) {
	switch {
	case s.Options.Folder == "":
		return nil, 0, errors.New("the instance is not read from a file, so its arrays need Options.Folder")
	case !filepath.IsLocal(name):
		return nil, 0, errors.New("the file must lie in or below the instance's folder")
	}
	root, err := os.OpenRoot(s.Options.Folder)
	if err != nil {
		return nil, 0, err
	}
	defer root.Close() //nolint:errcheck // it was only read
	info, err := root.Stat(name)
	switch {
	case err == nil && !info.Mode().IsRegular():
		return nil, 0, errors.New("expected a plain file")
	case err == nil:
		f, err = root.Open(name)
		if err == nil {
			return f, info.Size(), nil
		}
	}
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	return nil, 0, fmt.Errorf("cannot be read in the instance's folder: %w", err)
}
