// Package suggest turns a mistyped name into advice.
//
// It is in no code fingerprint, so that rewording a hint reruns nothing. A stage may
// therefore use it in errors alone, never in its outputs or to choose what to do.
package suggest

import (
	"fmt"
	"strings"
)

const mostListed = 24

// Hint proposes the known name nearest to a wrong one, or lists the known names
// when none is near. It is worded to follow a semicolon.
func Hint(wrong string, known []string) string {
	if best := Nearest(wrong, known); best != "" {
		return fmt.Sprintf("did you mean %q?", best)
	}
	switch {
	case len(known) == 0:
		return "there are none to choose from"
	case len(known) > mostListed:
		return "choose from " + strings.Join(known[:mostListed], ", ") + ", ..."
	}
	return "choose from " + strings.Join(known, ", ")
}

// Nearest returns the known name within a few keystrokes of a wrong one, or "".
func Nearest(wrong string, known []string) string {
	typed := []rune(strings.ToLower(wrong))
	best, bestDistance := "", min(len(typed)/3+2, len(typed), 5)
	for _, name := range known {
		candidate := []rune(strings.ToLower(name))
		if gap := len(candidate) - len(typed); max(gap, -gap) >= bestDistance {
			continue
		}
		if d := distance(typed, candidate); d < bestDistance {
			best, bestDistance = name, d
		}
	}
	return best
}

// distance counts insertions, deletions, substitutions and swaps of neighbours.
func distance(a, b []rune) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range old {
		old[j] = j
	}
	for i := 1; i <= len(a); i++ {
		row[0] = i
		for j := 1; j <= len(b); j++ {
			substitute := old[j-1]
			if a[i-1] != b[j-1] {
				substitute++
			}
			row[j] = min(old[j]+1, row[j-1]+1, substitute)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], older[j-2]+1)
			}
		}
		older, old, row = old, row, older
	}
	return old[len(b)]
}
