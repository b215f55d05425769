package cli

import (
	"archive/zip"
	"os"
	"testing"
)

// TestStoredFormatsStillOpen unpacks a project in each format that a release wrote. Never write those files again.
func TestStoredFormatsStillOpen(t *testing.T) {
	for archive, verified := range map[string]string{
		"format-1.zip": "7 cached tables, 12 results",
		"format-2.zip": "8 cached tables, 14 results",
	} {
		t.Run(archive, func(t *testing.T) { openStored(t, archive, verified) })
	}
}

func openStored(t *testing.T, archive, verified string) {
	stored, err := zip.OpenReader("testdata/" + archive)
	if err != nil {
		t.Fatal(err)
	}
	defer stored.Close()
	p := newProject(t, "")
	p.must(os.Remove("e.yaml"))
	p.must(os.CopyFS(".", stored))
	p.contains(p.call(0, "verify --cache cache"), "verified: "+verified+", 0 tasks recomputed, 0 faults")
	p.contains(p.call(0, "gc --cache cache"), "removed 0 files")
	p.contains(p.call(0, "run e.yaml --cache cache"), "0 skipped, 0 failed")
	p.contains(p.read("cache/format"), "tickpaper cache 2")
	p.contains(p.call(0, "verify --cache cache"), " 0 faults")
	if exists("results/quick/stored/set-aside") {
		t.Error("the stored results were taken for somebody else's files")
	}
}
