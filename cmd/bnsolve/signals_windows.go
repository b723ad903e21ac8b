package main

import (
	"os"
	"syscall"
)

// stopSignals ask for a checkpoint and exit 75.
func stopSignals() []os.Signal { return []os.Signal{os.Interrupt, syscall.SIGTERM} }
