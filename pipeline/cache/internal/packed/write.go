package packed

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"sync"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/ipc"
	flatbuffers "github.com/google/flatbuffers/go"
	"github.com/pierrec/lz4/v4"

	"github.com/tickpaper/tickpaper/pipeline/table"
)

const (
	// Text is stored as a dictionary from so many rows on, if its levels are few and short.
	dictionaryRows  = 1 << 10
	mostLevels      = math.MaxInt8
	longestLevel    = 1 << 16
	bytesToFlush    = 1 << 20
	bufferAlignment = 8
)

// writer holds the buffers that one file after another is made in.
type writer struct {
	anyBytes lz4.Compressor
	words    wordCompressor
	builder  *flatbuffers.Builder
	batch    batch
	scratch  []byte
	pending  []byte // what is not yet written

	file    io.Writer
	written int64
	sum     uint32
}

var writers = sync.Pool{New: func() any { return &writer{builder: flatbuffers.NewBuilder(0)} }}

// column is a table's column with the way that it is stored.
type column struct {
	*table.Column
	texts      texts
	dictionary bool
}

func columnOf(c *table.Column) column {
	stored := column{Column: c}
	if c.Kind() != table.String || c.Len() < dictionaryRows {
		return stored
	}
	stored.texts = textsOf(c)
	stored.dictionary = len(stored.texts.levels) <= mostLevels
	for _, level := range stored.texts.levels {
		stored.dictionary = stored.dictionary && len(level) <= longestLevel
	}
	return stored
}

func (c column) arrowType() arrow.DataType {
	switch {
	case c.dictionary:
		return dictionaryType
	case c.Kind() == table.Time:
		return &arrow.TimestampType{Unit: arrow.Nanosecond, TimeZone: c.Zone()}
	}
	return plainTypes[c.Kind()]
}

// schemaMessage returns the metadata that opens the stream. It numbers the dictionaries from 0.
func schemaMessage(columns []column, marks table.Marks) ([]byte, error) {
	fields := make([]arrow.Field, len(columns))
	for i, c := range columns {
		fields[i] = arrow.Field{Name: c.Name(), Type: c.arrowType(), Nullable: true}
	}
	var metadata arrow.Metadata
	if text := string(marksJSON(marks)); text != "{}" {
		metadata = arrow.NewMetadata([]string{marksKey}, []string{text})
	}
	var stream bytes.Buffer
	err := ipc.NewWriter(&stream, ipc.WithSchema(arrow.NewSchema(fields, &metadata))).Close()
	if err != nil {
		return nil, err
	}
	message, _ := firstMessage(stream.Bytes())
	return message, nil
}

// Write writes a table as a file that is Sealed under the name.
func Write(file io.Writer, t *table.Table, name string) error {
	w := writers.Get().(*writer)
	defer writers.Put(w)
	w.file = file
	w.written = 0
	w.sum = crc32.Checksum([]byte(name), castagnoli)
	w.pending = append(w.pending[:0], magic+"\x00\x00"...)

	var columns []column
	for _, c := range t.Columns() {
		columns = append(columns, columnOf(c))
	}
	schema, err := schemaMessage(columns, t.Marks())
	if err != nil {
		return err
	}
	w.message(schema)
	dictionaries, err := w.dictionaries(columns)
	if err != nil {
		return err
	}
	batches, err := w.batches(columns, t.Len())
	if err != nil {
		return err
	}
	w.message(nil)

	end := footer(w.builder, schema, dictionaries, batches)
	w.pending = append(w.pending, end...)
	w.pending = binary.LittleEndian.AppendUint32(w.pending, uint32(len(end)))
	w.pending = append(w.pending, magic...)
	copy(w.pending[len(w.pending)-afterSeal-sealSize:], seal(w.sum, w.pending))
	_, err = file.Write(w.pending)
	return err
}

func (w *writer) dictionaries(columns []column) (blocks []int64, err error) {
	id := 0
	for _, c := range columns {
		if !c.dictionary {
			continue
		}
		w.begin(id, len(c.texts.levels))
		if err := w.plainTexts(table.StringColumn(c.Name(), c.texts.levels)); err != nil {
			return nil, err
		}
		blocks = append(blocks, w.end()...)
		id++
	}
	return blocks, nil
}

