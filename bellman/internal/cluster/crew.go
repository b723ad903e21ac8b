package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"sync"
	"syscall"
	"time"
)

// ErrNoNodes says that every node was lost, or that none answers. A later job can go on.
var ErrNoNodes = errors.New("no node is left")

// ErrDiskFull says that a node found the disk or the quota full.
var ErrDiskFull = errors.New("the disk is full")

// StartError says why the job cannot begin: no node can start, or one has a fault that is the user's to put right.
type StartError struct{ Node, Cause string }

func (e *StartError) Error() string { return "node " + e.Node + ": " + e.Cause }

// Member is a node as it is to be started.
type Member struct {
	Name string
	Step Step
	Greeting
}

// Step is a program that runs Serve on a node.
type Step interface {
	Start() (in io.WriteCloser, out io.Reader, err error)
	// Wait is called once the output has ended. Its error says why.
	Wait() error
	// Signal does nothing to a step that has not started, or has ended.
	Signal(os.Signal)
}

// Timing is how fast a crew starts, and how long it waits.
type Timing struct {
	// Burst steps start at once, and then one in each Interval.
	Burst    int
	Interval time.Duration
	// Start is how long the nodes that are ready wait for the rest, which may still join later.
	Start time.Duration
	// While no node says anything, there is a warning after Warn, and the run stops after GiveUp.
	Warn, GiveUp time.Duration
	// End is how long a step gets to end by itself, and then after a signal.
	End time.Duration
}

// UsualTiming keeps within the defaults of Slurm's rate limit: 30 calls at once, and then 2 a second. A step takes two to start.
var UsualTiming = Timing{
	Burst: 12, Interval: time.Second,
	Start: 10 * time.Second, Warn: 3 * heartbeat, GiveUp: 90 * time.Second, End: 2 * time.Second,
}

// Crew is the nodes of a job, each with a process of ours on it.
type Crew struct {
	nodes  []*node
	events chan event
	timing Timing
	warn   func(string)
	// silence is counted in ticks, so that a job that was suspended does not blame its nodes.
	silence time.Duration
	ticks   *time.Ticker

	// closing ends the launches. launching is the goroutine that makes them, and running has one for each step.
	closing            chan struct{}
	launching, running sync.WaitGroup
}

type node struct {
	Member
	orders                 chan order
	ready, lost, calledOff bool
	// task is the range that it has, since began. rate is in cells a second, and 0 until it is measured.
	task  *task
	began time.Time
	rate  float64
	// layer is the one whose inputs it was last told of.
	layer *layerWork
}

// event is a node's report, or its end.
type event struct {
	*node
	report
	ended bool
}

