//go:build unix

package main

import (
	"os"
	"os/signal"
	"syscall"
)

var hangupIgnored = signal.Ignored(syscall.SIGHUP)

// stopSignals ask for a checkpoint and exit 75. Under nohup, SIGHUP stays ignored.
func stopSignals() []os.Signal {
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGUSR1}
	if !hangupIgnored {
		signals = append(signals, syscall.SIGHUP)
	}
	return signals
}
