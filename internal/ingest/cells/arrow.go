package cells

import (
	"encoding/json"
	"io"
	"math"
	"regexp"
	"strconv"
	"time"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/ipc"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func appendTime(text []byte, at time.Time, instant bool) []byte {
	text = at.UTC().AppendFormat(text, time.RFC3339Nano)
	if !instant {
		return text[:len(text)-1]
	}
	return text
}

// appendCount writes a stamp that counts units of so many nanoseconds since 1970.
func appendCount(text []byte, count, unit int64, instant bool) []byte {
	perSecond := market.Second / unit
	return appendTime(text, time.Unix(count/perSecond, count%perSecond*unit), instant)
}

func appendClock(text []byte, nanoseconds int64) []byte {
	return time.Unix(0, nanoseconds).UTC().AppendFormat(text, "15:04:05.999999999")
}

func appendDate(text []byte, days int64) []byte {
	return time.Unix(days*86400, 0).UTC().AppendFormat(text, time.DateOnly)
}

// cappedAllocator refuses the huge buffers that a damaged length would ask for.
type cappedAllocator struct{ memory.Allocator }

func (c cappedAllocator) Allocate(size int) []byte { return c.Allocator.Allocate(capped(size)) }

func (c cappedAllocator) Reallocate(size int, b []byte) []byte {
	return c.Allocator.Reallocate(capped(size), b)
}

func capped(size int) int {
	if size > 2*MaxInMemory {
		panic("it declares a block of over 2 GiB, which is the limit")
	}
	return size
}

var allocator = cappedAllocator{memory.NewGoAllocator()}

func (r *Reader) openArrowFile(file table.File) error {
	reader, err := ipc.NewFileReader(file, ipc.WithAllocator(allocator))
	if err != nil {
		return err
	}
	r.readRecords(reader.Schema(), reader.Read)
	return nil
}

func (r *Reader) openArrowStream(stream io.Reader) error {
	reader, err := ipc.NewReader(stream, ipc.WithAllocator(allocator))
	if err != nil {
		return err
	}
	r.readRecords(reader.Schema(), reader.Read)
	return nil
}

func (r *Reader) readRecords(schema *arrow.Schema, read func() (arrow.Record, error)) {
	for _, field := range schema.Fields() {
		r.Names, r.Types = append(r.Names, Text([]byte(field.Name))), append(r.Types, arrowType(field.Type))
	}
	if text, ok := schema.Metadata().GetValue("tickpaper.marks"); ok {
		var marks table.Marks
		if json.Unmarshal([]byte(text), &marks) == nil {
			r.adopt(marks)
		}
	}
	r.Width = len(r.Names)
	columns := make([]typedColumn, r.Width)
	var left, line int
	r.fill = func(b *Batch) error {
		for left == 0 {
			record, err := read()
			if err != nil {
				return err
			}
			left = int(record.NumRows())
			for i, values := range record.Columns() {
				columns[i] = arrowColumn(values)
			}
		}
		rows := min(left, typedRows)
		left -= rows
		r.fillTyped(b, columns, rows, &line)
		return nil
	}
}

func arrowColumn(values arrow.Array) typedColumn {
	row := -1
	words := func(t wordType, all []uint64) typedColumn {
		return wordColumn(t, func() (uint64, bool) {
			row++
			return all[row], values.IsValid(row)
		})
	}
	switch a := values.(type) {
	case *array.Float64:
		return words(wordType{isFloat: true}, arrow.Uint64Traits.CastFromBytes(arrow.Float64Traits.CastToBytes(a.Float64Values())))
	case *array.Int64:
		return words(wordType{}, arrow.Uint64Traits.CastFromBytes(arrow.Int64Traits.CastToBytes(a.Int64Values())))
	case *array.Timestamp:
		t := a.DataType().(*arrow.TimestampType)
		stamps := wordType{unit: int64(t.Unit.Multiplier()), instant: t.TimeZone != ""}
		return words(stamps, arrow.Uint64Traits.CastFromBytes(arrow.TimestampTraits.CastToBytes(a.TimestampValues())))
	}
	write := arrowCells(values)
	return typedColumn{write: func(text []byte) []byte {
		row++
		if values.IsNull(row) {
			return text
		}
		return write(text, row)
	}}
}

