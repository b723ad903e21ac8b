// Package cluster spreads the large layers of a table over the nodes of a Slurm job.
//
// A range of lists needs only the layer below, so a node's work has no state. The coordinator
// holds the run's lock, cuts each layer into ranges by the cells that they read, and hands them out as nodes
// come free. A node writes its segments into a folder of its own, which no reader ever looks at. The
// coordinator moves them into the run, in order. So a node that was given up, and still writes, harms nothing.
//
// Each node is one job step for the whole run, so that one that hangs holds up no other.
// Its orders and reports are lines on the step's standard
// input and output, which Slurm carries. All data goes through the shared file system.
package cluster

import (
	"bufio"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"io"
	"iter"
	"os"
	"strings"
	"sync"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/bnsolve/bnsolve/bellman/internal/table"
	"github.com/bnsolve/bnsolve/checkpoint"
	"github.com/bnsolve/bnsolve/layer"
	"github.com/bnsolve/bnsolve/store"
)

// Greeting is the first thing that a node is told.
type Greeting struct {
	Build string
	// Run is the run's folder, and Folder the one that has the segments. Stage is the node's own, which the coordinator has made.
	Run, Folder, Stage string
	Workers            int
	// Memory is 0 for the node's default. Reserved is the part of it that the coordinator takes.
	Memory, Reserved int64
}

// order is one of: a greeting, a range to compute, or neither, which calls off the range under way.
type order struct {
	Greeting *Greeting
	Range    *span
	// Table has the segments of the layer below. It is nil if they are those of the order before.
	Table *checkpoint.Table
	// Recipe comes with the Table, and says how a search prunes the layer.
	Recipe []byte
}

// span is the lists [From, To), which read so many cells.
type span struct {
	From, To layer.Cursor
	Cells    int64
}

// report answers a greeting or a range.
type report struct {
	Sealed []sealed
	// Fault is empty if all went well, or the range was called off.
	Fault             string
	DiskFull, Dropped bool
	// Damage is set if the fault is that of a segment, and not of the node.
	Damage *store.DamageError
	// Refusal says that the fault is the user's to put right.
	Refusal bool
	// Heartbeat says only that the node is still at work.
	Heartbeat bool
}

// sealed is a segment in a node's own folder.
type sealed struct {
	Counts  table.Counts
	Segment checkpoint.Segment
}

// lineMark tells our lines from whatever else a site's prolog prints.
const lineMark = "bnsolve-node "

func send[T order | report](w io.Writer, message T) error {
	data, err := msgpack.Marshal(message)
	if err == nil {
		_, err = fmt.Fprintln(w, lineMark+base64.StdEncoding.EncodeToString(data))
	}
	return err
}

// receive ends at the end of the input, or at a line that is cut off.
func receive[T order | report](r io.Reader) iter.Seq[T] {
	return func(yield func(T) bool) {
		for lines := bufio.NewReader(r); ; {
			line, err := lines.ReadString('\n')
			_, text, ours := strings.Cut(strings.TrimSpace(line), lineMark)
			data, fault := base64.StdEncoding.DecodeString(text)
			var message T
			if err != nil || ours && (fault != nil || msgpack.Unmarshal(data, &message) != nil || !yield(message)) {
				return
			}
		}
	}
}

// build names the running program by its bytes. Values must not come from two builds that might round otherwise.
var build = sync.OnceValues(func() (string, error) {
	f, err := os.Open("/proc/self/exe") // which stays the running one if the file is replaced
	if path, _ := os.Executable(); err != nil {
		f, err = os.Open(path)
	}
	if err != nil {
		return "", err
	}
	defer f.Close()
	hash := sha256.New()
	_, err = io.Copy(hash, f)
	return fmt.Sprintf("%.6x", hash.Sum(nil)), err
})
