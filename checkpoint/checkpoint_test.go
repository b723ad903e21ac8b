package checkpoint

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/bnsolve/bnsolve/problem"
)

func check(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func saved(t *testing.T) (string, Setup, State) {
	t.Helper()
	task := problem.Task{ID: "a", Points: []problem.Coordinates{{1, 2}}, PointCount: 1, Nodes: []int{4}, Center: problem.Coordinates{3, 4},
		Jobs: []problem.Job{{Entry: 1, Exit: 2, Cost: 0.1}}, Intensity: 5, WorkTime: 6}
	setup := Setup{Method: "table", MaxStep: math.Inf(1), Probes: []float64{1}, Problem: &problem.Problem{
		Name: "every field", Objective: problem.Sum, Base: problem.Coordinates{7, 8}, StartGroup: &task, Finish: problem.FinishAtPoint,
		FinishPoint: problem.Coordinates{9, 10}, Precedence: []problem.Precedence{{Sender: "a", Receiver: "b"}}, Tasks: []problem.Task{task},
		Cost: problem.Cost{Model: problem.Matrix, MoveMetric: problem.Manhattan, JobMetric: problem.Chebyshev,
			MoveWeight: &problem.Weight{Constant: 1, Share: 2}, JobWeight: &problem.Weight{Table: []float64{3}}, Speed: 11, Standoff: 12,
			Moves: [][]float64{{0, math.Inf(1)}, {0.1, 2}}, FinishCosts: []float64{13, 14}, Funcs: &problem.Funcs{Name: "mine"}},
	}}
	state := State{Generation: 3, Tables: []Table{{Limit: 2, Segments: []Segment{{Number: 1, EndLayer: 2, EndList: []uint64{1 << 63}}}}}}
	run := t.TempDir()
	w, err := Lock(run, nil)
	check(t, err)
	check(t, w.SaveSetup(setup), w.SaveState(&state), w.Close())
	return run, setup, state
}

func TestNoFlippedByteChangesTheManifest(t *testing.T) {
	run, setup, state := saved(t)
	for _, name := range []string{setupFile, stateFile, stateFile + copySuffix} {
		path := filepath.Join(run, name)
		data, err := os.ReadFile(path)
		check(t, err)
		for i := range data {
			data[i] ^= 1 << (i % 8)
			check(t, os.WriteFile(path, data, 0o666))
			if m, err := Load(run); err != nil || len(m.Damage) != 1 || !reflect.DeepEqual(m.Setup, setup) || !reflect.DeepEqual(m.State, state) {
				t.Fatalf("%s, byte %d: got %+v and %v", name, i, m, err)
			}
			data[i] ^= 1 << (i % 8)
		}
		check(t, os.WriteFile(path, data, 0o666))
	}
}

func TestNewerFormatIsRefusedAsSuch(t *testing.T) {
	run, _, _ := saved(t)
	data, err := msgpack.Marshal(envelope{formatName, Version + 1, []byte{0xc0}})
	data = binary.BigEndian.AppendUint32(append(data, uint32Marker), crc32.Checksum(data, castagnoli))
	check(t, err, os.WriteFile(filepath.Join(run, stateFile), data, 0o666))
	_, err = Load(run)
	if newer, ok := errors.AsType[*NewerFormatError](err); !ok || newer.Version != Version+1 {
		t.Errorf("got %v", err)
	}
}
