package verbs

import (
	"cmp"
	"slices"
	"sort"

	"github.com/tickpaper/tickpaper/internal/expr/frame"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// matchRows numbers the left rows by their keys, and lists the right rows under each number.
func matchRows(keys *table.Table, names []string, leftRows, rightRows int) (groupOf []int, matches [][]int) {
	groupOf, count := make([]int, leftRows+rightRows), 1
	if len(names) > 0 {
		var firsts []int
		groupOf, firsts, _ = frame.Numbered(keys, names...) // stackKeys found the names
		count = len(firsts)
	}
	matches = make([][]int, count)
	for row, group := range groupOf[leftRows:] {
		matches[group] = append(matches[group], row)
	}
	return groupOf[:leftRows], matches
}

// warnOfMissingKeys is for a join that drops the left rows with no match.
func warnOfMissingKeys(task *stage.Task, keys *table.Table, groupOf []int, matches [][]int) {
	var unmatched []int
	for row, group := range groupOf {
		if len(matches[group]) == 0 {
			unmatched = append(unmatched, row)
		}
	}
	for _, key := range keys.Columns() {
		lost := 0
		for _, row := range unmatched {
			if key.Missing(row) {
				lost++
			}
		}
		if frame.Many(lost, len(groupOf)) {
			frame.WarnOfLoss(task, "the key "+key.Name())
		}
	}
}

// joinIndices is the number of working arrays that a join needs beside its result.
const joinIndices = 2

// pairCount returns the number of matching pairs, unless they outnumber the left rows and cannot fit.
func pairCount(task *stage.Task, groupOf []int, matches [][]int, columns int) (int, error) {
	var size float64
	for _, group := range groupOf {
		size += float64(len(matches[group]))
	}
	if size <= float64(len(groupOf)) {
		return int(size), nil
	}
	return int(size), cmp.Or(checkRows(size), task.CheckSize(size, float64(columns+joinIndices)))
}

// pairs lists the rows to combine, of which size match; -1 stands for no row.
func (p joinParams) pairs(groupOf []int, matches [][]int, size int) (leftRows, rightRows []int) {
	leftRows, rightRows = make([]int, 0, size), make([]int, 0, size)
	add := func(left, right int) {
		leftRows = append(leftRows, left)
		rightRows = append(rightRows, right)
	}
	matched := make([]bool, len(matches))
	for row, group := range groupOf {
		matched[group] = true
		for _, match := range matches[group] {
			add(row, match)
		}
		if len(matches[group]) == 0 && (p.How == "left" || p.How == "full") {
			add(row, -1)
		}
	}
	for group, rows := range matches {
		if p.How != "full" || matched[group] {
			continue
		}
		for _, row := range rows {
			add(-1, row)
		}
	}
	return leftRows, rightRows
}

// takeLeft takes the left rows. In a full join, rows with no left side get their keys from the right.
func takeLeft(left, keys *table.Table, leftRows, rightRows []int, full bool) *table.Table {
	taken := left.Take(leftRows)
	if !full {
		return taken
	}
	rows := slices.Clone(leftRows)
	for i, row := range rows {
		if row < 0 {
			rows[i] = left.Len() + rightRows[i]
		}
	}
	return taken.With(keys.Take(rows).Columns()...)
}

// nearest finds each left row's as-of match on the stacked key.
func (p joinParams) nearest(key *table.Column, groupOf []int, matches [][]int) []int {
	offset := len(groupOf)
	for g, rows := range matches {
		matches[g] = slices.DeleteFunc(rows, func(row int) bool { return key.Missing(offset + row) })
		slices.SortStableFunc(matches[g], func(i, j int) int { return key.Compare(offset+i, offset+j) })
	}
	found := make([]int, offset)
	for row, group := range groupOf {
		rows := matches[group]
		i := sort.Search(len(rows), func(i int) bool {
			order := key.Compare(offset+rows[i], row)
			return order > 0 || order == 0 && p.Forward != p.Strict
		})
		if !p.Forward {
			i--
		}
		found[row] = -1
		if 0 <= i && i < len(rows) && !key.Missing(row) {
			found[row] = rows[i]
		}
	}
	return found
}
