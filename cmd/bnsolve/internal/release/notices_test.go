package main

import (
	"runtime"
	"strings"
	"testing"
)

func TestNoticesNameWhatIsLinkedAndNothingElse(t *testing.T) {
	t.Chdir("../../../..")
	text, err := notices(runtime.GOOS, runtime.GOARCH)
	for words, wanted := range map[string]bool{
		"The Go standard library": true, "dgraph-io/badger/v4 v": true, "Apache License": true, "go-internal v": false,
	} {
		if err != nil || strings.Contains(string(text), words) != wanted {
			t.Errorf("%q: got the error %v, or its presence is not %v", words, err, wanted)
		}
	}
}
