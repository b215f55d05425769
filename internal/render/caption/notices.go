package caption

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/pipeline/table"
)

// A Warning is all the notices that have one text.
type Warning struct {
	Text  string
	About []table.Labels
}

// Warnings gathers the notices that may concern the given rows.
func Warnings(marks table.Marks, rows *table.Table) []Warning {
	var warnings []Warning
	place := map[string]int{}
	for _, notice := range marks.About(rows).Notices {
		i, known := place[notice.Text]
		if !known {
			i, place[notice.Text] = len(warnings), len(warnings)
			warnings = append(warnings, Warning{Text: notice.Text})
		}
		warnings[i].About = append(warnings[i].About, notice.Labels)
	}
	return warnings
}

// String words the warning, as in "the fit did not converge (symbol=IBM kbar=3)".
func (w Warning) String() string {
	var about []string
	for _, labels := range w.About {
		if len(labels) > 0 {
			about = append(about, labels.String())
		}
	}
	if len(about) == 0 {
		return w.Text
	}
	return w.Text + " (" + list(about, "; ") + ")"
}

// Concerns reports whether a row agrees with some notice on all the labels that the table holds.
func (w Warning) Concerns(t *table.Table, row int) bool {
	return slices.ContainsFunc(w.About, func(labels table.Labels) bool {
		return !slices.ContainsFunc(labels, func(label table.Label) bool {
			c := t.Find(label.Name)
			return c != nil && c.Text(row) != label.Value
		})
	})
}

func list(items []string, separator string) string {
	if len(items) <= maxListed {
		return strings.Join(items, separator)
	}
	return fmt.Sprintf("%s and %d more", strings.Join(items[:maxListed], separator), len(items)-maxListed)
}
