package main

import (
	"errors"
	"fmt"
	"math"
	"runtime"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/bnsolve/bnsolve/bellman"
	"github.com/bnsolve/bnsolve/problem"
	"github.com/bnsolve/bnsolve/problem/format"
)

// parsedFlag is a flag whose text a function takes in.
type parsedFlag struct {
	kind  string
	parse func(string) error
}

func (f parsedFlag) Set(text string) error { return f.parse(text) }
func (f parsedFlag) Type() string          { return f.kind }
func (parsedFlag) String() string          { return "" }

func addFlag(cmd *cobra.Command, name, kind, usage string, parse func(string) error) {
	cmd.Flags().Var(parsedFlag{kind, parse}, name, usage)
}

// addChoice adds a flag that takes one of some words, and completes them.
func addChoice[T ~string](cmd *cobra.Command, target *T, name, usage string, words ...string) {
	addFlag(cmd, name, strings.Join(words, "|"), usage, func(text string) error {
		if !slices.Contains(words, text) {
			return fmt.Errorf("expected one of %s", strings.Join(words, ", "))
		}
		*target = T(text)
		return nil
	})
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)) // the flag exists
}

func addMaxStep(cmd *cobra.Command, target **float64, usage string) {
	addFlag(cmd, "max-step", "D", usage, func(text string) error {
		d, err := strconv.ParseFloat(text, 64)
		if err != nil || !(d >= 0) {
			return errors.New("expected a number that is not negative")
		}
		*target = &d
		return nil
	})
}

// inputFlags say how to read a problem.
type inputFlags struct {
	objective problem.Objective
	decimal   string
	options   format.Options
}

func (f *inputFlags) register(cmd *cobra.Command) {
	addChoice(cmd, &f.objective, "objective", "what to minimise, in place of the file's objective",
		string(problem.Bottleneck), string(problem.Sum), string(problem.BottleneckThenSum))
	cmd.Flags().StringVar(&f.options.PrecedenceFile, "precedence", "", "CSV `FILE` of precedences, with the columns sender and receiver")
	cmd.Flags().StringVar(&f.options.Encoding, "encoding", "", "code page of a file that is not Unicode, by `NAME` such as windows-1251")
	addChoice(cmd, &f.decimal, "decimal", "decimal mark of a CSV whose numbers are ambiguous", "point", "comma")
}

const standardInput = "-"

func (f *inputFlags) read(c console, path string) (p *problem.Problem, err error) {
	f.options.Warn, f.options.Decimal = c.warn, map[string]rune{"point": '.', "comma": ','}[f.decimal]
	if path == standardInput {
		p, err = format.Read(c.in, "standard input", f.options)
	} else {
		p, err = format.ReadFile(path, f.options)
	}
	if err == nil && f.objective != "" {
		p.Objective = f.objective
	}
	return p, err
}

// machineFlags say how much of the machine to use.
type machineFlags struct {
	workers int
	memory  int64
}

func (f *machineFlags) register(cmd *cobra.Command) {
	addFlag(cmd, "workers", "N", "cores to use (default all)", func(text string) (err error) {
		if f.workers, err = strconv.Atoi(text); err != nil || f.workers < 1 {
			return errors.New("expected a whole number from 1")
		}
		return nil
	})
	addFlag(cmd, "memory", "SIZE", "most resident memory, such as 512MiB or 8GiB (default half of the machine's)", func(text string) error {
		bytes, err := humanize.ParseBytes(text)
		if err != nil || bytes == 0 || bytes > math.MaxInt64 || strings.Contains(text, ",") {
			return errors.New("expected a size such as 512MiB or 1.5GiB")
		}
		f.memory = int64(bytes)
		return nil
	})
}

func (f *machineFlags) options(c console) bellman.Options {
	return bellman.Options{Workers: f.workers, Memory: f.memory, Warn: c.warn}
}

// confine holds the whole process, garbage and writing included, to the flags. It returns the undoing.
func (f *machineFlags) confine() (restore func()) {
	memory := f.memory
	if memory == 0 {
		memory = bellman.DefaultMemory()
	}
	// The heap is mostly blocks without pointers, so collecting often costs little.
	percent, limit := debug.SetGCPercent(50), debug.SetMemoryLimit(bellman.HeapLimit(memory))
	processors := runtime.GOMAXPROCS(0)
	if f.workers > 0 {
		runtime.GOMAXPROCS(min(f.workers, processors))
	}
	return func() {
		debug.SetGCPercent(percent)
		debug.SetMemoryLimit(limit)
		runtime.GOMAXPROCS(processors)
	}
}

// parseTimeLimit takes Go's durations, with days in front, or plain seconds.
func parseTimeLimit(text string) (time.Duration, error) {
	const century = 100 * 365 * 24 * 3600
	seconds, err := strconv.ParseFloat(text, 64)
	if err != nil {
		days, rest, hasDays := strings.Cut(text, "d")
		if !hasDays {
			days, rest = "0", text
		} else if rest == "" {
			rest = "0"
		}
		whole, daysErr := strconv.ParseFloat(days, 64)
		part, restErr := time.ParseDuration(rest)
		seconds, err = whole*24*3600+part.Seconds(), errors.Join(daysErr, restErr)
	}
	if err != nil || !(seconds > 0) {
		return 0, errors.New("expected a time such as 30s, 90m or 2d12h")
	}
	return max(time.Duration(min(seconds, century)*float64(time.Second)), 1), nil
}
