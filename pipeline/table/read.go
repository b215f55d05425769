package table

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/ipc"
)

// File is an open file, or bytes in memory.
type File interface {
	io.ReadSeeker
	io.ReaderAt
}

// ReadArrow reads a file that WriteArrow wrote. Files from other programs, which
// have more types, go through the read.table stage.
func ReadArrow(file File) (t *Table, err error) {
	defer func() {
		if cause := recover(); cause != nil { // Arrow panics on some damaged files
			t, err = nil, fmt.Errorf("damaged Arrow file: %v", cause)
		}
	}()
	reader, err := ipc.NewFileReader(file)
	if err != nil {
		return nil, err
	}
	fields := reader.Schema().Fields()
	columns, levels := make([]*Column, len(fields)), make([]levelSet, len(fields))
	for i, field := range fields {
		if columns[i], err = emptyColumn(field); err != nil {
			return nil, err
		}
	}
	for batch := range reader.NumRecords() {
		record, err := reader.Record(batch)
		if err != nil {
			return nil, err
		}
		room := int(record.NumRows()) * (reader.NumRecords() - batch)
		for i, c := range columns {
			c.appendArray(record.Column(i), room, &levels[i])
		}
	}
	if t, err = New(columns...); err != nil {
		return nil, err
	}
	if marks, ok := reader.Schema().Metadata().GetValue(marksKey); ok {
		err = json.Unmarshal([]byte(marks), &t.marks)
	}
	return t, err
}

func emptyColumn(field arrow.Field) (*Column, error) {
	c := &Column{name: field.Name}
	if stamp, ok := field.Type.(*arrow.TimestampType); ok {
		c.zone = stamp.TimeZone
	}
	for c.kind = Float; c.kind <= Bytes; c.kind++ {
		if arrow.TypeEqual(c.arrowType(), field.Type) {
			return c, nil
		}
	}
	return nil, fmt.Errorf("column %q has the Arrow type %s, which tickpaper does not write", field.Name, field.Type)
}

// appendArray adds a batch, first making room for that many further rows.
func (c *Column) appendArray(batch arrow.Array, room int, levels *levelSet) {
	start, n := c.Len(), batch.Len()
	switch values := batch.(type) {
	case *array.Float64:
		c.floats = append(slices.Grow(c.floats, room), values.Float64Values()...)
	case *array.Int64:
		c.ints = append(slices.Grow(c.ints, room), values.Int64Values()...)
	case *array.Timestamp:
		c.ints = appendInts(slices.Grow(c.ints, room), values.TimestampValues())
	case *array.Date32:
		c.ints = appendInts(slices.Grow(c.ints, room), values.Date32Values())
	case *array.Boolean:
		c.ints = append(c.ints, make([]int64, n)...)
		for i := range n {
			if values.Value(i) {
				c.ints[start+i] = 1
			}
		}
	case *array.String:
		c.appendTexts(n, room, values.Value, levels)
	case *array.Binary:
		c.appendTexts(n, room, values.ValueString, levels)
	}
	for i := 0; batch.NullN() > 0 && !c.kind.coded() && i < n; i++ {
		switch {
		case batch.IsValid(i):
		case c.kind == Float:
			c.floats[start+i] = math.NaN()
		default:
			c.ints[start+i] = MissingInt
		}
	}
}

func appendInts[T arrow.Timestamp | arrow.Date32](ints []int64, values []T) []int64 {
	for _, v := range values {
		ints = append(ints, int64(v))
	}
	return ints
}

func (c *Column) appendTexts(n, room int, text func(int) string, levels *levelSet) {
	c.codes = slices.Grow(c.codes, room)
	for i := range n {
		known := len(levels.names)
		code := levels.code(text(i))
		if int(code) == known { // do not keep the whole batch alive for one level
			level := strings.Clone(levels.names[code])
			delete(levels.index, level)
			levels.names[code], levels.index[level] = level, code
		}
		c.codes = append(c.codes, code)
	}
	c.levels = levels.names
}
