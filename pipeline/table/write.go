package table

import (
	"encoding/json"
	"fmt"
	"io"
	"math"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/bitutil"
	"github.com/apache/arrow/go/v17/arrow/ipc"
	"github.com/apache/arrow/go/v17/arrow/memory"
)

const (
	batchRows    = 1 << 16
	canonicalNaN = 0x7ff8000000000000
	marksKey     = "tickpaper.marks"
)

// WriteArrow writes an Arrow IPC file. Equal tables give equal bytes: batches
// have a fixed size, there is one NaN, and nulls cover zeros.
func (t *Table) WriteArrow(w io.Writer) error {
	schema, err := t.schema()
	if err != nil {
		return err
	}
	file, err := ipc.NewFileWriter(&positioned{Writer: w}, ipc.WithSchema(schema))
	if err != nil {
		return err
	}
	for from := 0; from < t.rows; from += batchRows {
		to := min(from+batchRows, t.rows)
		arrays := make([]arrow.Array, len(t.columns))
		for i, c := range t.columns {
			if arrays[i], err = c.Slice(from, to).array(); err != nil {
				return err
			}
		}
		if err := file.Write(array.NewRecord(schema, arrays, int64(to-from))); err != nil {
			return err
		}
	}
	return file.Close()
}

func (t *Table) schema() (*arrow.Schema, error) {
	fields := make([]arrow.Field, len(t.columns))
	for i, c := range t.columns {
		fields[i] = arrow.Field{Name: c.name, Type: c.arrowType(), Nullable: true}
	}
	if !t.marks.Simulated && len(t.marks.Notices) == 0 {
		return arrow.NewSchema(fields, nil), nil
	}
	marks, err := json.Marshal(t.marks)
	metadata := arrow.NewMetadata([]string{marksKey}, []string{string(marks)})
	return arrow.NewSchema(fields, &metadata), err
}

func (c *Column) arrowType() arrow.DataType {
	switch c.kind {
	case Float:
		return arrow.PrimitiveTypes.Float64
	case Int:
		return arrow.PrimitiveTypes.Int64
	case Bool:
		return arrow.FixedWidthTypes.Boolean
	case Time:
		return &arrow.TimestampType{Unit: arrow.Nanosecond, TimeZone: c.zone}
	case Date:
		return arrow.FixedWidthTypes.Date32
	case String:
		return arrow.BinaryTypes.String
	}
	return arrow.BinaryTypes.Binary
}

func (c *Column) array() (arrow.Array, error) {
	var validity *memory.Buffer
	var payload [][]byte
	nulls := 0
	switch {
	case c.kind == Float:
		floats := replaced(c.floats, math.IsNaN, math.Float64frombits(canonicalNaN))
		payload = [][]byte{arrow.Float64Traits.CastToBytes(floats)}
	case c.kind.coded():
		offsets, size := make([]int32, len(c.codes)+1), 0
		for i, code := range c.codes {
			size += len(c.levels[code])
			offsets[i+1] = int32(size)
		}
		if size > math.MaxInt32 {
			return nil, fmt.Errorf("column %q holds over 2 GB of text in %d rows", c.name, len(c.codes))
		}
		text := make([]byte, 0, size)
		for _, code := range c.codes {
			text = append(text, c.levels[code]...)
		}
		payload = [][]byte{arrow.Int32Traits.CastToBytes(offsets), text}
	default:
		ints := replaced(c.ints, func(v int64) bool { return v == MissingInt }, 0)
		if &ints[0] != &c.ints[0] {
			valid := bitmap(c.ints, func(v int64) bool { return v != MissingInt })
			validity, nulls = memory.NewBufferBytes(valid), len(ints)-bitutil.CountSetBits(valid, 0, len(ints))
		}
		payload = [][]byte{packInts(c.kind, ints)}
	}
	buffers := []*memory.Buffer{validity}
	for _, bytes := range payload {
		buffers = append(buffers, memory.NewBufferBytes(bytes))
	}
	return array.MakeFromData(array.NewData(c.arrowType(), c.Len(), buffers, nil, nulls, 0)), nil
}

func packInts(kind Kind, ints []int64) []byte {
	switch kind {
	case Bool:
		return bitmap(ints, func(v int64) bool { return v != 0 })
	case Date:
		days := make([]int32, len(ints))
		for i, v := range ints {
			days[i] = int32(v)
		}
		return arrow.Int32Traits.CastToBytes(days)
	}
	return arrow.Int64Traits.CastToBytes(ints)
}

// replaced returns values with those that match replaced, copying only if any does.
func replaced[T float64 | int64](values []T, matches func(T) bool, with T) []T {
	result := values
	for i, v := range values {
		if matches(v) {
			if &result[0] == &values[0] {
				result = append([]T(nil), values...)
			}
			result[i] = with
		}
	}
	return result
}

func bitmap(values []int64, set func(int64) bool) []byte {
	bits := make([]byte, (len(values)+7)/8)
	for i, v := range values {
		if set(v) {
			bitutil.SetBit(bits, i)
		}
	}
	return bits
}

// positioned answers the one seek that Arrow's file writer makes: where it is.
type positioned struct {
	io.Writer
	offset int64
}

func (p *positioned) Write(data []byte) (int, error) {
	n, err := p.Writer.Write(data)
	p.offset += int64(n)
	return n, err
}

func (p *positioned) Seek(offset int64, whence int) (int64, error) {
	if offset != 0 || whence != io.SeekCurrent {
		return 0, fmt.Errorf("cannot seek to %d in a stream", offset)
	}
	return p.offset, nil
}
