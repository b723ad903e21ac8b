// Package checkpoint keeps a run's manifest: the problem, the settings, and what is sealed.
// It serves package bellman, and a program has no need to import it.
//
// The manifest is two msgpack files. The Setup never changes, and the State is
// replaced at each checkpoint by write, sync, rename. Both carry the format
// version and a checksum, and both have a copy, so that no one damaged file
// loses a run. docs/stored-format.md describes them.
package checkpoint

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/bnsolve/bnsolve/layer"
	"github.com/bnsolve/bnsolve/problem"
)

// Setup is what a run solves, and how.
type Setup struct {
	// Problem is compiled. Of the user's functions only the name is stored.
	Problem *problem.Problem
	Method  string
	// MaxStep is +Inf without a tolerance.
	MaxStep float64
	// Probes are some answers of the user's functions, by which other functions are told apart.
	Probes []float64
	// Digest is that of the values of the problem's terms.
	Digest []byte
}

// State is how far a run has come.
type State struct {
	// Generation counts the checkpoints.
	Generation int64   `msgpack:"generation"`
	Seconds    float64 `msgpack:"seconds"`
	Tables     []Table `msgpack:"tables"`
	// Searches has one entry for each stage of a search that has begun. A table keeps its quick tour there.
	Searches []Search `msgpack:"searches"`
	// Pricing is the revision of the costs under which all this was computed.
	Pricing int `msgpack:"pricing,omitempty"`
	// Version, Workers and Seed are those of the call that made the checkpoint.
	Version string  `msgpack:"version,omitempty"`
	Workers int     `msgpack:"workers,omitempty"`
	Seed    *uint64 `msgpack:"seed,omitempty"`
}

// Clone returns a state whose tables and searches can be changed without changing s.
func (s State) Clone() State {
	s.Tables, s.Searches = slices.Clone(s.Tables), slices.Clone(s.Searches)
	for i := range s.Tables {
		t := &s.Tables[i]
		t.Segments, t.Layers = slices.Clone(t.Segments), slices.Clone(t.Layers)
	}
	return s
}

// Table is one Bellman table. A run has one per stage and start point.
type Table struct {
	// Sum tells a table of totals from a table of bottlenecks.
	Sum   bool `msgpack:"sum"`
	Start int  `msgpack:"start"`
	// Limit is the most expensive step allowed, or +Inf.
	Limit    float64   `msgpack:"limit"`
	Segments []Segment `msgpack:"segments"`
	// Layers describes what the segments hold, from layer 0.
	Layers []Layer `msgpack:"layers"`
}

// Segment is a sealed segment. It holds the lists from the end of the one before, up to its own.
type Segment struct {
	Number   int    `msgpack:"number"`
	Bytes    int64  `msgpack:"bytes"`
	Checksum uint32 `msgpack:"checksum"`
	EndLayer int    `msgpack:"end_layer"`
	// EndList is nil if the segment ends with a whole layer.
	EndList []uint64 `msgpack:"end_list"`
}

// End returns the first place that the segment does not hold.
func (s Segment) End() layer.Cursor { return layer.Cursor{Layer: s.EndLayer, List: s.EndList} }

// Next returns the first place that is not sealed.
func (t *Table) Next() layer.Cursor {
	if len(t.Segments) == 0 {
		return layer.Cursor{}
	}
	return t.Segments[len(t.Segments)-1].End()
}

// Layer sums up the finite values that are stored of one layer.
type Layer struct {
	Lists  int64   `msgpack:"lists"`
	Cells  int64   `msgpack:"cells"`
	Values int64   `msgpack:"values"`
	Bytes  int64   `msgpack:"bytes"`
	Least  float64 `msgpack:"least"`
	Most   float64 `msgpack:"most"`
}

// Search is what one stage of a search has proved and found.
type Search struct {
	// Bound is a proven lower bound, and +Inf if no tour exists.
	Bound float64 `msgpack:"bound"`
	// Start and Visits are the best tour, as (task, entry, exit). Visits is nil without one.
	Start  int      `msgpack:"start"`
	Visits [][3]int `msgpack:"visits"`
	// Costs has the move, job and cost of each visit, so that the tour can be shown without the user's functions.
	Costs  [][3]float64 `msgpack:"costs"`
	Finish float64      `msgpack:"finish"`
}

