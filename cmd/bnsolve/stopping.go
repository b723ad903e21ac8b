package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/bnsolve/bnsolve/bellman"
)

// stoppable returns a context that ends at the time limit, or at a signal.
func (f *runFlags) stoppable(ctx context.Context, c console) (_ context.Context, release func()) {
	ctx, unhook := stopOnSignals(ctx, c, f.remove)
	if f.timeLimit == 0 {
		return ctx, unhook
	}
	ctx, cancel := context.WithTimeoutCause(ctx, f.timeLimit, errors.New("the time limit is reached"))
	return ctx, func() {
		cancel()
		unhook()
	}
}

// readingGrace lets all but huge files be read to their end after a stop, so that the run begins and can be resumed.
const readingGrace = time.Second

// readUnlessStopped leaves a reading behind that goes on long after the context has ended.
func readUnlessStopped[T any](ctx context.Context, c console, read func(console) (T, error)) (value T, err error) {
	type outcome struct {
		value T
		err   error
	}
	messages := &gate{to: c.err}
	defer messages.shut()
	done := make(chan outcome, 1)
	go func() {
		value, err := read(console{c.in, c.out, messages})
		done <- outcome{value, err}
	}()
	var late <-chan time.Time
	for stopped := ctx.Done(); ; {
		select {
		case o := <-done:
			return o.value, o.err
		case <-stopped:
			stopped, late = nil, time.After(readingGrace)
		case <-late:
			return value, fmt.Errorf("%w: %w while the input was being read\nTo go on, give the same command again",
				bellman.ErrStopped, context.Cause(ctx))
		}
	}
}

// gate passes writes on until it is shut.
type gate struct {
	mu sync.Mutex
	to io.Writer
}

func (g *gate) Write(text []byte) (int, error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.to.Write(text)
}

func (g *gate) shut() {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.to = io.Discard
}