func (w *writer) batches(columns []column, rows int) (blocks []int64, err error) {
	for from := 0; from < rows; from += batchRows {
		to := min(from+batchRows, rows)
		w.begin(noDictionary, to-from)
		for _, c := range columns {
			err = errors.Join(err, w.values(c, from, to))
		}
		blocks = append(blocks, w.end()...)
		if err == nil && len(w.pending) >= bytesToFlush {
			err = w.flush()
		}
		if err != nil {
			return nil, err
		}
	}
	return blocks, nil
}

func (w *writer) values(c column, from, to int) error {
	switch {
	case c.dictionary:
		w.validity(nil)
		w.buffer(c.texts.narrow(c.texts.codes[from:to], &w.scratch))
	case c.Kind() == table.String || c.Kind() == table.Bytes:
		return w.plainTexts(c.Slice(from, to))
	case c.Kind() == table.Float:
		w.validity(nil)
		w.bufferBy(&w.words, floatBytes(c.Floats()[from:to], &w.scratch))
	default:
		w.integers(c.Kind(), c.Ints()[from:to])
	}
	return nil
}

// integers leaves under each null a value that tells it, so Read needs no validity for them, flags aside.
func (w *writer) integers(kind table.Kind, values []int64) {
	w.validity(values)
	switch kind {
	case table.Bool:
		w.buffer(bitmap(values, isTrue, &w.scratch))
	case table.Date:
		w.buffer(dayBytes(values, &w.scratch))
	default:
		w.bufferBy(&w.words, arrow.Int64Traits.CastToBytes(values))
	}
}

func (w *writer) plainTexts(c *table.Column) error {
	codes, levels := c.Codes()
	offsets := binary.LittleEndian.AppendUint32(w.scratch[:0], 0)
	size := 0
	for _, code := range codes {
		size += len(levels[code])
		offsets = binary.LittleEndian.AppendUint32(offsets, uint32(size))
	}
	if size > math.MaxInt32 {
		return fmt.Errorf("column %q holds over 2 GB of text in %d rows", c.Name(), len(codes))
	}
	w.validity(nil)
	w.buffer(offsets)
	w.scratch = offsets
	text := sized(&w.scratch, size)[:0]
	for _, code := range codes {
		text = append(text, levels[code]...)
	}
	w.buffer(text)
	return nil
}

// validity starts a column, with a null wherever one of the values is missing.
func (w *writer) validity(values []int64) {
	nulls := int64(0)
	for _, value := range values {
		if value == table.MissingInt {
			nulls++
		}
	}
	w.batch.nodes = append(w.batch.nodes, int64(w.batch.rows), nulls)
	if nulls == 0 {
		w.buffer(nil)
	} else {
		w.buffer(bitmap(values, isPresent, &w.scratch))
	}
}

func (w *writer) buffer(plain []byte) { w.bufferBy(&w.anyBytes, plain) }

func (w *writer) bufferBy(c compressor, plain []byte) {
	x := &w.batch
	start := len(x.body)
	x.body = compress(x.body, plain, c)
	x.buffers = append(x.buffers, int64(start), int64(len(x.body)-start))
	for len(x.body)%bufferAlignment != 0 {
		x.body = append(x.body, 0)
	}
}

func (w *writer) begin(id, rows int) {
	old := w.batch
	w.batch = batch{id: id, rows: rows, nodes: old.nodes[:0], buffers: old.buffers[:0], body: old.body[:0]}
}

// end adds the batch to the stream, and returns its entry for the footer.
func (w *writer) end() []int64 {
	offset := w.written + int64(len(w.pending))
	metadata := w.batch.metadata(w.builder)
	w.message(metadata)
	w.pending = append(w.pending, w.batch.body...)
	return []int64{offset, int64(prefixSize + len(metadata)), int64(len(w.batch.body))}
}

func (w *writer) message(metadata []byte) {
	w.pending = binary.LittleEndian.AppendUint32(w.pending, continuation)
	w.pending = binary.LittleEndian.AppendUint32(w.pending, uint32(len(metadata)))
	w.pending = append(w.pending, metadata...)
}

func (w *writer) flush() error {
	_, err := w.file.Write(w.pending)
	w.sum = crc32.Update(w.sum, castagnoli, w.pending)
	w.written += int64(len(w.pending))
	w.pending = w.pending[:0]
	return err
}
