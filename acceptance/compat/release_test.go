//go:build acceptance

// Package compat holds this tree against every release: what was written for one still runs,
// and what one stored still opens. See make test-compat.
package compat

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

var root, _ = filepath.Abs("../..")

// A version is a source tree with its program in bin.
type version struct{ dir string }

var today = version{root}

func (v version) path(elements ...string) string {
	return filepath.Join(v.dir, filepath.Join(elements...))
}

// tickpaper runs the version's program in a folder.
func (v version) tickpaper(t *testing.T, dir string, args ...string) string {
	t.Helper()
	return call(t, dir, v.path("bin", "tickpaper"), args...)
}

func call(t *testing.T, dir, program string, args ...string) string {
	t.Helper()
	command := exec.CommandContext(t.Context(), program, args...)
	command.Dir = dir
	output, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%s %v: %v\n%s", program, args, err, output[max(0, len(output)-4000):])
	}
	return string(output)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// eachRelease runs a check on every commit in releases.txt. Their builds are kept in bin/released.
func eachRelease(t *testing.T, check func(*testing.T, version)) {
	list, err := os.ReadFile("releases.txt")
	must(t, err)
	commits := strings.Fields(string(list))
	if len(commits) == 0 {
		t.Fatal("releases.txt names no commit")
	}
	for _, commit := range commits {
		t.Run(commit[:7], func(t *testing.T) { check(t, build(t, commit)) })
	}
}

func build(t *testing.T, commit string) version {
	released := version{today.path("bin", "released", commit[:7])}
	if _, err := os.Stat(released.path("bin", "tickpaper")); err == nil {
		return released
	}
	must(t, os.MkdirAll(released.dir, 0o777))
	source := filepath.Join(t.TempDir(), "source.tar")
	call(t, root, "git", "archive", "--output", source, commit)
	call(t, released.dir, "tar", "-xf", source)
	call(t, released.dir, "go", "build", "-buildvcs=false", "-o", "bin/tickpaper", ".")
	return released
}

// keepsAll reports each name of a release that today lacks.
func keepsAll(t *testing.T, released, current map[string]bool) {
	t.Helper()
	if len(released) == 0 {
		t.Fatal("found nothing in the release to compare")
	}
	for name := range released {
		if !current[name] {
			t.Errorf("gone: %s", name)
		}
	}
	t.Logf("%d released, %d today", len(released), len(current))
}
