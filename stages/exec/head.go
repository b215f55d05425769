package exec

import (
	"errors"
	"io"
	"slices"

	"github.com/tickpaper/tickpaper/internal/ingest/cells"
)

// head is what the first rows of a script's file show.
type head struct {
	names []string
	// typed means that the file states its columns' types.
	typed bool
	// stamps holds the first time of each column that has one.
	stamps map[string]cells.Stamp
	// padded marks the columns that have a number with leading zeros.
	padded map[string]bool
}

func readHead(source cells.Source) (head, error) {
	reader, err := source.Open(outputOptions)
	if err != nil {
		return head{}, err
	}
	defer reader.Close()
	h := head{names: slices.Clone(reader.Names), typed: reader.Types != nil, stamps: map[string]cells.Stamp{}, padded: map[string]bool{}}
	batch, err := reader.Next()
	if errors.Is(err, io.EOF) {
		return h, nil
	}
	if err != nil {
		return head{}, err
	}
	for column, name := range h.names {
		h.scan(batch, column, name)
	}
	return h, nil
}

func (h head) scan(batch *cells.Batch, column int, name string) {
	first := true
	for row := range batch.Len() {
		cell := batch.Cell(row, column)
		if cells.IsMissing(cell) {
			continue
		}
		if cell[0] == '0' && padded.Match(cell) {
			h.padded[name] = true
		}
		if !first {
			continue
		}
		first = false
		if stamp, ok := cells.ParseStamp(cell, cells.MonthFirst); ok && stamp.HasDate {
			h.stamps[name] = stamp
		}
	}
}
