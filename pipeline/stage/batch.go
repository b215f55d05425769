package stage

import (
	"maps"
	"slices"
	"time"

	"github.com/tickpaper/tickpaper/pipeline/table"
)

// StepRows is the least number of rows that is worth a step or a part of its own.
const StepRows = 8192

// Batch is one day, or a run of days that have few rows.
type Batch struct {
	Days Range
	// Parts are those with rows on these days, by port.
	Parts map[string][]Part
	// Exact means that they have no other rows.
	Exact bool
}

// Name words the batch's days.
func (b Batch) Name() string {
	const secondsPerDay = 86400
	text := func(day int64) string { return time.Unix(day*secondsPerDay, 0).UTC().Format(time.DateOnly) }
	if b.Days.From == b.Days.To {
		return text(b.Days.From)
	}
	return text(b.Days.From) + " to " + text(b.Days.To)
}

// Batches divides the days that parts span, in order. days gives a part's first and last.
func Batches(parts map[string][]Part, days func(Part) Range) []Batch {
	rowsFrom := map[int64]int{}
	for _, port := range parts {
		for _, part := range port {
			rowsFrom[days(part).From] += part.Rows
		}
	}
	var starts []int64
	rows := StepRows
	for _, day := range slices.Sorted(maps.Keys(rowsFrom)) {
		if rows >= StepRows {
			starts = append(starts, day)
			rows = 0
		}
		rows += rowsFrom[day]
	}
	return batchesFrom(starts, parts, days)
}

// batchesFrom makes a batch from each of the given days on. The first is no later than any part's.
func batchesFrom(starts []int64, parts map[string][]Part, days func(Part) Range) []Batch {
	batches := make([]Batch, len(starts))
	for i, start := range starts {
		batches[i] = Batch{Days: Range{start, start}, Parts: map[string][]Part{}, Exact: true}
	}
	batchOf := func(day int64) int {
		later, _ := slices.BinarySearch(starts, day+1)
		return later - 1
	}
	for port, all := range parts {
		for _, part := range all {
			span := days(part)
			first, last := batchOf(span.From), batchOf(span.To)
			for i := first; i <= last; i++ {
				end := span.To
				if i < last {
					end = starts[i+1] - 1
				}
				b := &batches[i]
				b.Parts[port] = append(b.Parts[port], part)
				b.Days.To = max(b.Days.To, end)
				b.Exact = b.Exact && first == last
			}
		}
	}
	return batches
}

// Series returns those of a port's parts that have rows. It returns ErrWhole unless they
// follow one another in the named Time or Date column.
func (s *Split) Series(port, column string) ([]Part, error) {
	var series []Part
	end := int64(table.MissingInt + 1)
	for _, part := range s.Parts(port) {
		if part.Rows == 0 {
			continue
		}
		span, found := part.Ranges[column]
		if !found || span.From < end {
			return nil, ErrWhole
		}
		end = span.To
		series = append(series, part)
	}
	return series, nil
}

// Shared returns the value that a column is known to have in all rows of some parts.
func Shared(parts []Part, column string) (value string, found bool) {
	for i, part := range parts {
		own, constant := part.Constant.Get(column)
		if !constant || (i > 0 && own != value) {
			return "", false
		}
		value = own
	}
	return value, len(parts) > 0
}

// Runs joins neighbouring parts until each run is worth a step. Parts for which
// tied holds stay together; it may be nil.
func Runs(parts []Part, tied func(before, after Part) bool) [][]Part {
	var runs [][]Part
	rows := 0
	for i, part := range parts {
		if i == 0 || (rows >= StepRows && (tied == nil || !tied(parts[i-1], part))) {
			runs = append(runs, nil)
			rows = 0
		}
		runs[len(runs)-1] = append(runs[len(runs)-1], part)
		rows += part.Rows
	}
	return runs
}
