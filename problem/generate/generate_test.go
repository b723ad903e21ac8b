package generate

import (
	"reflect"
	"testing"

	"github.com/bnsolve/bnsolve/problem"
)

func TestInstanceHasTheChosenSizesAndFollowsItsSeed(t *testing.T) {
	for _, spec := range []Spec{
		{Tasks: 1, Points: 1}, {Tasks: 8, Points: 3, Precedences: 28, Model: problem.Dose},
		{Tasks: 300, Points: 2, Precedences: 40, Model: problem.Matrix, Seed: 9},
	} {
		p, err := Disks(spec)
		if err != nil {
			t.Fatal(err)
		}
		if _, err := problem.Compile(p); err != nil || len(p.Tasks) != spec.Tasks || len(p.Tasks[0].Points) != spec.Points ||
			len(p.Precedence) != spec.Precedences {
			t.Errorf("%+v: got %d tasks and %d precedences, and %v", spec, len(p.Tasks), len(p.Precedence), err)
		}
		again, _ := Disks(spec)
		spec.Seed++
		if other, _ := Disks(spec); !reflect.DeepEqual(again, p) || reflect.DeepEqual(other.Tasks, p.Tasks) {
			t.Errorf("%+v: the seed does not decide the instance", spec)
		}
	}
}

func TestImpossibleSizesAreRefused(t *testing.T) {
	for _, spec := range []Spec{
		{Points: 1}, {Tasks: 3}, {Tasks: 3, Points: 1, Precedences: 4}, {Tasks: 4000, Points: 1000},
		{Tasks: 3, Points: 1, Model: problem.Custom},
	} {
		if _, err := Disks(spec); err == nil {
			t.Errorf("%+v is accepted", spec)
		}
	}
}
