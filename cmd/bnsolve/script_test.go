package main

import (
	"context"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// In a script, "bnsolve [EXIT] ARGS" runs the command in this process, and checks its exit code. $ROOT is the repository.
func TestScripts(t *testing.T) {
	testscript.RunT(inTurn{t}, testscript.Params{
		Dir: "testdata/script",
		Setup: func(env *testscript.Env) error {
			env.Setenv("ROOT", root)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool,
			[]string){"bnsolve": func(ts *testscript.TestScript, _ bool, args []string) {
			want, err := strconv.Atoi(args[0])
			if err == nil {
				args = args[1:]
			}
			t.Chdir(ts.MkAbs("."))
			defer t.Chdir(root + "/cmd/bnsolve")
			if got := run(context.Background(), args, console{strings.NewReader(""), ts.Stdout(), ts.Stderr()}); got != want {
				ts.Fatalf("got exit %d, want %d", got, want)
			}
		}},
	})
}

// inTurn keeps the scripts from running in parallel, since they share the process's working folder.
type inTurn struct{ *testing.T }

func (inTurn) Parallel()     {}
func (inTurn) Verbose() bool { return testing.Verbose() }

func (t inTurn) Run(name string, script func(testscript.T)) {
	t.T.Run(name, func(t *testing.T) { script(inTurn{t}) })
}
