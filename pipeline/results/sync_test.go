package results

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAWriteThatFailsCostsNoEarlierResult(t *testing.T) {
	dir := t.TempDir()
	say := func(text string) { t.Error(text) }
	if err := Sync(dir, []Content{{"a.tex", []byte("first")}, {"b.tex", []byte("first")}}, say); err != nil {
		t.Fatal(err)
	}
	unwritable := strings.Repeat("long", 100)
	if err := Sync(dir, []Content{{"a.tex", []byte("second")}, {unwritable, nil}}, say); err == nil {
		t.Fatal("a name of 400 letters was written")
	}
	for _, name := range []string{"a.tex", "b.tex"} {
		if got, err := os.ReadFile(filepath.Join(dir, name)); string(got) != "first" {
			t.Errorf("%s holds %q: %v", name, got, err)
		}
	}
}
