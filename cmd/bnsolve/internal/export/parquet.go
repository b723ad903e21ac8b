package export

import (
	"context"
	"io"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress/zstd"
	"github.com/parquet-go/parquet-go/encoding"

	"github.com/bnsolve/bnsolve/problem"
)

// The rows of a cell share their list, and under a bottleneck mostly their value. Dictionaries turn both into runs.
type parquetRow struct {
	Pending string  `parquet:"pending,dict"`
	Task    string  `parquet:"task,dict"`
	Point   int64   `parquet:"point,dict"`
	Value   float64 `parquet:"value"`
	Layer   int32   `parquet:"layer,dict"`
}

// parquetRowWithList is for problems whose lists fit one word.
type parquetRowWithList struct {
	parquetRow
	List uint64 `parquet:"list,dict"`
}

func (j *Job) writeParquet(ctx context.Context, to io.Writer) error {
	plain := func(r *row) parquetRow { return parquetRow{r.pending, r.task, int64(r.point), r.value, int32(r.layer)} }
	if j.Run.Model().Tasks() > 64 {
		return writeRows(ctx, j, to, plain)
	}
	return writeRows(ctx, j, to, func(r *row) parquetRowWithList { return parquetRowWithList{plain(r), r.Pending[0]} })
}

func writeRows[Row parquetRow | parquetRowWithList](ctx context.Context, j *Job, to io.Writer, convert func(*row) Row) error {
	const (
		batchRows = 1024
		// A row group is held in memory. rowBytes is for a row whose numbers are all new to their dictionaries.
		rowBytes, largestGroup = 64, 64 << 20
	)
	var values encoding.Encoding = &parquet.RLEDictionary
	if j.Run.Model().Problem.Objective == problem.Sum && !j.Run.Model().Form().Whole { // hardly two are alike
		values = &parquet.ByteStreamSplit
	}
	w := parquet.NewGenericWriter[Row](to,
		parquet.Compression(&zstd.Codec{Level: zstd.SpeedFastest}), parquet.DefaultEncodingFor(parquet.Double, values))
	batch, held, lastList := make([]Row, 0, batchRows), int64(0), ""
	flush := func() error {
		_, err := w.Write(batch)
		batch = batch[:0]
		if err != nil || held < min(j.Memory/4, largestGroup) {
			return err
		}
		held = 0
		return w.Flush()
	}
	err := j.eachRow(ctx, func(text string) string { return text }, func(r *row) error {
		held += rowBytes
		if r.pending != lastList {
			held, lastList = held+2*int64(len(r.pending)), r.pending
		}
		batch = append(batch, convert(r))
		if len(batch) < batchRows {
			return nil
		}
		return flush()
	})
	if err == nil {
		err = flush()
	}
	if err != nil {
		return err
	}
	return w.Close()
}
