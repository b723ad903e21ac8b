package tsplib

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/bnsolve/bnsolve/problem"
	"github.com/bnsolve/bnsolve/problem/format/internal/source"
)

var shortHeader = regexp.MustCompile(
	`(?i)^(?:\s*(?:#|//|%|COMMENT\b|NAME\b).*\n)*\s*N\s*:\s*(\d+)\s+M\s*:\s*(\d+)(\s+(Symmetric|Triangle)\s*:\s*\w+)*`)

// IsShortGTSP reports whether the source begins with the counts N and M, perhaps after comments.
func IsShortGTSP(s *source.Source) bool {
	return shortHeader.MatchString(s.Head())
}

// ReadShortGTSP reads N, M, a line for each set, and the matrix. A set's line begins with its
// number, as GLNS has it, or with its size, as Gutin and Karapetyan's library has.
func ReadShortGTSP(src *source.Source) (*problem.Problem, error) {
	header := shortHeader.FindStringSubmatch(src.Text)
	n, err := readCount(&entry{src, "N", header[1], 1}, "a number of nodes", problem.MaxMatrixPoints)
	if err != nil {
		return nil, err
	}
	count, err := readCount(&entry{src, "M", header[2], 1}, "a number of sets", min(n, problem.MaxTasks+1))
	if err != nil {
		return nil, err
	}
	rest, firstLine := src.Text[len(header[0]):], src.LineAt(len(header[0]))
	var lines [][]string // an empty line keeps its place, for messages
	bySize := true
	for sets := 0; sets < count && rest != ""; {
		var line string
		line, rest, _ = strings.Cut(rest, "\n")
		words := slices.DeleteFunc(strings.Fields(line), func(word string) bool { return word == "-1" })
		lines = append(lines, words)
		if len(words) > 0 {
			sets, bySize = sets+1, bySize && words[0] == strconv.Itoa(len(words)-1)
		}
	}
	var sets strings.Builder
	number := 0
	for _, words := range lines {
		if len(words) > 0 {
			number++
			if bySize {
				words[0] = strconv.Itoa(number)
			}
			fmt.Fprint(&sets, strings.Join(words, " "), " -1")
		}
		sets.WriteByte('\n')
	}
	g := graph{closed: true, nodeWeights: make([]float64, n)}
	if err := g.readMembers(&entry{src, "the sets", sets.String(), firstLine}, count, n); err != nil {
		return nil, err
	}
	g.startAtSmallest()
	if g.weights, err = readMatrix(&entry{src, "the matrix", withoutEOF(rest), firstLine + len(lines)}, layouts["FULL_MATRIX"],
		n, true); err != nil {
		return nil, err
	}
	g.checkWeights(src, "GTSP")
	return g.problem(src)
}
