//go:build !amd64

package kernel

func hasAVX2() bool { return false }

// These are in assembly for amd64 alone, and so are never reached.
var (
	narrowAVX2    = narrowPortable
	foldWholeAVX2 = foldWholePortable
	rivalsAVX2    func(values []float64, least, most *float64, slack float64) (lowest, below uint64)
)
