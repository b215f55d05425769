package cells

import (
	"net/url"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Partition is a folder such as symbol=AAPL, which stands for a column of the files below it.
type Partition struct{ Name, Value string }

// IsPartition tells whether a folder is named as a column and its value.
func IsPartition(folder string) bool { return strings.Index(folder, "=") > 0 }

// Partitions returns the columns that the source's folders stand for.
func (s Source) Partitions() []Partition {
	var partitions []Partition
	for folder := range strings.SplitSeq(s.Folder, "/") {
		if !IsPartition(folder) {
			continue
		}
		name, value, _ := strings.Cut(folder, "=")
		if value == "__HIVE_DEFAULT_PARTITION__" || value == "NULL" {
			value = ""
		}
		partitions = append(partitions, Partition{unescaped(name), unescaped(value)})
	}
	return partitions
}

func unescaped(text string) string {
	if plain, err := url.PathUnescape(text); err == nil {
		return plain
	}
	return text
}

// addPartitions appends the folders' columns, but for those that the file holds too.
func (r *Reader) addPartitions() {
	if r.Names == nil {
		return
	}
	stored := Batch{width: r.Width}
	var values []string
	for _, partition := range r.Source.Partitions() {
		if slices.ContainsFunc(r.Names, func(name string) bool { return strings.EqualFold(name, partition.Name) }) {
			continue
		}
		values = append(values, partition.Value)
		r.Names = append(r.Names, partition.Name)
		if r.Types != nil {
			r.Types = append(r.Types, Type{Kind: table.String})
		}
	}
	if values == nil {
		return
	}
	r.Width = len(r.Names)
	fillStored := r.fill
	r.fill = func(b *Batch) error {
		if err := fillStored(&stored); err != nil {
			return err
		}
		b.widen(&stored, values)
		return nil
	}
}

// widen fills the batch with another's rows, each followed by the same further cells.
func (b *Batch) widen(narrow *Batch, values []string) {
	b.reset(b.text[:0])
	b.Lines = append(b.Lines, narrow.Lines...)
	b.Faults = narrow.Faults
	b.held = narrow.held
	for row := range narrow.Len() {
		for column := range narrow.width {
			if narrow.heldIn(column) == nil {
				b.text = append(b.text, narrow.Cell(row, column)...)
			}
			b.endCell()
		}
		for _, value := range values {
			b.text = append(b.text, value...)
			b.endCell()
		}
	}
}
