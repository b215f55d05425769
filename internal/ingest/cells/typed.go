package cells

import (
	"math"
	"slices"
	"strconv"
)

// typedRows is the number of rows in a batch from a typed file.
const typedRows = 4096

// cellWriter appends a column's next cell, or nothing for a null.
type cellWriter func(text []byte) []byte

// typedColumn walks a column of a typed file. One of numbers or stamps can also be read without text.
type typedColumn struct {
	write cellWriter
	// next, if set, gives the next value in place of write.
	next func() (word uint64, present bool)
	wordType
}

// wordType says what a column's words hold: floats, or else whole numbers, which may count time.
type wordType struct {
	isFloat bool
	// unit is the nanoseconds of a count since 1970, or 0. Such a stamp is an instant, or else a clock's reading.
	unit    int64
	instant bool
}

func (t wordType) appendText(text []byte, word uint64) []byte {
	switch {
	case t.isFloat:
		return strconv.AppendFloat(text, math.Float64frombits(word), 'f', -1, 64)
	case t.unit > 0:
		return appendCount(text, int64(word), t.unit, t.instant)
	}
	return strconv.AppendInt(text, int64(word), 10)
}

func wordColumn(t wordType, next func() (uint64, bool)) typedColumn {
	write := func(text []byte) []byte {
		word, present := next()
		if !present {
			return text
		}
		return t.appendText(text, word)
	}
	return typedColumn{write: write, next: next, wordType: t}
}

// heldColumn is a batch's values of a column whose cells are made only on demand.
type heldColumn struct {
	wordType
	words   []uint64
	present []bool
}

// HoldTyped asks that later batches keep a typed file's values in these columns as they are. That is
// quicker for ShortNumbers, Wholes and Stamps, and slower for Cell.
func (r *Reader) HoldTyped(columns []int) { r.holds = columns }

// fillTyped adds rows to a batch. Lines count the rows, from 1.
func (r *Reader) fillTyped(b *Batch, columns []typedColumn, rows int, line *int) {
	b.reset(b.text[:0])
	writers := make([]cellWriter, len(columns))
	for i, column := range columns {
		if column.next != nil && slices.Contains(r.holds, i) {
			b.hold(i, column, rows)
		} else {
			writers[i] = column.write
		}
	}
	for range rows {
		for _, write := range writers {
			if write != nil {
				b.text = write(b.text)
			}
			b.endCell()
		}
		*line++
		b.Lines = append(b.Lines, *line)
	}
}

func (b *Batch) hold(i int, column typedColumn, rows int) {
	if b.held == nil {
		b.held = make([]*heldColumn, b.width)
	}
	if b.held[i] == nil {
		b.held[i] = &heldColumn{wordType: column.wordType, words: make([]uint64, typedRows), present: make([]bool, typedRows)}
	}
	held := b.held[i]
	for row := range rows {
		held.words[row], held.present[row] = column.next()
	}
}

// heldIn returns a column's values, or nil if it is text.
func (b *Batch) heldIn(column int) *heldColumn {
	if column < len(b.held) {
		return b.held[column]
	}
	return nil
}

func (h *heldColumn) cell(row int) []byte {
	if !h.present[row] {
		return nil
	}
	return h.appendText(nil, h.words[row])
}

// numbers is ShortNumbers for values. It leaves to Parse those that are negative or not exact, and with onlyWhole fractions.
func (h *heldColumn) numbers(onlyWhole bool, values []float64) {
	const exact = 1 << 53
	for row := range values {
		value := float64(int64(h.words[row]))
		if h.isFloat {
			value = math.Float64frombits(h.words[row])
		}
		usual := h.present[row] && h.unit == 0 && !math.Signbit(value) && value < exact
		if !usual || (onlyWhole && value != math.Trunc(value)) {
			value = math.NaN()
		}
		values[row] = value
	}
}

// wholes copies whole numbers from a row on, up to one that is missing or negative, and returns how many.
func (h *heldColumn) wholes(row int, values []int64) int {
	for i := range values {
		value := int64(h.words[row+i])
		if h.isFloat || !h.present[row+i] || value < 0 {
			return i
		}
		values[i] = value
	}
	return len(values)
}

// Stamps reads a held column of stamps from a row on, as Wholes does. They count units of so many
// nanoseconds since 1970, to an instant or else on a clock. The unit is 0 for any other column.
func (b *Batch) Stamps(row, column int, values []int64) (count int, unit int64, instant bool) {
	held := b.heldIn(column)
	if held == nil || held.unit == 0 {
		return 0, 0, false
	}
	return held.wholes(row, values), held.unit, held.instant
}