// adopt keeps the marks of a table that we exported.
func (r *Reader) adopt(marks table.Marks) {
	r.Simulated = marks.Simulated
	var notices []string
	for _, notice := range marks.Notices {
		notices = append(notices, notice.String())
	}
	r.notices = func() []string { return notices }
}

// utcNames are the ways in which programs label instants that have no zone of their own.
var utcNames = regexp.MustCompile(`(?i)^((Etc/)?(UTC|UCT|GMT([-+]?0)?|Greenwich|Universal|Zulu)|Z|[-+]00:?00)$`)

func instantIn(zone string) Type {
	if utcNames.MatchString(zone) {
		zone = "UTC"
	}
	return Type{Kind: table.Time, Zone: zone}
}

func arrowType(t arrow.DataType) Type {
	switch t := t.(type) {
	case *arrow.DictionaryType:
		return arrowType(t.ValueType)
	case *arrow.TimestampType:
		return instantIn(t.TimeZone)
	case *arrow.Date32Type, *arrow.Date64Type:
		return Type{Kind: table.Date}
	case *arrow.BooleanType:
		return Type{Kind: table.Bool}
	case *arrow.DurationType:
		return Type{Kind: table.Float, Unit: "s"}
	case arrow.DecimalType:
		return Type{Kind: table.Float}
	}
	switch {
	case arrow.IsInteger(t.ID()):
		return Type{Kind: table.Int}
	case arrow.IsFloating(t.ID()):
		return Type{Kind: table.Float}
	}
	return Type{Kind: table.String}
}

// arrowCells returns the function that writes an array's values. Durations are written in seconds.
func arrowCells(values arrow.Array) func(text []byte, row int) []byte {
	switch a := values.(type) {
	case *array.Null:
		return func(text []byte, _ int) []byte { return text }
	case *array.Float16:
		return func(text []byte, i int) []byte { return appendHalf(text, a.Value(i).Uint16()) }
	case *array.LargeBinary:
		return func(text []byte, i int) []byte { return append(text, a.Value(i)...) }
	case *array.Float64:
		return func(text []byte, i int) []byte { return strconv.AppendFloat(text, a.Value(i), 'f', -1, 64) }
	case *array.Int64:
		return func(text []byte, i int) []byte { return strconv.AppendInt(text, a.Value(i), 10) }
	case *array.Binary:
		return func(text []byte, i int) []byte { return append(text, a.Value(i)...) }
	case *array.Timestamp:
		t := a.DataType().(*arrow.TimestampType)
		return func(text []byte, i int) []byte { return appendTime(text, a.Value(i).ToTime(t.Unit), t.TimeZone != "") }
	case *array.Duration:
		unit := int64(a.DataType().(*arrow.DurationType).Unit.Multiplier())
		return func(text []byte, i int) []byte {
			return strconv.AppendFloat(text, market.Seconds(int64(a.Value(i))*unit), 'f', -1, 64)
		}
	case *array.Decimal128:
		scale := a.DataType().(*arrow.Decimal128Type).Scale
		return func(text []byte, i int) []byte { return appendDecimal(text, a.Value(i).BigInt().String(), scale) }
	case *array.Dictionary:
		write := arrowCells(a.Dictionary())
		return func(text []byte, i int) []byte { return write(text, a.GetValueIndex(i)) }
	}
	return func(text []byte, i int) []byte { return append(text, values.ValueStr(i)...) }
}

func appendDecimal(text []byte, digits string, scale int32) []byte {
	return strconv.AppendInt(append(append(text, digits...), 'e'), -int64(scale), 10)
}

// appendHalf writes a float of 16 bits exactly. Arrow's own conversion is wrong below 2^-14.
func appendHalf(text []byte, bits uint16) []byte {
	exponent, fraction := int(bits>>10&31), float64(bits&1023)
	value := math.Ldexp(1024+fraction, exponent-25)
	switch {
	case exponent == 0:
		value = math.Ldexp(fraction, -24)
	case exponent == 31 && fraction == 0:
		value = math.Inf(1)
	case exponent == 31:
		return text
	}
	if bits>>15 == 1 {
		value = -value
	}
	return strconv.AppendFloat(text, value, 'f', -1, 64)
}
