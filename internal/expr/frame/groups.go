package frame

import (
	"slices"
	"strconv"

	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Firsts returns the first row of each group.
func Firsts(groups [][]int) []int {
	firsts := make([]int, len(groups))
	for g, rows := range groups {
		firsts[g] = rows[0]
	}
	return firsts
}

// Numbered gives each row the number of its group, counted from 0 in order of first appearance.
func Numbered(t *table.Table, names ...string) (numbers, firsts []int, err error) {
	groups, err := t.Groups(names...)
	numbers = make([]int, t.Len())
	for g, rows := range groups {
		for _, row := range rows {
			numbers[row] = g
		}
	}
	return numbers, Firsts(groups), err
}

// Places maps values written in a spec, in the form that c.Text gives them, to their first position
// in the list. So "0.50" finds 0.5 in a column of numbers.
func Places(c *table.Column, values []string) map[string]int {
	places := make(map[string]int, len(values))
	for i, value := range slices.Backward(values) {
		if x, err := strconv.ParseFloat(value, 64); err == nil && c.Kind() == table.Float {
			value = table.FormatFloat(x)
		}
		places[value] = i
	}
	return places
}
