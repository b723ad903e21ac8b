//go:build !faults

// Package fault lets tests kill the process, or fail the disk, at each write,
// sync and rename. It does nothing unless built with the tag "faults".
package fault

// Step is called before each change to the disk.
func Step(string) error { return nil }

// SegmentBytes returns the size at which a segment is sealed.
func SegmentBytes(planned int64) int64 { return planned }
