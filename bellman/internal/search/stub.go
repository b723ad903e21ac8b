package search

import (
	"context"
	"github.com/bnsolve/bnsolve/problem"
)

type Standing struct {
	Tour         *problem.Tour
	Value, Bound float64
}

func (s Standing) Closed() bool { return s.Bound >= s.Value }

type Search struct{}

func New(*problem.Model, problem.Objective, float64, Standing) *Search { return nil }
func (*Search) Run(context.Context, int, int64) error                  { return nil }
func (*Search) Standing() Standing                                     { return Standing{} }
func LeastBudget(*problem.Model) int64                                 { return 0 }
