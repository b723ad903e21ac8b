package store_test

import (
	"reflect"
	"testing"

	"github.com/bnsolve/bnsolve/checkpoint"
	"github.com/bnsolve/bnsolve/layer"
	"github.com/bnsolve/bnsolve/store"
)

func TestBlocksAreFoundByLayerPointAndList(t *testing.T) {
	var out layer.Output
	var builder layer.Builder
	for _, shape := range []layer.Shape{{Layer: 4, Point: 1}, {Layer: 4, Point: 300}, {Layer: 5, Point: 1}} {
		shape.Words, shape.Width, shape.BlockBytes = 1, 1, 1
		builder.Reset(shape, &out)
		for list := uint64(10); list < 4000; list += 2 {
			builder.Add(layer.List{list}, []float64{float64(list) / float64(shape.Layer+shape.Point)})
		}
		builder.Flush()
	}
	run := t.TempDir()
	segment, err := store.Write(run, 7, out.Blocks, checkpoint.Disk(nil))
	if err != nil {
		t.Fatal(err)
	}
	reader := store.NewReader(run, 1) // so small that it closes the segment after every read
	defer reader.Close()
	for list, want := range map[uint64][]float64{
		10: {10.0 / 304}, 1034: {1034.0 / 304}, 3998: {3998.0 / 304}, 8: nil, 11: nil, 5000: nil,
	} {
		var got []float64
		block, found, err := reader.Find(segment, 4, 300, layer.List{list})
		if found {
			got = block.Find(layer.List{list}, 1)
		}
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("list %d: got %v and %v, want %v", list, got, err, want)
		}
	}
	index, err := reader.Index(segment, 5)
	for i := 0; i < len(index) && err == nil; i++ {
		index[i].Data, err = reader.Load(segment, index[i], nil)
	}
	if err != nil || !reflect.DeepEqual(index, out.Blocks[len(out.Blocks)*2/3:]) {
		t.Errorf("layer 5 came back as %d blocks, with the error %v", len(index), err)
	}
	if err := store.Sweep(run, []store.Segment{segment}); err != nil || len(store.Verify(run, segment)) > 0 {
		t.Errorf("a sweep harmed the sealed segment: %v", err)
	}
	if err := store.Sweep(run, nil); err != nil || store.Exists(run) {
		t.Errorf("a sweep left the unsealed segment: %v", err)
	}
}