// Manifest is what Load found.
type Manifest struct {
	Setup Setup
	State State
	// Damage names the files that are damaged or missing. Their twins were read instead.
	Damage []error
	// NoState is set when there is no sound state: the run had only just begun, or both copies are lost.
	NoState bool
	// Unread names the files that could not be read. Their twins were read instead, but may be older.
	Unread []error
}

// ErrNoRun reports a folder without a run.
var ErrNoRun = errors.New("no run is stored there")

const (
	setupFile  = "problem.msgpack"
	stateFile  = "checkpoint.msgpack"
	lockFile   = "writer.lock"
	copySuffix = ".copy"
	tempSuffix = ".tmp"
)

// Load reads the manifest of a run folder, and changes nothing. The values of terms are left to LoadValues.
func Load(run string) (*Manifest, error) { return Disk(nil).Load(run) }

// Load is the package's Load, with a Step before each read.
func (d Disk) Load(run string) (*Manifest, error) {
	if info, err := os.Stat(run); errors.Is(err, syscall.ENOTDIR) || err == nil && !info.IsDir() {
		return nil, fmt.Errorf("%s: %w", run, ErrNoRun)
	}
	// The state is read first: a writer that is creating the run writes it last.
	states, stateFaults := readTwins(d, filepath.Join(run, stateFile), decodeState)
	setups, setupFaults := readTwins(d, filepath.Join(run, setupFile), decodeSetup)
	faults := slices.Concat(setupFaults, stateFaults)
	if err := newerFormat(faults); err != nil {
		return nil, err
	}
	unread := slices.DeleteFunc(slices.Clone(faults), func(err error) bool { return !IsUnread(err) })
	if len(states) == 0 && slices.ContainsFunc(stateFaults, IsUnread) ||
		len(setups) == 0 && slices.ContainsFunc(setupFaults, IsUnread) {
		return nil, errors.Join(unread...)
	}
	faults = slices.DeleteFunc(faults, IsUnread)
	present := slices.DeleteFunc(slices.Clone(faults), isMissing)
	switch {
	case len(setups)+len(states)+len(present) == 0:
		return nil, fmt.Errorf("%s: %w", run, ErrNoRun)
	case len(setups) == 0:
		return nil, errors.Join(setupFaults...)
	}
	m := &Manifest{Setup: setups[0], NoState: len(states) == 0, Damage: faults, Unread: unread}
	for _, state := range states {
		if state.Generation >= m.State.Generation {
			m.State = state
		}
	}
	if m.State.Generation == 0 && (m.NoState || !slices.ContainsFunc(setupFaults, isMissing)) {
		m.Damage = present // a kill may have come between the first writes
	}
	return m, nil
}

func isMissing(err error) bool { return errors.Is(err, fs.ErrNotExist) }

// Exists reports whether the path is a folder with any file of a manifest, sound or not.
func Exists(run string) bool {
	return slices.ContainsFunc([]string{setupFile, setupFile + copySuffix, stateFile, stateFile + copySuffix},
		func(name string) bool {
			_, err := os.Lstat(filepath.Join(run, name))
			return err == nil
		})
}

// Vacant reports whether a run may be created at the path: nothing is there,
// or a folder with no more than a killed creation leaves.
func Vacant(run string) bool {
	entries, err := os.ReadDir(run)
	if err != nil {
		_, err := os.Lstat(run)
		return isMissing(err)
	}
	return !slices.ContainsFunc(entries, func(e fs.DirEntry) bool {
		unfinishedSetup := strings.HasPrefix(e.Name(), setupFile) && strings.HasSuffix(e.Name(), tempSuffix)
		return e.Name() != lockFile && !unfinishedSetup &&
			!slices.Contains([]string{valuesFile, valuesFile + copySuffix}, strings.TrimSuffix(e.Name(), tempSuffix))
	})
}
