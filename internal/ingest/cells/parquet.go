package cells

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/ipc"
	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/file"
	"github.com/apache/arrow/go/v17/parquet/schema"

	"github.com/tickpaper/tickpaper/pipeline/table"
)

// openParquet reads the columns that hold one value a row; lists are left out.
func (r *Reader) openParquet(source table.File) error {
	properties := parquet.NewReaderProperties(allocator)
	properties.BufferedStreamEnabled = true
	reader, err := file.NewParquetReader(source, file.WithReadProps(properties))
	if err != nil {
		return err
	}
	written := writtenTypes(reader)
	var flat []int
	var lists []string
	for i := range reader.MetaData().Schema.NumColumns() {
		column := reader.MetaData().Schema.Column(i)
		if column.MaxRepetitionLevel() > 0 {
			lists = append(lists, r.Source.Name+": the column "+column.ColumnPath()[0]+" holds lists and was left out")
			continue
		}
		flat = append(flat, i)
		r.Names = append(r.Names, Text([]byte(column.Path())))
		r.Types = append(r.Types, refinedType(reader, column, written[column.Path()]))
	}
	if r.Width = len(flat); r.Width == 0 {
		return errors.New("no column holds plain values")
	}
	r.notices = func() []string { return lists }
	columns := make([]typedColumn, r.Width)
	var group, left, line int
	var failure error
	r.fill = func(b *Batch) error {
		for ; left <= 0; group++ {
			if group == reader.NumRowGroups() {
				return io.EOF
			}
			rows := reader.RowGroup(group)
			left = int(rows.NumRows())
			for i, index := range flat {
				pages, err := rows.GetColumnPageReader(index)
				if err != nil {
					return err
				}
				column := reader.MetaData().Schema.Column(index)
				chunk := file.NewColumnReader(column, plainPages{pages, column}, allocator, reader.BufferPool())
				columns[i] = parquetColumn(chunk, r.Types[i], &failure)
			}
		}
		rows := min(left, typedRows)
		left -= rows
		r.fillTyped(b, columns, rows, &line)
		return failure
	}
	return nil
}

// writtenTypes returns the Arrow types that pandas, polars and R keep beside Parquet's own schema.
func writtenTypes(reader *file.Reader) map[string]arrow.DataType {
	types := map[string]arrow.DataType{}
	encoded := reader.MetaData().KeyValueMetadata().FindValue("ARROW:schema")
	if encoded == nil {
		return types
	}
	message, err := base64.StdEncoding.DecodeString(*encoded)
	if err != nil {
		return types
	}
	if stream, err := ipc.NewReader(bytes.NewReader(message), ipc.WithAllocator(allocator)); err == nil {
		for _, field := range stream.Schema().Fields() {
			types[field.Name] = field.Type
		}
	}
	return types
}

// refinedType adds what Parquet's schema does not hold: a zone, a duration's unit,
// and whether INT96 stamps are instants, as Spark's are, or readings of a clock.
func refinedType(reader *file.Reader, column *schema.Column, written arrow.DataType) Type {
	declared := parquetType(column)
	isInt96 := column.PhysicalType() == parquet.Types.Int96
	switch t := written.(type) {
	case *arrow.DurationType:
		declared.Unit = t.Unit.String()
	case *arrow.TimestampType:
		if isInt96 || (declared.Zone != "" && t.TimeZone != "") {
			return instantIn(t.TimeZone)
		}
	}
	fromSpark := func(key string) bool { return strings.HasPrefix(key, "org.apache.spark.") }
	if isInt96 && slices.ContainsFunc(reader.MetaData().KeyValueMetadata().Keys(), fromSpark) {
		return instantIn("UTC")
	}
	return declared
}

func parquetType(column *schema.Column) Type {
	switch logical := column.LogicalType().(type) {
	case *schema.TimestampLogicalType:
		if logical.IsAdjustedToUTC() {
			return instantIn("UTC")
		}
		return Type{Kind: table.Time}
	case schema.DateLogicalType:
		return Type{Kind: table.Date}
	case *schema.DecimalLogicalType, schema.Float16LogicalType:
		return Type{Kind: table.Float}
	case *schema.TimeLogicalType:
		return Type{Kind: table.String}
	}
	switch column.PhysicalType() {
	case parquet.Types.Boolean:
		return Type{Kind: table.Bool}
	case parquet.Types.Int32, parquet.Types.Int64:
		return Type{Kind: table.Int}
	case parquet.Types.Float, parquet.Types.Double:
		return Type{Kind: table.Float}
	case parquet.Types.Int96:
		return Type{Kind: table.Time}
	}
	return Type{Kind: table.String}
}

func parquetColumn(chunk file.ColumnChunkReader, declared Type, failure *error) typedColumn {
	column := chunk.Descriptor()
	switch c := chunk.(type) {
	case *file.Float64ColumnChunkReader:
		next := chunkValues(c.ReadBatch, column.MaxDefinitionLevel(), failure)
		return wordColumn(wordType{isFloat: true}, func() (uint64, bool) {
			value, present := next()
			return math.Float64bits(value), present
		})
	case *file.Int64ColumnChunkReader:
		if t, plain := parquetWords(column.LogicalType()); plain {
			next := chunkValues(c.ReadBatch, column.MaxDefinitionLevel(), failure)
			return wordColumn(t, func() (uint64, bool) {
				value, present := next()
				return uint64(value), present
			})
		}
	}
	return typedColumn{write: parquetCells(chunk, declared, failure)}
}

