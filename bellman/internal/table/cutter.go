package table

import (
	"github.com/bnsolve/bnsolve/checkpoint"
	"github.com/bnsolve/bnsolve/layer"
	"github.com/bnsolve/bnsolve/problem"
	"github.com/bnsolve/bnsolve/store"
)

// Cutter cuts a range of a layer's lists into chunks as they are asked for, by the cells that they read.
// It merges the keys of the layer below, and so never holds more than a segment's worth of them.
type Cutter struct {
	streams  []cutStream
	from, to layer.List
	done     bool
	// read counts the cells of the blocks that begin in what is cut off.
	read int64
}

type cutStream struct {
	scanner
	task int
	// last is the latest block that begins before the next chunk. ahead is the one after, and mark the first list that reads it.
	last, ahead block
	mark        layer.List
}

// NewCutter returns a cutter of the rest of the layer that a table has reached.
func NewCutter(model *problem.Model, reader *store.Reader, table *checkpoint.Table) (*Cutter, error) {
	at := table.Next()
	return storedIndex(table, at.Layer-1).newCutter(model, reader, at.List, nil)
}

func (x *index) newCutter(model *problem.Model, reader *store.Reader, from, to layer.List) (*Cutter, error) {
	c := &Cutter{from: from, to: to}
	for _, task := range model.Order.Streams(x.layer) {
		s := cutStream{
			scanner: x.scan(reader, streamOf(model, task), layer.FirstRead(from, task), layer.FirstRead(to, task)), task: task,
		}
		err := s.advance()
		for err == nil && from != nil && s.mark != nil && s.mark.Compare(from) <= 0 {
			err = s.advance()
		}
		if err != nil {
			return nil, err
		}
		if s.last.segment != nil || s.mark != nil {
			c.streams = append(c.streams, s)
		}
	}
	return c, nil
}

func (s *cutStream) advance() (err error) {
	s.last, s.mark = s.ahead, nil
	s.ahead, err = s.next()
	if s.ahead.segment != nil {
		s.mark = s.ahead.First.With(s.task)
	}
	return err
}

// Done reports whether the last chunk is cut.
func (c *Cutter) Done() bool { return c.done }

// Skip cuts off lists that read about so many cells. It returns their end, nil for that of the layer, and the cells.
func (c *Cutter) Skip(cells int64) (to layer.List, read int64, err error) {
	read, err = c.cut(cells, func(int, block) {})
	return c.from, read, err
}

// chunk returns the next chunk, which reads about so many cells.
func (c *Cutter) chunk(cells int64) (*chunk, error) {
	next := &chunk{from: c.from, blocks: make([][]block, len(c.streams)), pieces: make(chan piece, 1)}
	take := func(stream int, b block) { next.blocks[stream] = append(next.blocks[stream], b) }
	for i, s := range c.streams {
		if s.last.segment != nil {
			take(i, s.last)
		}
	}
	_, err := c.cut(cells, take)
	next.to = c.from
	return next, err
}

func (c *Cutter) cut(cells int64, take func(stream int, b block)) (read int64, err error) {
	for previous := c.from; err == nil; {
		first, mark := -1, c.to
		for i := range c.streams {
			if m := c.streams[i].mark; m != nil && (mark == nil || m.Compare(mark) < 0) {
				first, mark = i, m
			}
		}
		c.done = first < 0
		if c.done || read >= cells && mark.Compare(previous) != 0 {
			c.from = mark
			break
		}
		s := &c.streams[first]
		take(first, s.ahead)
		read, previous, err = read+int64(s.ahead.Cells), mark, s.advance()
	}
	c.read += read
	return read, err
}
