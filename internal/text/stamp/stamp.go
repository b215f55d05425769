// Package stamp names a run's settings in the first lines of a LaTeX file. A stage cannot do so,
// since its output depends only on its own parameters and inputs; it leaves a line for the runner to complete.
package stamp

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"
)

// Line starts a file that is to be stamped.
const Line = "% Made by tickpaper.\n"

// Settings are those of a run.
type Settings struct {
	Experiment, Profile string
	Seed                int64
	Params              map[string]string
}

// Apply puts the settings in place of a file's first line, if that is [Line].
// It leaves out values that may be paths, which would differ between copies of a project.
func (s Settings) Apply(node string, file []byte) []byte {
	rest, wanted := bytes.CutPrefix(file, []byte(Line))
	if !wanted {
		return file
	}
	head := comment(fmt.Sprintf("Made by tickpaper: experiment %s, node %s, profile %s, seed %d.", s.Experiment, node, s.Profile, s.Seed))
	for _, name := range slices.Sorted(maps.Keys(s.Params)) {
		value := s.Params[name]
		if strings.ContainsAny(value, `/\`) {
			value = "(see manifest.json)"
		}
		head += comment("  " + name + ": " + value)
	}
	return append([]byte(head), rest...)
}

// comment keeps text on one line, beyond which TeX would run it.
func comment(text string) string {
	return "% " + strings.Join(strings.FieldsFunc(text, unicode.IsControl), " ") + "\n"
}
