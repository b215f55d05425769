package packed

import (
	"bytes"
	"encoding/json"
	"fmt"
	"sync"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/bitutil"
	"github.com/apache/arrow/go/v17/arrow/ipc"

	"github.com/tickpaper/tickpaper/pipeline/table"
)

// reader decodes the columns of one file. Each goes straight to the slice that the table keeps.
type reader struct {
	batches []batch
	rows    int
	*scratches
	err error // the first
}

type scratches struct{ first, second []byte }

var readScratches = sync.Pool{New: func() any { return new(scratches) }}

// Read decodes the wanted columns of a file that is Sealed. The table shares no memory with it.
func Read(file []byte, wanted func(column string) bool) (t *table.Table, err error) {
	defer func() {
		if cause := recover(); cause != nil { // an offset leads outside the file
			t = nil
			err = fmt.Errorf("malformed Arrow file: %v", cause)
		}
	}()
	stream := file[len(magic)+2:]
	opened, err := ipc.NewReader(bytes.NewReader(stream))
	if err != nil {
		return nil, err
	}
	dictionaries, batches := batchesOf(stream)
	r := &reader{batches: batches, scratches: readScratches.Get().(*scratches)}
	defer readScratches.Put(r.scratches)
	for _, x := range batches {
		r.rows += x.rows
	}

	var columns []*table.Column
	at := 0 // the field's first buffer, which is its validity
	for _, field := range opened.Schema().Fields() {
		if wanted(field.Name) {
			columns = append(columns, r.column(field, at, dictionaries))
		}
		at += 2
		switch field.Type.ID() {
		case arrow.STRING, arrow.BINARY:
			at++
		case arrow.DICTIONARY:
			dictionaries = dictionaries[1:]
		}
	}
	if r.err != nil {
		return nil, r.err
	}
	var marks table.Marks
	if text, marked := opened.Schema().Metadata().GetValue(marksKey); marked {
		if err := json.Unmarshal([]byte(text), &marks); err != nil {
			return nil, err
		}
	}
	return table.Of(columns...).Marked(marks), nil
}

func (r *reader) column(field arrow.Field, at int, dictionaries []batch) *table.Column {
	switch field.Type.ID() {
	case arrow.FLOAT64:
		values := make([]float64, r.rows)
		r.words(arrow.Float64Traits.CastToBytes(values), at)
		return table.FloatColumn(field.Name, values)
	case arrow.INT64:
		return table.IntColumn(field.Name, r.integers(at))
	case arrow.TIMESTAMP:
		return table.TimeColumn(field.Name, r.integers(at), field.Type.(*arrow.TimestampType).TimeZone)
	case arrow.DATE32:
		return table.DateColumn(field.Name, r.days(at))
	case arrow.BOOL:
		return table.FlagColumn(field.Name, r.flags(at))
	case arrow.DICTIONARY:
		levels := r.texts(field.Name, dictionaries[:1], 0)
		return table.CodedColumn(field.Name, r.codes(at), levels.Strings())
	case arrow.STRING:
		return r.texts(field.Name, r.batches, at)
	case arrow.BINARY:
		return table.BytesColumn(field.Name, r.texts(field.Name, r.batches, at).Strings())
	}
	r.fail(fmt.Errorf("column %q has the Arrow type %s, which tickpaper does not write", field.Name, field.Type))
	return nil
}

func (r *reader) fail(err error) {
	if r.err == nil {
		r.err = err
	}
}

// plain decompresses a buffer into a scratch.
func (r *reader) plain(buffer []byte, scratch *[]byte) []byte {
	plain := sized(scratch, plainSize(buffer))
	r.fail(decompress(plain, buffer))
	return plain
}

// words fills a column of 64-bit values.
func (r *reader) words(column []byte, at int) {
	for _, x := range r.batches {
		r.fail(decompress(column[:8*x.rows], x.buffer(at+1)))
		column = column[8*x.rows:]
	}
}

func (r *reader) integers(at int) []int64 {
	values := make([]int64, r.rows)
	r.words(arrow.Int64Traits.CastToBytes(values), at)
	return values
}

func (r *reader) days(at int) []int64 {
	values := make([]int64, r.rows)
	rest := values
	for _, x := range r.batches {
		days := arrow.Int32Traits.CastFromBytes(r.plain(x.buffer(at+1), &r.first))
		for i, day := range days[:x.rows] {
			rest[i] = int64(day)
			if day == missingDay {
				rest[i] = table.MissingInt
			}
		}
		rest = rest[x.rows:]
	}
	return values
}

func (r *reader) flags(at int) []int64 {
	values := make([]int64, r.rows)
	rest := values
	for _, x := range r.batches {
		present := r.plain(x.buffer(at), &r.first)
		set := r.plain(x.buffer(at+1), &r.second)
		for i := range x.rows {
			if bitutil.BitIsSet(set, i) {
				rest[i] = 1
			} else if len(present) > 0 && !bitutil.BitIsSet(present, i) {
				rest[i] = table.MissingInt
			}
		}
		rest = rest[x.rows:]
	}
	return values
}

func (r *reader) codes(at int) []uint32 {
	codes := make([]uint32, r.rows)
	rest := codes
	for _, x := range r.batches {
		for i, place := range r.plain(x.buffer(at+1), &r.first)[:x.rows] {
			rest[i] = uint32(place)
		}
		rest = rest[x.rows:]
	}
	return codes
}

// texts reads a column of plain text from the record batches, or from a dictionary.
func (r *reader) texts(name string, batches []batch, at int) *table.Column {
	rows := 0
	for _, x := range batches {
		rows += x.rows
	}
	codes := make([]uint32, 0, rows)
	var levels []string
	known := map[string]uint32{}
	for _, x := range batches {
		offsets := arrow.Int32Traits.CastFromBytes(r.plain(x.buffer(at+1), &r.first))
		all := r.plain(x.buffer(at+2), &r.second)
		for i := range x.rows {
			text := all[offsets[i]:offsets[i+1]]
			code, seen := known[string(text)]
			if !seen {
				code = uint32(len(levels))
				levels = append(levels, string(text))
				known[levels[code]] = code
			}
			codes = append(codes, code)
		}
	}
	return table.CodedColumn(name, codes, levels)
}
