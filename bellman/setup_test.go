package bellman

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/bnsolve/bnsolve/bellman/internal/sample"
	"github.com/bnsolve/bnsolve/problem"
)

func TestBestTrackAndBestStepsEqualThePlainOnes(t *testing.T) {
	for seed := range 150 {
		c := sample.Draw(seed, sample.Shape{Tasks: 4, Points: 14})
		c.Problem.Precedence = nil
		for task := 1; task < len(c.Problem.Tasks); task++ { // a chain, so the optimum is a track
			c.Problem.Precedence = append(c.Problem.Precedence,
				problem.Precedence{Sender: fmt.Sprint(task), Receiver: fmt.Sprint(task + 1)})
		}
		model, err := problem.Compile(c.Problem)
		if err != nil {
			t.Fatal(err)
		}
		var route []int
		for at := model.Start(0); at.Pending.Len() > 0; {
			task := model.Order.Next(at.Pending)[0]
			all, _ := model.Steps(at, task)
			best, _ := model.BestSteps(at, task)
			for _, got := range best {
				if slices.ContainsFunc(all, func(s problem.Step) bool { return s.Exit == got.Exit && s.Cost < got.Cost }) ||
					!slices.Contains(all, got) {
					t.Fatalf("seed %d: %+v is not the best step to its exit", seed, got)
				}
			}
			route, at = append(route, task), at.After(best[0])
		}
		limit := math.Inf(1)
		if c.Problem.Objective != problem.Sum {
			limit = c.Optimum(false, limit)
		}
		want := c.Optimum(true, limit*(1+1e-12))
		switch tour, err := model.BestTrack(route); {
		case math.IsInf(want, 1) != (err != nil):
			t.Errorf("seed %d: got %v, want the total %v", seed, err, want)
		case err == nil && (!sample.Near(tour.Total(), want) || tour.Bottleneck() > limit*(1+1e-12)):
			t.Errorf("seed %d: got the total %v and the bottleneck %v, want %v and %v",
				seed, tour.Total(), tour.Bottleneck(), want, limit)
		}
	}
}

// Each way of pricing two large tasks is stopped at its thousandth question, and must then leave most of the rest unasked.
func TestEndedContextEndsThePricingOfLargeTasks(t *testing.T) {
	const points = 400
	for name, work := range map[string]func(context.Context, *problem.Problem) error{
		"table": func(ctx context.Context, p *problem.Problem) error {
			_, err := Solve(ctx, p, t.TempDir(), Options{})
			return err
		},
		"search": func(ctx context.Context, p *problem.Problem) error {
			_, err := Solve(ctx, p, t.TempDir(), Options{Method: Search})
			return err
		},
		"track": func(ctx context.Context, p *problem.Problem) error {
			model, _ := problem.Compile(p)
			_, err := model.BestTrackContext(ctx, []int{0, 1})
			return err
		},
	} {
		ctx, cancel := context.WithCancel(t.Context())
		var asked atomic.Int64
		p := &problem.Problem{Tasks: []problem.Task{{PointCount: points}, {PointCount: points}}}
		p.Cost.Funcs = &problem.Funcs{Name: "counted", Move: func(from, to problem.Point, _ problem.Pending) float64 {
			if asked.Add(1) >= 1000 {
				cancel()
				runtime.Gosched()
			}
			return float64(from.Index ^ to.Index)
		}}
		if err := work(ctx, p); !errors.Is(err, context.Canceled) || asked.Load() > points*points/2 {
			t.Errorf("%s: got %v after %d questions", name, err, asked.Load())
		}
		cancel()
	}
}
