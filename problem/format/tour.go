package format

import (
	"context"
	"io"

	"github.com/bnsolve/bnsolve/problem"
	"github.com/bnsolve/bnsolve/problem/format/internal/source"
	"github.com/bnsolve/bnsolve/problem/format/internal/tours"
)

// ReadTour reads a tour and prices it under the model: a JSON or CSV result, a tour of TSPLIB, Concorde or GLNS, or a
// list of nodes or of tasks. What the file leaves open, the points or the start, is chosen for the best. Under
// Problem.Rest the tasks that are done are passed over. A tour that breaks a rule gets a *problem.Error that names the rule.
func ReadTour(r io.Reader, name string, model *problem.Model, options Options) (*problem.Tour, error) {
	return ReadTourContext(context.Background(), r, name, model, options)
}

// ReadTourContext is ReadTour, but returns the context's cause if that ends while the points are being chosen.
func ReadTourContext(ctx context.Context, r io.Reader, name string, model *problem.Model,
	options Options) (*problem.Tour, error) {
	src, err := source.Load(r, name, options.forReaders())
	if err != nil {
		return nil, err
	}
	return tours.Read(ctx, src, model)
}

// WriteTSPLIBTour writes a whole tour of a problem from the TSPLIB family.
func WriteTSPLIBTour(w io.Writer, model *problem.Model, tour *problem.Tour) error {
	return tours.WriteTSPLIB(w, model, tour)
}
