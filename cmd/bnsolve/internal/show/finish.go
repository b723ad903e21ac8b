package show

import "github.com/bnsolve/bnsolve/problem"

// HasFinish reports whether the tour's finish is shown as a step of its own.
func HasFinish(model *problem.Model, tour *problem.Tour) bool {
	return model.Problem.Finish != problem.FinishAnywhere || tour.Finish > 0
}