// parquetWords tells whether integers are signed whole numbers or stamps.
func parquetWords(logical schema.LogicalType) (t wordType, plain bool) {
	switch declared := logical.(type) {
	case *schema.TimestampLogicalType:
		return wordType{unit: parquetUnits[declared.TimeUnit()], instant: declared.IsAdjustedToUTC()}, true
	case *schema.IntLogicalType:
		return wordType{}, declared.IsSigned()
	}
	return wordType{}, logical.IsNone()
}

func parquetCells(chunk file.ColumnChunkReader, declared Type, failure *error) cellWriter {
	column := chunk.Descriptor()
	present := column.MaxDefinitionLevel()
	whole, fromBytes := parquetInteger(column.LogicalType()), parquetBytes(column.LogicalType())
	switch c := chunk.(type) {
	case *file.BooleanColumnChunkReader:
		return chunkCells(c.ReadBatch, present, failure, strconv.AppendBool)
	case *file.Int32ColumnChunkReader:
		return chunkCells(c.ReadBatch, present, failure, func(text []byte, v int32) []byte {
			if logical, ok := column.LogicalType().(*schema.IntLogicalType); ok && !logical.IsSigned() {
				return whole(text, int64(uint32(v)))
			}
			return whole(text, int64(v))
		})
	case *file.Int64ColumnChunkReader:
		return chunkCells(c.ReadBatch, present, failure, whole)
	case *file.Int96ColumnChunkReader:
		return chunkCells(c.ReadBatch, present, failure, func(text []byte, v parquet.Int96) []byte { return appendTime(text, v.ToTime(), declared.Zone != "") })
	case *file.Float32ColumnChunkReader:
		return chunkCells(c.ReadBatch, present, failure, func(text []byte, v float32) []byte { return strconv.AppendFloat(text, float64(v), 'f', -1, 32) })
	case *file.ByteArrayColumnChunkReader:
		return chunkCells(c.ReadBatch, present, failure, func(text []byte, v parquet.ByteArray) []byte { return fromBytes(text, v) })
	}
	fixed := chunk.(*file.FixedLenByteArrayColumnChunkReader)
	return chunkCells(fixed.ReadBatch, present, failure, func(text []byte, v parquet.FixedLenByteArray) []byte { return fromBytes(text, v) })
}

var parquetUnits = map[schema.TimeUnitType]int64{schema.TimeUnitMillis: 1e6, schema.TimeUnitMicros: 1e3, schema.TimeUnitNanos: 1}

func parquetInteger(logical schema.LogicalType) func([]byte, int64) []byte {
	switch t := logical.(type) {
	case *schema.TimeLogicalType:
		unit := parquetUnits[t.TimeUnit()]
		return func(text []byte, v int64) []byte { return appendClock(text, v*unit) }
	case schema.DateLogicalType:
		return appendDate
	case *schema.IntLogicalType:
		if !t.IsSigned() {
			return func(text []byte, v int64) []byte { return strconv.AppendUint(text, uint64(v), 10) }
		}
	case *schema.DecimalLogicalType:
		return func(text []byte, v int64) []byte { return appendDecimal(text, strconv.FormatInt(v, 10), t.Scale()) }
	}
	return func(text []byte, v int64) []byte { return strconv.AppendInt(text, v, 10) }
}

func parquetBytes(logical schema.LogicalType) func(text, value []byte) []byte {
	if _, isHalf := logical.(schema.Float16LogicalType); isHalf {
		return func(text, value []byte) []byte { return appendHalf(text, binary.LittleEndian.Uint16(value)) }
	}
	decimal, ok := logical.(*schema.DecimalLogicalType)
	if !ok {
		return func(text, value []byte) []byte { return append(text, value...) }
	}
	return func(text, value []byte) []byte {
		number := new(big.Int).SetBytes(value)
		if len(value) > 0 && value[0] >= 0x80 { // two's complement
			number.Sub(number, new(big.Int).Lsh(big.NewInt(1), uint(8*len(value))))
		}
		return appendDecimal(text, number.String(), decimal.Scale())
	}
}

func chunkCells[T any](read func(int64, []T, []int16, []int16) (int64, int, error), present int16, failure *error, write func([]byte, T) []byte) cellWriter {
	next := chunkValues(read, present, failure)
	return func(text []byte) []byte {
		value, found := next()
		if !found {
			return text
		}
		return write(text, value)
	}
}

// chunkValues walks a column chunk. A row has a value if its level is present.
func chunkValues[T any](read func(int64, []T, []int16, []int16) (int64, int, error), present int16, failure *error) func() (T, bool) {
	values, levels := make([]T, typedRows), make([]int16, typedRows)
	var row, rows, value int
	var none T
	return func() (T, bool) {
		if row == rows {
			total, _, err := read(typedRows, values, levels, nil)
			if err != nil || total == 0 {
				*failure = errors.Join(errors.New("a column ends before its rows do"), err)
				return none, false
			}
			row, rows, value = 0, int(total), 0
		}
		row++
		if levels[row-1] < present {
			return none, false
		}
		value++
		return values[value-1], true
	}
}
