//go:build !amd64

package kernel

// Only amd64 has these loops in assembly.
var (
	narrowVector    = narrowPortable
	foldWholeVector = foldWholePortable
)
