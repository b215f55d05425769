package forecast

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/pipeline/table"
)

// targetKey is the columns that identify what a row forecasts, and order those targets in time.
type targetKey []*table.Column

// chooseKey takes the time or date if every row has it, or else the origin. Where a model has
// several forecasts at one time or date, as of a day's durations, the origin tells them apart.
func (c *comparison) chooseKey(rows []int) (targetKey, error) {
	var key targetKey
	partial := ""
	for _, name := range []string{"time", "date", "origin"} {
		column := c.study.in.Find(name)
		if column == nil {
			continue
		}
		if slices.ContainsFunc(rows, column.Missing) {
			if slices.ContainsFunc(rows, func(row int) bool { return !column.Missing(row) }) {
				partial = name
			}
			continue
		}
		key = append(key, column)
		if !c.repeats(key, rows) {
			break
		}
	}
	if len(key) == 0 {
		return nil, fmt.Errorf("every forecast needs a time, a date or an origin, by which the models' targets are matched; the columns are %s",
			strings.Join(c.study.in.Names(), ", "))
	}
	if partial != "" && key[0].Name() == "origin" {
		c.note("some forecasts have no %s, so targets are matched by origin", partial)
	}
	return key, nil
}

// repeats reports whether some model has two rows with one key.
func (c *comparison) repeats(key targetKey, rows []int) bool {
	if c.study.model != nil {
		key = append(slices.Clip(key), c.study.model)
	}
	rows = slices.Clone(rows)
	slices.SortFunc(rows, key.compare)
	return len(key.targets(rows)) < len(rows)
}

func (k targetKey) compare(a, b int) int {
	for _, column := range k {
		if order := column.Compare(a, b); order != 0 {
			return order
		}
	}
	return 0
}

// targets divides sorted rows into runs with one key.
func (k targetKey) targets(rows []int) [][]int {
	var runs [][]int
	start := 0
	for end := 1; end <= len(rows); end++ {
		if end == len(rows) || k.compare(rows[start], rows[end]) != 0 {
			runs = append(runs, rows[start:end])
			start = end
		}
	}
	return runs
}

// covers reports whether a row has a value in every column of the key.
func (k targetKey) covers(row int) bool {
	return !slices.ContainsFunc(k, func(column *table.Column) bool { return column.Missing(row) })
}

func (k targetKey) describe(row int) string {
	var parts []string
	for _, column := range k {
		parts = append(parts, column.Name()+" "+column.Text(row))
	}
	return strings.Join(parts, ", ")
}
