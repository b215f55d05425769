package task

import (
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// narrowFrom is the size in bytes of an input that is worth narrowing. A smaller
// one keeps its columns, which an error about a misspelt name can then suggest.
const narrowFrom = 1 << 20

// Wanted lists the columns that a task keeps of a port: those that its stage names, its
// labels and its axes. It is nil for all.
func Wanted(cell *plan.Cell, port string, parts []Part, labels plan.Labels, axes Axes) []string {
	var size int64
	for _, part := range parts {
		size += part.Bytes
	}
	if cell.Bound.Columns == nil || size < narrowFrom {
		return nil
	}
	named := cell.Bound.Columns(port)
	if named == nil {
		return nil
	}
	wanted := slices.Concat(named, axes.Columns)
	for _, label := range labels {
		wanted = append(wanted, label.Name)
	}
	return wanted
}

// isWanted ignores letter case, as Table.Column does.
func isWanted(name string, wanted []string) bool {
	return slices.ContainsFunc(wanted, func(other string) bool { return strings.EqualFold(name, other) })
}

// Narrow keeps the wanted columns of a table, and those by which its notices find their rows.
func Narrow(t *table.Table, wanted []string) *table.Table {
	wanted = slices.Clip(wanted)
	for _, notice := range t.Marks().Notices {
		for _, label := range notice.Labels {
			wanted = append(wanted, label.Name)
		}
	}
	unwanted := keep(t.Names(), func(name string) bool { return !isWanted(name, wanted) })
	if len(unwanted) == len(t.Names()) { // it would lose its rows
		return t
	}
	return t.Without(unwanted...)
}

// BytesOf estimates the size of the wanted columns, or for nil of all.
func (p Part) BytesOf(wanted []string) int64 {
	if wanted == nil || len(p.Columns) == 0 {
		return p.Bytes
	}
	kept := keep(p.Columns, func(name string) bool { return isWanted(name, wanted) })
	return p.Bytes * int64(len(kept)) / int64(len(p.Columns))
}
