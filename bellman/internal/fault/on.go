//go:build faults

package fault

import (
	"fmt"
	"os"
	"strconv"
	"sync/atomic"
	"syscall"
)

var steps atomic.Int64

func setting(name string) int64 {
	v, _ := strconv.ParseInt(os.Getenv(name), 10, 64)
	return v
}

// Step kills the process at step number BNSOLVE_KILL_AT, and reports a full disk from BNSOLVE_FULL_AT on.
func Step(name string) error {
	step := steps.Add(1)
	if full := setting("BNSOLVE_FULL_AT"); full > 0 && step >= full {
		return fmt.Errorf("%s: %w", name, syscall.ENOSPC)
	}
	if step == setting("BNSOLVE_KILL_AT") {
		fmt.Fprintln(os.Stderr, "killed at:", name)
		self, _ := os.FindProcess(os.Getpid())
		_ = self.Kill()
		select {}
	}
	return nil
}

// SegmentBytes returns BNSOLVE_SEGMENT_BYTES if it is set, so that a small run has many checkpoints.
func SegmentBytes(planned int64) int64 {
	if bytes := setting("BNSOLVE_SEGMENT_BYTES"); bytes > 0 {
		return bytes
	}
	return planned
}
