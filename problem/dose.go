package problem

import (
	"cmp"
	"math"
	"slices"
	"sync"
)

var doseModel = costModel{
	name:       Dose,
	parameters: []string{"speed", "standoff", "background"},
	check: func(c *checker) error {
		if c.Cost.MoveMetric == Haversine {
			return errorAt("cost", "the dose model needs coordinates in a plane or in space, not latitudes and longitudes")
		}
		return cmp.Or(checkPositive("cost.speed", c.Cost.Speed), checkPositive("cost.standoff", c.Cost.Standoff), checkAmount("cost.background", c.Cost.Background))
	},
	compile: func(m *Model, f *Form) {
		f.ViaCenter, f.Rate = true, m.rate
		f.Charges = []Charge{
			{Term{Name: "dose on the way", Part: MovePart, Over: SumOver, Of: PendingTasks, By: ByArc}, m.moveDoses},
			{Term{Name: "dose at work", Part: JobPart, Over: SumOver, Of: PendingTasks, By: ByEntry}, m.entryDoses},
			{Term{Name: "dose on leaving", Part: JobPart, Over: SumOver, Of: LeftTasks, By: ByExit}, m.exitDoses},
		}
		if m.plan != nil {
			points := m.Problem.Points() + m.Tasks()
			m.legs.room = min(points*points, legBytes/(legOverhead+8*m.Tasks()))
			f.Bytes += int64(m.legs.room * (legOverhead + 8*m.Tasks()))
		}
		if m.Problem.Cost.Background > 0 {
			m.addBackground(f)
		}
	},
}

// addBackground makes the background the model's own cost, since it does not depend on the list.
func (m *Model) addBackground(f *Form) {
	p := m.Problem
	walk := func(a, b Coordinates) float64 { return p.Cost.Background * m.between(Euclidean, a, b) / p.Cost.Speed }
	f.Travel = func(from, to Point) float64 { return walk(m.at(from), m.at(to)) }
	f.Leave = func(exit Point) float64 { return walk(m.centerOf(exit), m.at(exit)) }
	f.Enter = func(entry Point) float64 {
		t := m.Task(entry.Task)
		return walk(m.at(entry), m.centerOf(entry)) + Times(t.WorkTime, p.Cost.Background)
	}
	if end := m.end(0); end != nil {
		f.Finish = func(from Point, _ int) float64 { return walk(m.at(from), end) }
	}
}

func (m *Model) rate(at Coordinates, source int) float64 {
	s, standoff := m.Task(source), m.Problem.Cost.Standoff
	rate := s.Intensity / (squaredDistance(at, s.Center) + float64(standoff*standoff))
	if m.plan != nil {
		return float64(rate * m.plan.Transmission(at, s.Center))
	}
	return rate
}

func (m *Model) moveDoses(dst []float64, from, to Point, sources []int) {
	m.doses(dst, m.at(from), m.at(to), sources)
}

func (m *Model) entryDoses(dst []float64, _, entry Point, sources []int) {
	t := m.Task(entry.Task)
	m.doses(dst, m.at(entry), m.centerOf(entry), sources)
	for i, source := range sources {
		dst[i] += Times(t.WorkTime, m.rate(t.Center, source))
	}
}

func (m *Model) exitDoses(dst []float64, _, exit Point, sources []int) {
	m.doses(dst, m.centerOf(exit), m.at(exit), sources)
}

// doses writes what each source gives on the way from a to b.
func (m *Model) doses(dst []float64, a, b Coordinates, sources []int) {
	cost := &m.Problem.Cost
	if m.plan == nil {
		for i, source := range sources {
			dst[i] = inverseSquareIntegral(a, b, m.Task(source).Center, cost.Standoff)
		}
	} else {
		clear(dst[:len(sources)])
		way := m.plan.Way(a, b)
		for i := 1; i < len(way); i++ {
			m.addLeg(dst, way[i-1], way[i], sources)
		}
	}
	for i, source := range sources {
		dst[i] = positive(m.Task(source).Intensity * dst[i] / cost.Speed)
	}
}

// legs keeps the exposure of straight legs to each source, because many ways share those between corners.
type legs struct {
	mu    sync.Mutex
	known map[[6]float64]*leg
	room  int
}

// leg has NaN for the sources that were not asked for yet.
type leg struct {
	sync.Mutex
	exposures []float64
}

// legBytes holds every leg of a hall of some hundred points. legOverhead is a leg's key and its place in the map.
const legBytes, legOverhead = 16 << 20, 160

func (l *legs) find(a, b Coordinates, tasks int) *leg {
	var key [6]float64
	copy(key[:], a)
	copy(key[3:], b)
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.known == nil || len(l.known) >= l.room {
		l.known = map[[6]float64]*leg{}
	}
	if l.known[key] == nil {
		l.known[key] = &leg{exposures: slices.Repeat([]float64{math.NaN()}, tasks)}
	}
	return l.known[key]
}

func (m *Model) addLeg(dst []float64, a, b Coordinates, sources []int) {
	if slices.Compare(a, b) > 0 {
		a, b = b, a
	}
	l, standoff := m.legs.find(a, b, m.Tasks()), m.Problem.Cost.Standoff
	l.Lock()
	defer l.Unlock()
	for i, source := range sources {
		if math.IsNaN(l.exposures[source]) {
			center := m.Task(source).Center
			l.exposures[source] = m.plan.Exposure(a, b, center, standoff, func(a, b []float64) float64 { return inverseSquareIntegral(a, b, center, standoff) })
		}
		dst[i] += l.exposures[source]
	}
}
