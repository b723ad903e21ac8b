package drawing

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"github.com/bnsolve/bnsolve/problem/format/internal/source"
)

// layer is what a drawing has on one, with its blocks in their places.
type layer struct {
	name  string
	paths []path
	// unread counts the other entities, by kind.
	unread map[string]int
}

func (l *layer) describeUnread() string {
	var counts []string
	for _, kind := range slices.Sorted(maps.Keys(l.unread)) {
		counts = append(counts, fmt.Sprintf("%d %.20s", l.unread[kind], kind))
	}
	return strings.Join(counts, ", ")
}

// sorter puts entities on their layers.
type sorter struct {
	src   *source.Source
	file  *file
	sides float64
	// layers is by name in capitals, since DXF's names know no case.
	layers map[string]*layer
	// effort counts the entities and points so far, which a few blocks within blocks can multiply without end.
	effort int
}

const mostEffort, deepestBlock = 1 << 22, 32

func sortByLayer(src *source.Source, f *file, sides float64) (map[string]*layer, error) {
	s := &sorter{src: src, file: f, sides: sides, layers: map[string]*layer{}}
	return s.layers, s.add(f.entities, inPlace, "0", 0)
}

// add takes the layer of the INSERT that the entities are in, which is that of those on layer 0.
func (s *sorter) add(entities []*entity, where placing, inherited string, depth int) error {
	for _, e := range entities {
		s.effort++
		if s.effort > mostEffort || depth > deepestBlock {
			return s.src.Fail(e.line, "the blocks hold themselves, or unfold to more than %d points, which is the limit",
				mostEffort)
		}
		name := e.layer()
		if name == "" || name == "0" {
			name = inherited
		}
		plane, level := e.ownPlane()
		switch block := s.file.blocks[strings.ToUpper(e.text(nameCode))]; {
		case e.number(paperCode, 0) == 1: // the sheet that it is printed on
		case e.kind == "INSERT" && level && len(block) > 1:
			if err := s.insert(e, block, where.after(plane), name, depth); err != nil {
				return err
			}
		case tracers[e.kind] != nil && level:
			s.draw(e, where.after(plane), s.layer(name))
		default:
			s.layer(name).unread[e.kind]++
		}
	}
	return nil
}

func (s *sorter) layer(name string) *layer {
	key := strings.ToUpper(name)
	if s.layers[key] == nil {
		s.layers[key] = &layer{name: name, unread: map[string]int{}}
	}
	return s.layers[key]
}

func (s *sorter) draw(e *entity, where placing, l *layer) {
	p := tracers[e.kind](e, s.sides)
	s.effort += len(p.points)
	if len(p.points) < 2 {
		l.unread[e.kind]++
		return
	}
	for i, at := range p.points {
		p.points[i] = where.apply(at)
	}
	l.paths = append(l.paths, p)
}

// insert places a block, or rows and columns of it.
func (s *sorter) insert(e *entity, block []*entity, where placing, name string, depth int) error {
	at, base := e.point(pointCode), block[0].point(pointCode)
	where = where.after(shift(at[0], at[1])).after(turned(e.number(angleCode, 0)))
	scaled := placing{orb.Point{e.number(xScaleCode, 1), 0},
		orb.Point{0, e.number(yScaleCode, 1)}}.after(shift(-base[0], -base[1]))
	for row := 0.0; row < max(e.number(rowsCode, 1), 1); row++ {
		for column := 0.0; column < max(e.number(columnsCode, 1), 1); column++ {
			cell := shift(column*e.number(columnStepCode, 0), row*e.number(rowStepCode, 0))
			if err := s.add(block[1:], where.after(cell).after(scaled), name, depth+1); err != nil {
				return err
			}
		}
	}
	return nil
}
