package cli

import (
	"archive/zip"
	"os"
	"testing"
)

// TestStoredFormatsStillOpen unpacks a project that an earlier release ran. Never write that file again.
func TestStoredFormatsStillOpen(t *testing.T) {
	stored, err := zip.OpenReader("testdata/format-1.zip")
	if err != nil {
		t.Fatal(err)
	}
	defer stored.Close()
	p := newProject(t, "")
	p.must(os.Remove("e.yaml"))
	p.must(os.CopyFS(".", stored))
	p.contains(p.call(0, "verify --cache cache"), "verified: 7 cached tables, 12 results, 0 tasks recomputed, 0 faults")
	p.contains(p.call(0, "gc --cache cache"), "removed 0 files")
	p.contains(p.call(0, "run e.yaml --cache cache"), "0 skipped, 0 failed")
	if exists("results/quick/stored/set-aside") {
		t.Error("the stored results were taken for somebody else's files")
	}
}
