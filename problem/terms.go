package problem

import "math"

// The methods here give the parts of a step's cost that do not depend on the
// list. A solver tables them. If it adds them up in the order that cost.go
// does, it gets the same bits.

func (m *Model) at(p Point) Coordinates { return m.Task(p.Task).Points[p.Index] }

// Travel returns the cost of a move before its weight: a length, or the entry
// of the matrix. It serves Distance, Standby and Matrix.
func (m *Model) Travel(from, to Point) float64 {
	cost := &m.Problem.Cost
	if cost.Model == Matrix {
		return math.Abs(cost.Moves[m.Number(from)][m.Number(to)]) // Abs turns −0 into 0
	}
	return cost.MoveMetric.between(m.at(from), m.at(to))
}

// Work returns the cost of a job before its weight. It serves Distance and Matrix.
func (m *Model) Work(task int, job Job) float64 {
	cost, t := &m.Problem.Cost, m.Task(task)
	if cost.Model == Matrix {
		return math.Abs(job.Cost)
	}
	return cost.JobMetric.between(t.Points[job.Entry], t.Center) + cost.JobMetric.between(t.Center, t.Points[job.Exit])
}

// Radius returns the distance between the point and its task's centre. It serves Standby.
func (m *Model) Radius(p Point) float64 {
	return m.Problem.Cost.MoveMetric.between(m.at(p), m.Task(p.Task).Center)
}

// Nearest returns the distance from the point to the task's nearest point. It serves Standby.
func (m *Model) Nearest(p Point, task int) float64 {
	nearest, from := math.Inf(1), m.at(p)
	for _, to := range m.Task(task).Points {
		nearest = min(nearest, m.Problem.Cost.MoveMetric.between(from, to))
	}
	return nearest
}

// MoveDose returns the dose that one task's source gives on a move.
func (m *Model) MoveDose(from, to Point, source int) float64 {
	return m.dose(m.at(from), m.at(to), source)
}

// EntryDose returns the dose that one task's source gives on the way from an
// entry point to its task's centre, and during the work there.
func (m *Model) EntryDose(entry Point, source int) float64 {
	t, s, standoff := m.Task(entry.Task), m.Task(source), m.Problem.Cost.Standoff
	rate := s.Intensity / (squaredDistance(t.Center, s.Center) + float64(standoff*standoff))
	return m.dose(m.at(entry), t.Center, source) + math.Abs(t.WorkTime*rate)
}

// ExitDose returns the dose that one task's source gives on the way from a
// task's centre to its exit point. The task's own source is gone by then.
func (m *Model) ExitDose(exit Point, source int) float64 {
	if source == exit.Task {
		return 0
	}
	return m.dose(m.Task(exit.Task).Center, m.at(exit), source)
}

func (m *Model) dose(from, to Coordinates, source int) float64 {
	cost, s := &m.Problem.Cost, m.Task(source)
	return math.Abs(s.Intensity * inverseSquareIntegral(from, to, s.Center, cost.Standoff) / cost.Speed)
}
