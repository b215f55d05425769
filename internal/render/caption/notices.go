package caption

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/pipeline/stage"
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
			i = len(warnings)
			place[notice.Text] = i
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

// Concerned says which rows of t agree with a notice of each warning, on all the labels that t holds.
// It returns the warnings that concern every row, and for each row the others that concern it, by their places.
func Concerned(warnings []Warning, t *table.Table) (general []int, byRow [][]int) {
	index := rowIndex{table: t, byNames: map[string]map[string][]int{}}
	byRow = make([][]int, t.Len())
	for i, w := range warnings {
		if slices.ContainsFunc(w.About, func(labels table.Labels) bool { return len(index.rows(labels)) == t.Len() }) {
			general = append(general, i)
			continue
		}
		seen := map[string]bool{}
		for _, labels := range w.About {
			held := index.held(labels).String()
			if seen[held] {
				continue
			}
			seen[held] = true
			for _, row := range index.rows(labels) {
				if n := len(byRow[row]); n == 0 || byRow[row][n-1] != i {
					byRow[row] = append(byRow[row], i)
				}
			}
		}
	}
	return general, byRow
}

// A rowIndex finds rows by labels, and groups the table once for each set of names.
type rowIndex struct {
	table   *table.Table
	byNames map[string]map[string][]int
}

func (x rowIndex) held(labels table.Labels) table.Labels {
	return slices.DeleteFunc(slices.Clone(labels), func(l table.Label) bool { return !x.table.Has(l.Name) })
}

func (x rowIndex) rows(labels table.Labels) []int {
	var names, values []string
	for _, l := range x.held(labels) {
		names = append(names, l.Name)
		values = append(values, l.Value)
	}
	set := strings.Join(names, "\x00")
	if x.byNames[set] == nil {
		x.byNames[set] = x.grouped(names)
	}
	return x.byNames[set][strings.Join(values, "\x00")]
}

func (x rowIndex) grouped(names []string) map[string][]int {
	groups, _ := x.table.Groups(names...) // the table holds them
	byValues := make(map[string][]int, len(groups))
	values := make([]string, len(names))
	for _, rows := range groups {
		for k, name := range names {
			values[k] = x.table.Find(name).Text(rows[0])
		}
		byValues[strings.Join(values, "\x00")] = rows
	}
	return byValues
}

// A Publisher is a task that remembers its own warnings, to print them beside those of its input.
type Publisher struct {
	*stage.Task
	Own []string
}

// Warn is [stage.Task.Warn].
func (p *Publisher) Warn(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(p.Own, text) {
		p.Own = append(p.Own, text)
		p.Task.Warn("%s", text)
	}
}

func list(items []string, separator string) string {
	if len(items) <= maxListed {
		return strings.Join(items, separator)
	}
	return fmt.Sprintf("%s and %d more", strings.Join(items[:maxListed], separator), len(items)-maxListed)
}
