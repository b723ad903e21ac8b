//go:build !linux

package store

// mapping is tuned only on Linux.
type mapping struct{}

func findMapping(string) mapping { return mapping{} }
func (mapping) populate(int64)   {}
func (mapping) release()         {}
