package export

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/dustin/go-humanize"

	"github.com/bnsolve/bnsolve/checkpoint"
	"github.com/bnsolve/bnsolve/problem"
	"github.com/bnsolve/bnsolve/store"
)

// Target is where an export goes. It is written under another name, and gets its own once it is whole.
type Target struct {
	path   string
	format Format
}

// NewTarget refuses a path whose contents must not be replaced: a run or a part of one, or a folder that holds anything.
func NewTarget(path string, format Format) (*Target, error) {
	refuse := func(cause string, args ...any) (*Target, error) {
		return nil, &problem.Error{Place: path, Cause: fmt.Sprintf(cause, args...)}
	}
	resolved, err := resolve(path)
	if err != nil {
		return refuse("its folder cannot be used: %v", err)
	}
	for dir := resolved; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if checkpoint.Exists(dir) {
			return refuse("%s is a run, and is left untouched: export to a place outside it", dir)
		}
	}
	info, err := os.Stat(resolved)
	entries, _ := os.ReadDir(resolved)
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return nil, err
	case format == Badger && (!info.IsDir() || len(entries) > 0):
		return refuse("something is there already, and is left untouched: a database needs a new folder")
	case format != Badger && !info.Mode().IsRegular():
		return refuse("it is not a plain file: give the name of one, or - for standard output")
	}
	return &Target{resolved, format}, nil
}

// resolve follows links, so that none leads into a run unseen.
func resolve(path string) (string, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved, nil
	}
	dir, err := filepath.EvalSymlinks(filepath.Dir(path))
	return filepath.Join(dir, filepath.Base(path)), err
}

// CheckRoom refuses a job that cannot fit the disk, and warns of one that may not.
func (t *Target) CheckRoom(j *Job, warn func(string)) error {
	free, err := store.FreeBytes(filepath.Dir(t.path))
	likely, least := j.Bytes(t.format)
	if err != nil || likely <= float64(free) {
		return nil //nolint:nilerr // a disk that does not tell is tried
	}
	size := fmt.Sprintf("the export needs about %s of disk, and %s are free",
		humanize.Bytes(uint64(likely)), humanize.Bytes(uint64(free)))
	if least > float64(free) {
		return &problem.Error{Place: t.path, Cause: size + ": take one --layer, or a larger disk"}
	}
	warn(size + ". It may turn out smaller")
	return nil
}

// Save writes the export. begun is told the folder that it is written in, which is gone when Save returns.
func (t *Target) Save(ctx context.Context, j *Job, begun func(dir string)) error {
	parent, name := filepath.Split(t.path)
	dir, err := os.MkdirTemp(parent, name+".partial-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	begun(dir)
	draft := filepath.Join(dir, "export")
	if err := t.write(ctx, j, draft); err != nil {
		return err
	}
	if t.format == Badger {
		_ = os.Remove(t.path) // an empty folder. Anything else makes the renaming fail
	}
	if err := os.Rename(draft, t.path); err != nil {
		return err
	}
	return checkpoint.Disk(nil).SyncFolder(parent)
}

func (t *Target) write(ctx context.Context, j *Job, path string) error {
	if t.format == Badger {
		if err := os.Mkdir(path, 0o777); err != nil {
			return err
		}
		return j.writeBadger(ctx, path)
	}
	f, err := os.Create(path)
	if err != nil {
		return err
	}
	defer f.Close()
	const bufferBytes = 1 << 20
	buffered := bufio.NewWriterSize(f, bufferBytes)
	if err := j.Stream(ctx, t.format, buffered); err != nil {
		return err
	}
	return cmp.Or(buffered.Flush(), f.Sync(), f.Close())
}
