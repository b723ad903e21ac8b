package format_test

import (
	"math"
	"strings"
	"testing"

	"github.com/bnsolve/bnsolve/problem"
	"github.com/bnsolve/bnsolve/problem/format"
)

var forbidden = math.Inf(1)

// samples has one clean file of each format.
var samples = map[string]string{
	"json": `{
  "name": "café",
  "base": [0, 0],
  "precedence": [["pump", 7]],
  "tasks": [
    {"id": "pump", "points": [[9, 0], [11, 0.5]]},
    {"id": 7, "center": [20, 5], "points": [[19, 5], [21, 5]], "jobs": [[1, 2]]}
  ]
}
`,
	"tsp": `NAME: café
TYPE: TSP
DIMENSION: 3
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 4
3 6.5 0
EOF
`,
	"sop": `NAME: café
TYPE: SOP
DIMENSION: 4
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: FULL_MATRIX
EDGE_WEIGHT_SECTION
4
0 4 2 1000000
-1 0 -1 5
-1 6 0 7
-1 -1 -1 0
EOF
`,
	"bare": `4
0 4 2 1000000
-1 0 -1 5
-1 6 0 7
-1 -1 -1 0
`,
	"pcgtsp": `NAME: café
TYPE: PCGTSP
DIMENSION: 5
GROUPS: 3
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: FULL_MATRIX
NODE_WEIGHT_SECTION:
0.5 1.5 0 0 2
EDGE_WEIGHT_SECTION
0 0 -1 -1 3.25
0 0 -1 -1 4.25
5 6 0 0 7
8 9 0 0 10
-1 -1 11 -1 0
NODE_GROUP_SECTION
1 1 2 -1
2 3 4 -1
3 5 -1
START_GROUP_SECTION
2
EOF
`,
	"pcglns": `NAME: café
TYPE: PCGLNS
DIMENSION: 4
GTSP_SETS: 3
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: FULL_MATRIX
EDGE_WEIGHT_SECTION
0 0 2 3
0 0 5 6
7 8 0 9
10 11 12 0
GTSP_SET_SECTION
1 1 2 -1
2 3 -1
3 4 -1
GTSP_SET_ORDERING
3 1 -1
EOF
`,
	"csv": `task,x,y
base,0,0
café,1.5,2
café,1200.25,2
valve,-3,4
`,
}

func read(text string, options format.Options) (*problem.Problem, error) {
	return format.Read(strings.NewReader(text), "input", options)
}

func mustRead(t *testing.T, text string) *problem.Problem {
	t.Helper()
	p, err := read(text, format.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func mustCompile(t *testing.T, p *problem.Problem) *problem.Model {
	t.Helper()
	model, err := problem.Compile(p)
	if err != nil {
		t.Fatal(err)
	}
	return model
}

// edited returns a sample with one piece replaced.
func edited(sample, old, replacement string) string {
	if !strings.Contains(samples[sample], old) {
		panic("the sample " + sample + " has no " + old)
	}
	return strings.Replace(samples[sample], old, replacement, 1)
}
