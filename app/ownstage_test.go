package app

import (
	"encoding/csv"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

// TestOwnModule builds a copy of the example module against this checkout, and runs it.
func TestOwnModule(t *testing.T) {
	root, err := filepath.Abs("..")
	dir := t.TempDir()
	requirements, modErr := os.ReadFile(filepath.Join(root, "go.mod"))
	sums, sumErr := os.ReadFile(filepath.Join(root, "go.sum"))
	err = errors.Join(err, modErr, sumErr, os.CopyFS(dir, os.DirFS(filepath.Join(root, "examples", "ownstage"))))
	own, ownErr := os.ReadFile(filepath.Join(dir, "go.mod"))
	// Taking over the requirements stands in for go mod tidy, which would need the network.
	_, required, _ := strings.Cut(string(requirements), "\nrequire")
	module := strings.Replace(string(own), "../..", strconv.Quote(root), 1) + "\nrequire" + required
	if err := errors.Join(err, ownErr, os.WriteFile(filepath.Join(dir, "go.mod"), []byte(module), 0o666), os.WriteFile(filepath.Join(dir, "go.sum"), sums, 0o666)); err != nil {
		t.Fatal(err)
	}
	call := func(want string, words ...string) string {
		t.Helper()
		command := exec.CommandContext(t.Context(), words[0], words[1:]...)
		command.Dir = dir
		out, err := command.CombinedOutput()
		if err != nil || !strings.Contains(string(out), want) {
			t.Fatalf("%v: %v; want %q in:\n%s", words, err, want, out)
		}
		return string(out)
	}
	program := filepath.Join(dir, "ownstage.exe")
	call("", "go", "build", "-buildvcs=false", "-ldflags=-s -w", "-o", program)
	call("done: 5 computed", program, "run", "experiment.yaml")
	call("under which a group is skipped", program, "stages", "test.dispersion")
	manifest, err := os.ReadFile(filepath.Join(dir, "results", "quick", "dispersion", "manifest.json"))
	if text := string(manifest); err != nil || !strings.Contains(text, "example.com/ownstage/dispersion") || strings.Contains(text, `"executable"`) {
		t.Errorf("the stage is not fingerprinted by its source: %v\n%s", err, text)
	}
	call("", program, "show", "experiment.yaml", "test", "--output", "test.csv")
	content, _ := os.ReadFile(filepath.Join(dir, "test.csv"))
	rows, err := csv.NewReader(strings.NewReader(string(content))).ReadAll()
	if err != nil || len(rows) != 3 {
		t.Fatalf("%v\n%s", err, content)
	}
	null, _ := strconv.ParseFloat(rows[1][4], 64)
	clustered, err := strconv.ParseFloat(rows[2][4], 64)
	if err != nil || !(null >= 0.001 && clustered <= 0.001) {
		t.Errorf("the test should reject for alpha = 0.15 only:\n%s", content)
	}
}
