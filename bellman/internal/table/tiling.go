package table

import (
	"github.com/bnsolve/bnsolve/bellman/internal/price"
	"github.com/bnsolve/bnsolve/problem"
)

// tiling packs the exits of tasks into tiles, which the kernels keep in registers.
// Neighbours with few exits share one, and a task with many is skipped better alone.
type tiling struct {
	tiles price.Origins
	// tasks is by tile.
	tasks [][]int
	// places is by task + 1.
	places []place
}

// place is where a task's exits lie.
type place struct{ tile, lane, width int }

const tileLanes, mostSharedWidth = 32, 8

func (p place) of(tile []float64) []float64 { return tile[p.lane : p.lane+p.width] }

func (t *tiling) place(task int) place { return t.places[task+1] }

// leading returns the tile of the first task, and how many of the tasks from there on lie in it.
func (t *tiling) leading(tasks []int) (tile, count int) {
	tile, count = t.place(tasks[0]).tile, 1
	for count < len(tasks) && t.place(tasks[count]).tile == tile {
		count++
	}
	return tile, count
}

// newTiling lets tasks share a tile up to so many lanes.
func newTiling(model *problem.Model, tasks []int, shared int) *tiling {
	t := &tiling{places: make([]place, model.Tasks()+1)}
	open := false
	for _, task := range tasks {
		width, tile := len(model.Exits(task)), len(t.tiles)-1
		if !open || width > mostSharedWidth || len(t.tiles[tile])+width > shared {
			t.tiles, t.tasks, tile = append(t.tiles, nil), append(t.tasks, nil), tile+1
		}
		t.places[task+1], open = place{tile, len(t.tiles[tile]), width}, width <= mostSharedWidth
		t.tiles.Add(tile, model, task)
		t.tasks[tile] = append(t.tasks[tile], task)
	}
	return t
}

// pricedTiles returns the tiles in which steps are priced. A folding is filled task by task,
// and the user's functions are asked only about steps that can occur, so those tasks share none.
func pricedTiles(model *problem.Model) *tiling {
	tasks, shared := make([]int, model.Tasks()+1), tileLanes
	for i := range tasks {
		tasks[i] = i + problem.Base
	}
	if len(model.Form().Charges) == 0 {
		shared = 0
	}
	return newTiling(model, tasks, shared)
}
