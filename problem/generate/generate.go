// Package generate makes seeded instances of the paper's kind: disks in a square, with points on their rims.
package generate

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/bnsolve/bnsolve/problem"
)

// Spec describes an instance. The same Spec always gives the same instance.
type Spec struct {
	Tasks, Points, Precedences int
	// Model defaults to problem.Distance.
	Model problem.CostModel
	Seed  uint64
}

const (
	radius = 35
	margin = 50
	// The square has this side for up to crowd tasks, and grows beyond so that the disks still fit.
	side  = 1000
	crowd = 60
	// maxMatrixPoints keeps a written matrix within the size of file that is read back.
	maxMatrixPoints = 4096
)

// Disks returns the instance. The disks do not overlap, and the base is in the middle of the square.
func Disks(spec Spec) (*problem.Problem, error) {
	spec.Model = cmp.Or(spec.Model, problem.Distance)
	if err := spec.check(); err != nil {
		return nil, err
	}
	random := rand.New(rand.NewPCG(spec.Seed, 0))
	size := int(side * math.Sqrt(max(1, float64(spec.Tasks)/crowd)))
	p := &problem.Problem{
		Name: fmt.Sprintf("%s%d-seed%d", spec.Model, spec.Tasks, spec.Seed),
		Base: problem.Coordinates{float64(size / 2), float64(size / 2)},
	}
	taken := []problem.Coordinates{p.Base}
	for len(p.Tasks) < spec.Tasks {
		center := problem.Coordinates{float64(margin + random.IntN(size-2*margin)), float64(margin + random.IntN(size-2*margin))}
		if !slices.ContainsFunc(taken, func(other problem.Coordinates) bool { return distance(center, other) < 2*radius+5 }) {
			taken = append(taken, center)
			p.Tasks = append(p.Tasks, problem.Task{
				ID: strconv.Itoa(len(p.Tasks) + 1), Center: center, Points: rim(center, spec.Points),
			})
		}
	}
	addPrecedences(p, spec.Precedences, random)
	addCosts(p, spec.Model, random)
	return p, nil
}

func (s Spec) check() error {
	within := func(name string, v, least, most int) error {
		if v < least || v > most {
			return &problem.Error{Place: name, Cause: fmt.Sprintf("expected a number from %d to %d, found %d", least, most, v)}
		}
		return nil
	}
	if err := within("tasks", s.Tasks, 1, problem.MaxTasks); err != nil {
		return err
	}
	points := problem.MaxPoints
	switch s.Model {
	case problem.Matrix:
		points = maxMatrixPoints + 1
	case problem.Distance, problem.Standby, problem.Dose:
	default:
		return &problem.Error{Place: "model", Cause: fmt.Sprintf("expected distance, standby, dose or matrix, found %q", s.Model)}
	}
	return cmp.Or(within("points", s.Points, 1, min(problem.MaxTaskPoints, (points-1)/s.Tasks)),
		within("precedences", s.Precedences, 0, s.Tasks*(s.Tasks-1)/2))
}

func distance(a, b problem.Coordinates) float64 { return math.Hypot(a[0]-b[0], a[1]-b[1]) }

func round(v float64) float64 { return math.Round(v*1000) / 1000 }

func rim(center problem.Coordinates, count int) []problem.Coordinates {
	points := make([]problem.Coordinates, count)
	for i := range points {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(count))
		points[i] = problem.Coordinates{round(center[0] + radius*cos), round(center[1] + radius*sin)}
	}
	return points
}

// addPrecedences draws different pairs that all agree with one hidden route, so they have no cycle.
func addPrecedences(p *problem.Problem, count int, random *rand.Rand) {
	route := random.Perm(len(p.Tasks))
	left := len(route) * (len(route) - 1) / 2
	for i, sender := range route {
		for _, receiver := range route[i+1:] {
			if random.IntN(left) < count-len(p.Precedence) {
				p.Precedence = append(p.Precedence,
					problem.Precedence{Sender: p.Tasks[sender].ID, Receiver: p.Tasks[receiver].ID})
			}
			left--
		}
	}
}

func addCosts(p *problem.Problem, model problem.CostModel, random *rand.Rand) {
	p.Cost = problem.Cost{Model: model, MoveWeight: &problem.Weight{Constant: 1, Share: 1}}
	switch model {
	case problem.Standby:
		p.Cost.MoveWeight = &problem.Weight{Constant: 0.05, Share: 0.2}
		p.Cost.JobWeight = &problem.Weight{Constant: 0.1}
	case problem.Dose:
		p.Cost = problem.Cost{Model: model, Speed: 1.5, Standoff: 5}
		for i := range p.Tasks {
			p.Tasks[i].Intensity, p.Tasks[i].WorkTime = float64(50+random.IntN(251)), float64(1+random.IntN(5))
		}
	case problem.Matrix:
		addMatrix(p, random)
	default:
		p.Cost.JobMetric = problem.Manhattan
	}
}

// addMatrix gives each move a detour of up to a fifth, which differs by direction.
func addMatrix(p *problem.Problem, random *rand.Rand) {
	points := []problem.Coordinates{p.Base}
	for i := range p.Tasks {
		t := &p.Tasks[i]
		points, t.Jobs = append(points, t.Points...), problem.SameJobs(len(t.Points))
		for j := range t.Jobs {
			t.Jobs[j].Cost = float64(radius + random.IntN(2*radius))
		}
	}
	for _, from := range points {
		row := make([]float64, len(points))
		for i, to := range points {
			row[i] = math.Round(distance(from, to) * (1 + random.Float64()/5))
		}
		p.Cost.Moves = append(p.Cost.Moves, row)
	}
}
