package main

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

var licenceName = regexp.MustCompile(`(?i)^(licen[cs]e|copying|notice|patents)`)

// notices returns the licences of Go and of each module that is linked for a platform. A module without one is an error.
func notices(system, arch string) ([]byte, error) {
	const layout = "{{with .Module}}{{if not .Main}}{{.Path}} {{.Version}}\t{{.Dir}}\t{{$.Dir}}\n{{end}}{{end}}"
	listed, err := goFor(system, arch, "list", "-deps", "-f", layout, "./cmd/bnsolve").Output()
	if err != nil {
		return nil, err
	}
	goRoot, err := goFor(system, arch, "env", "GOROOT").Output()
	if err != nil {
		return nil, err
	}
	folders := map[string][]string{"The Go standard library": {strings.TrimSpace(string(goRoot))}}
	for line := range strings.Lines(string(listed)) {
		if fields := strings.Split(strings.TrimSpace(line), "\t"); len(fields) == 3 {
			folders[fields[0]] = append(folders[fields[0]], fields[1:]...) // a package may have a licence of its own
		}
	}
	text := []byte("bnsolve is linked with the following software.\n")
	for _, name := range slices.Sorted(maps.Keys(folders)) {
		licences, err := licencesIn(slices.Compact(slices.Sorted(slices.Values(folders[name]))))
		if err != nil || licences == nil {
			return nil, fmt.Errorf("the licence of %s: %w", name, cmp.Or(err, os.ErrNotExist))
		}
		text = fmt.Appendf(text, "\n%s\n%s\n%s", name, strings.Repeat("=", len(name)), licences)
	}
	return text, nil
}

func licencesIn(folders []string) (text []byte, err error) {
	for _, folder := range folders {
		entries, err := os.ReadDir(folder)
		if err != nil {
			return nil, err
		}
		for _, entry := range entries {
			if entry.IsDir() || !licenceName.MatchString(entry.Name()) || filepath.Ext(entry.Name()) == ".go" {
				continue
			}
			licence, err := os.ReadFile(filepath.Join(folder, entry.Name()))
			if err != nil {
				return nil, err
			}
			text = fmt.Appendf(text, "\n%s\n", licence)
		}
	}
	return text, nil
}
