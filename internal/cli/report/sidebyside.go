package report

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/pipeline/results"
)

// sideBySide lays a comparison out like its table, with a row of ours under each published one.
type sideBySide struct {
	RowKeys, ColumnKeys []string
	// Columns holds each column's values of those keys.
	Columns [][]string
	Rows    []pairedRow
}

type pairedRow struct {
	Values []string // of the row's keys
	Cells  []*cell  // nil where the paper has none
}

// columnsOf returns the keys that head the columns of a node's table. The node may be nil.
func columnsOf(n *results.Node) []string {
	var params struct{ Columns []string }
	if n != nil && n.Stage == "tabulate" && len(n.Cells) > 0 {
		_ = json.Unmarshal(n.Cells[0].Params, &params) // without them, the keys are chosen by their number of values
	}
	return params.Columns
}

// columnKeys returns those of the wanted keys that the cells have, or else the last keys that give few columns.
func (l cellList) columnKeys(wanted []string) []string {
	const mostColumns = 12
	keys := slices.DeleteFunc(slices.Clone(wanted), func(key string) bool { return !slices.Contains(l.Keys, key) })
	if len(keys) > 0 {
		return keys
	}
	for _, key := range slices.Backward(l.Keys) {
		more := append([]string{key}, keys...)
		if heads, _ := l.group(more); len(heads) <= mostColumns && len(more) < len(l.Keys) {
			keys = more
		}
	}
	return keys
}

// group returns the distinct values of some keys in the order of the cells, and each cell's place among them.
func (l cellList) group(keys []string) (heads [][]string, places []int) {
	known := map[string]int{}
	for _, c := range l.Cells {
		values := make([]string, len(keys))
		for i, key := range keys {
			values[i] = c.Values[key]
		}
		name := strings.Join(values, ";")
		if _, seen := known[name]; !seen {
			known[name] = len(heads)
			heads = append(heads, values)
		}
		places = append(places, known[name])
	}
	return heads, places
}

func (l cellList) sideBySide(wantedColumns []string) sideBySide {
	columnKeys := l.columnKeys(wantedColumns)
	s := sideBySide{RowKeys: slices.DeleteFunc(slices.Clone(l.Keys), func(key string) bool { return slices.Contains(columnKeys, key) })}
	columnHeads, columns := l.group(columnKeys)
	s.ColumnKeys = columnKeys
	s.Columns = columnHeads
	rowHeads, rows := l.group(s.RowKeys)
	for _, values := range rowHeads {
		s.Rows = append(s.Rows, pairedRow{values, make([]*cell, len(columnHeads))})
	}
	for i := range l.Cells {
		s.Rows[rows[i]].Cells[columns[i]] = &l.Cells[i]
	}
	return s
}