// Start runs the members' steps, and returns once some of them are ready. It goes on without a node that fails.
func Start(ctx context.Context, members []Member, timing Timing, warn func(string)) (*Crew, error) {
	own, err := build()
	if err != nil {
		return nil, err
	}
	c := &Crew{
		events: make(chan event, len(members)), timing: timing, warn: warn, ticks: time.NewTicker(tick),
		closing: make(chan struct{}),
	}
	for _, m := range members {
		// A node has at most a range and its calling off waiting, so sending never blocks, even if it hangs.
		n := &node{Member: m, orders: make(chan order, 4)}
		n.Build = own
		n.orders <- order{Greeting: &n.Greeting}
		c.nodes = append(c.nodes, n)
	}
	c.launching.Go(c.launchAll)
	if err := c.awaitGreetings(ctx); err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

func (c *Crew) launchAll() {
	for i, n := range c.nodes {
		if i >= c.timing.Burst {
			select {
			case <-c.closing:
				return
			case <-time.After(c.timing.Interval):
			}
		}
		if err := c.launch(n); err != nil {
			c.running.Go(func() { c.events <- event{n, report{Fault: "its step cannot start: " + err.Error()}, true} })
		}
	}
}

func (c *Crew) launch(n *node) error {
	in, out, err := n.Step.Start()
	if err != nil {
		return err
	}
	go func() {
		for o := range n.orders {
			_ = send(in, o) // a step that is gone shows by its end
		}
		_ = in.Close()
	}()
	c.running.Go(func() {
		for r := range receive[report](out) {
			c.events <- event{node: n, report: r}
		}
		cause := cmp.Or(n.Step.Wait(), errors.New("it gave no cause"))
		c.events <- event{n, report{Fault: "its step ended: " + cause.Error()}, true}
	})
	return nil
}

// next waits for a node's report or end, but for no longer than a tick. The event then has no node.
func (c *Crew) next(ctx context.Context) (event, error) {
	select {
	case <-ctx.Done():
		return event{}, context.Cause(ctx)
	case e := <-c.events:
		c.silence = 0
		if e.Heartbeat || e.lost {
			return event{}, nil
		}
		return e, nil
	case <-c.ticks.C:
	}
	c.silence += tick
	switch {
	case c.silence >= c.timing.GiveUp:
		return event{}, fmt.Errorf("%w: none has answered for %v", ErrNoNodes, c.timing.GiveUp)
	case c.silence >= c.timing.Warn && c.silence-tick < c.timing.Warn:
		c.warn(fmt.Sprintf("no node has answered for %v: the run stops at a checkpoint if none does within %v",
			c.timing.Warn, c.timing.GiveUp))
	}
	return event{}, nil
}

func (c *Crew) count(holds func(*node) bool) (count int) {
	for _, n := range c.nodes {
		if holds(n) {
			count++
		}
	}
	return count
}

func isAwaited(n *node) bool { return !n.ready && !n.lost }
func isWorking(n *node) bool { return n.ready && !n.lost }

// awaitGreetings waits for the nodes of the first burst. The later ones join as they come.
func (c *Crew) awaitGreetings(ctx context.Context) error {
	burst := c.nodes[:min(len(c.nodes), c.timing.Burst)]
	var firstReady time.Time
	for c.count(isWorking) == 0 || slices.ContainsFunc(burst, isAwaited) {
		if c.count(isWorking) > 0 && time.Since(firstReady) > c.timing.Start {
			c.warn(fmt.Sprintf("%d of the %d nodes have not answered yet, and the others begin without them",
				c.count(isAwaited), len(c.nodes)))
			break
		}
		e, err := c.next(ctx)
		switch {
		case err != nil:
			return err
		case e.node == nil:
		case e.DiskFull:
			return fmt.Errorf("%w: node %s: %s", ErrDiskFull, e.Name, e.Fault)
		case e.Refusal:
			return &StartError{e.Name, e.Fault}
		case e.Fault != "":
			if err := c.giveUp(ctx, e); err != nil {
				return c.explainStart(ctx, e, err)
			}
		default:
			if firstReady.IsZero() {
				firstReady = time.Now()
			}
			e.ready = true
		}
	}
	return nil
}

// explainStart makes the loss of the last node a refusal, unless some node did start, or the job is being ended.
func (c *Crew) explainStart(ctx context.Context, last event, err error) error {
	if ctx.Err() != nil || slices.ContainsFunc(c.nodes, func(n *node) bool { return n.ready }) {
		return err
	}
	return &StartError{last.Name, last.Fault + ". No node of the job can start"}
}

// giveUp returns an error once no node is left.
func (c *Crew) giveUp(ctx context.Context, e event) error {
	e.lost, e.task = true, nil
	if c.count(isWorking)+c.count(isAwaited) > 0 {
		c.warn(fmt.Sprintf("node %s is given up, and the others take over its work: %s", e.Name, e.Fault))
		return nil
	}
	if !e.ended {
		return fmt.Errorf("node %s, the last: %s", e.Name, e.Fault)
	}
	select { // when a job is ended, the coordinator's signal may come last
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-time.After(c.timing.End):
		return fmt.Errorf("%w: node %s: %s", ErrNoNodes, e.Name, e.Fault)
	}
}

// Close ends the steps. One that does not end with its input is cancelled through its srun.
func (c *Crew) Close() {
	c.ticks.Stop()
	close(c.closing)
	c.launching.Wait()
	for _, n := range c.nodes {
		close(n.orders)
	}
	ended := make(chan struct{})
	go func() {
		c.running.Wait()
		close(ended)
	}()
	for _, signal := range []syscall.Signal{syscall.SIGTERM, syscall.SIGKILL} {
		for patience := time.After(c.timing.End); patience != nil; {
			select {
			case <-c.events:
			case <-ended:
				return
			case <-patience:
				patience = nil
			}
		}
		for _, n := range c.nodes {
			n.Step.Signal(signal)
		}
	}
}
