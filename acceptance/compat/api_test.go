//go:build acceptance

package compat

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

const module = "github.com/tickpaper/tickpaper"

func TestGoAPIIsCompatible(t *testing.T) {
	apidiff := os.Getenv("APIDIFF")
	if apidiff == "" {
		t.Fatal("APIDIFF must name the apidiff program; run make test-compat")
	}
	current := filepath.Join(t.TempDir(), "today")
	call(t, root, apidiff, "-m", "-w", current, module)
	eachRelease(t, func(t *testing.T, released version) {
		old := filepath.Join(t.TempDir(), "released")
		call(t, released.dir, apidiff, "-m", "-w", old, module)
		for line := range strings.Lines(call(t, root, apidiff, "-m", "-incompatible", old, current)) {
			change, listed := strings.CutPrefix(strings.TrimSpace(line), "- ")
			if listed && !onlyMoved(change) {
				t.Error(change)
			}
		}
	})
}

var (
	changedType     = regexp.MustCompile(`: changed from (.*) to (.*)$`)
	internalPackage = regexp.MustCompile(regexp.QuoteMeta(module) + `/internal/[a-z/]+\.`)
)

// onlyMoved reports whether a signature differs only in the internal package that holds one of its types.
// No program outside the module can name that package.
func onlyMoved(change string) bool {
	types := changedType.FindStringSubmatch(change)
	if types == nil || types[1] == types[2] {
		return false
	}
	return internalPackage.ReplaceAllString(types[1], "") == internalPackage.ReplaceAllString(types[2], "")
}
