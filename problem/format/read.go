// Package format reads and writes the files of problems and tours.
//
// Read tells the format from the content: JSON, the TSPLIB family (TSP, ATSP,
// SOP, GTSP, PCGTSP, PCGLNS and their bare forms), a CSV of points or of a
// matrix, or a table from OSRM, each plain or gzipped, in UTF-8, UTF-16 or a legacy code page. docs/formats.md
// describes them. Faults in a file are reported as *problem.Error.
package format

import (
	"cmp"
	"io"
	"path/filepath"

	"github.com/bnsolve/bnsolve/problem"
	"github.com/bnsolve/bnsolve/problem/format/internal/instance"
	"github.com/bnsolve/bnsolve/problem/format/internal/reply"
	"github.com/bnsolve/bnsolve/problem/format/internal/sheet"
	"github.com/bnsolve/bnsolve/problem/format/internal/source"
	"github.com/bnsolve/bnsolve/problem/format/internal/tsplib"
)

// Options settle what a file leaves open. The zero value suits most files.
type Options struct {
	// Encoding names the code page of a file that is not Unicode, such as "windows-1251".
	Encoding string
	// Decimal is '.' or ',' for a CSV whose numbers could be read either way.
	Decimal rune
	// PrecedenceFile is the path of a CSV of precedences that goes with a CSV of points.
	PrecedenceFile string
	// Folder is where the arrays that an instance names must lie. ReadFile takes the file's own.
	Folder   string
	Override Override
	// Warn, if set, is told of what was assumed or passed over.
	Warn func(message string)
}

// MaxFileBytes limits the size of an input, after unpacking.
const MaxFileBytes = source.MaxBytes

// ReadFile reads the problem in a file.
func ReadFile(path string, options Options) (*problem.Problem, error) {
	options.Folder = cmp.Or(options.Folder, filepath.Dir(path))
	src, err := source.LoadFile(path, options.forReaders())
	if err != nil {
		return nil, err
	}
	return readProblem(src, options)
}

// Read reads a problem that Compile accepts. name stands for the input in messages.
func Read(r io.Reader, name string, options Options) (*problem.Problem, error) {
	src, err := source.Load(r, name, options.forReaders())
	if err != nil {
		return nil, err
	}
	return readProblem(src, options)
}

func (o Options) forReaders() source.Settings {
	return source.Settings{Encoding: o.Encoding, Decimal: o.Decimal, Folder: o.Folder, Model: o.Override.Model, Metric: o.Override.Metric, Warn: o.Warn}
}

func readProblem(s *source.Source, options Options) (*problem.Problem, error) {
	p, err := parse(s)
	if err == nil {
		err = options.Override.apply(s, p)
	}
	if err != nil {
		return nil, err
	}
	if options.PrecedenceFile != "" {
		if err := sheet.AddPrecedenceFile(p, options.PrecedenceFile, s.Options); err != nil {
			return nil, err
		}
	}
	model, err := problem.Compile(p)
	if err != nil {
		return nil, &problem.Error{Place: s.Name, Cause: err.Error()}
	}
	p.Precedence = model.Problem.Precedence // an SOP file spells out the whole closure
	return p, nil
}

func parse(s *source.Source) (*problem.Problem, error) {
	switch {
	case reply.IsOSRM(s):
		return reply.ReadOSRM(s)
	case instance.Detect(s):
		return instance.Read(s)
	case tsplib.Detect(s):
		return tsplib.Read(s)
	case tsplib.IsShortGTSP(s):
		return tsplib.ReadShortGTSP(s)
	}
	if matrix := sheet.FindMatrix(s); matrix != nil {
		return sheet.ReadMatrix(matrix)
	}
	if tsplib.IsBareMatrix(s) {
		return tsplib.ReadBareSOP(s)
	}
	return sheet.ReadPoints(s)
}

// WriteJSON writes the problem as an instance file, one task to a line.
// JSON has no place for a start group, the user's functions or a Rest, so those are refused.
func WriteJSON(w io.Writer, given *problem.Problem) error { return instance.Write(w, given) }
