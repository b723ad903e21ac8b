package export

import (
	"context"
	"encoding/csv"
	"io"
	"strconv"
	"strings"

	"github.com/bnsolve/bnsolve/cmd/bnsolve/internal/show"
	"github.com/bnsolve/bnsolve/layer"
	"github.com/bnsolve/bnsolve/problem"
)

// WriteCSV writes a row for each value, with or without the column of its layer.
func (j *Job) WriteCSV(ctx context.Context, to io.Writer, withLayer bool) error {
	cells := []string{"pending", "task", "point", "value"}
	if withLayer {
		cells = append(cells, "layer")
	}
	w := csv.NewWriter(to)
	_ = w.Write(cells) // buffered, so a refused layer prints nothing
	err := j.eachRow(ctx, show.Cell, func(r *row) error {
		cells[0], cells[1], cells[2], cells[3] = r.pending, r.task, strconv.Itoa(r.point), show.Exact(r.value)
		if withLayer {
			cells[4] = strconv.Itoa(r.layer)
		}
		return w.Write(cells)
	})
	if err != nil {
		return err
	}
	w.Flush()
	return w.Error()
}

// JoinTasks returns the ids as a row of CSV, which is how --pending takes them.
func JoinTasks(model *problem.Model, tasks layer.List) string {
	var b strings.Builder
	for task := range tasks.All() {
		id := model.Task(task).ID
		if b.Len() > 0 {
			b.WriteByte(',')
		}
		if strings.ContainsAny(id, ",\"\n") {
			id = `"` + strings.ReplaceAll(id, `"`, `""`) + `"`
		}
		b.WriteString(id)
	}
	return b.String()
}
