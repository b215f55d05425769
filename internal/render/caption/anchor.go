package caption

import (
	"fmt"
	"regexp"

	"github.com/tickpaper/tickpaper/pipeline/stage"
)

// An Anchor is a parameter that gives the name in LaTeX's \label.
type Anchor string

var (
	safeAnchor     = regexp.MustCompile(`^[A-Za-z0-9:._/+-]*$`)
	unsafeInAnchor = regexp.MustCompile(`[^A-Za-z0-9.-]`)
)

// UnmarshalText implements encoding.TextUnmarshaler.
func (a *Anchor) UnmarshalText(text []byte) error {
	if !safeAnchor.Match(text) {
		return fmt.Errorf("a LaTeX label may hold only ASCII letters, digits and : . _ / + -, and %q has others", text)
	}
	*a = Anchor(text)
	return nil
}

// MarshalText implements encoding.TextMarshaler.
func (a Anchor) MarshalText() ([]byte, error) { return []byte(a), nil }

// For returns a task's \label: the anchor, or else the prefix and the task's name, followed by its labels' values.
func (a Anchor) For(task *stage.Task, prefix string) string {
	name := string(a)
	if name == "" {
		name = prefix + unsafeInAnchor.ReplaceAllString(task.Name(), "-")
	}
	for _, pair := range task.Labels() {
		name += "-" + unsafeInAnchor.ReplaceAllString(pair.Value, "-")
	}
	return name
}
