package ranking

import (
	"encoding/binary"

	"github.com/bnsolve/bnsolve/bellman/internal/table"
	"github.com/bnsolve/bnsolve/layer"
)

// cells remembers what was read from some tables, because good routes share most of their lists.
type cells struct {
	tables []table.View
	read   map[string][][]float64
	bytes  int
}

const mostCellBytes = 32 << 20

func newCells(tables []table.View) *cells {
	return &cells{tables: tables, read: map[string][][]float64{}}
}

// after returns each table's values at the exits of a task that was just done, or nil if all are infinite.
func (c *cells) after(pending layer.List, task int) ([][]float64, error) {
	key := binary.LittleEndian.AppendUint32(nil, uint32(task))
	for _, word := range pending {
		key = binary.LittleEndian.AppendUint64(key, word)
	}
	if all, known := c.read[string(key)]; known {
		return all, nil
	}
	if c.bytes > mostCellBytes {
		clear(c.read)
		c.bytes = 0
	}
	const entryBytes = 96
	c.bytes += entryBytes + len(key)
	var all [][]float64
	for i, v := range c.tables {
		values, err := v.Cell(pending.Without(task), task)
		if err != nil {
			return nil, err
		}
		if values == nil {
			continue
		}
		if all == nil {
			all = make([][]float64, len(c.tables))
		}
		all[i] = append(all[i], values...) // a copy lets go of the page around them
		c.bytes += 8 * len(values)
	}
	c.read[string(key)] = all
	return all, nil
}
