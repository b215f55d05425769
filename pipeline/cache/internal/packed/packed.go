// Package packed writes and reads the tables of the cache: Arrow IPC files whose
// buffers are compressed with LZ4, sealed by a checksum in the footer.
//
// The Arrow library writes and reads the schema. The batches are framed here, because
// its reader decodes every column and then leaves each to be copied, and its writer
// sets up a new compressor for every batch.
//
// The package is in no code fingerprint, so a change to how a table is packed reruns nothing.
package packed

import (
	"bytes"
	"encoding/json"
	"fmt"
	"hash/crc32"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/tickpaper/tickpaper/pipeline/table"
)

const (
	batchRows = 1 << 16
	magic     = "ARROW1"
	marksKey  = "tickpaper.marks"
	sealKey   = "tickpaper.crc32c"
	// A file ends with its seal, the padding of that text, the footer's length and the magic.
	sealSize  = 8
	afterSeal = 4 + 4 + len(magic)
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Sealed reports whether a file is just as Write wrote it under that name.
func Sealed(file []byte, name string) bool {
	at := len(file) - afterSeal - sealSize
	if at < 0 {
		return false
	}
	sum := crc32.Checksum([]byte(name), castagnoli)
	return bytes.Equal(file[at:at+sealSize], seal(sum, file))
}

// seal continues a checksum over the end of a file, leaving out the seal's own place.
func seal(sum uint32, end []byte) []byte {
	after := len(end) - afterSeal
	sum = crc32.Update(sum, castagnoli, end[:after-sealSize])
	sum = crc32.Update(sum, castagnoli, end[after:])
	return fmt.Appendf(nil, "%08x", sum)
}

// dictionaryType is that of a text column with few distinct values.
var dictionaryType = &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int8, ValueType: arrow.BinaryTypes.String}

var plainTypes = map[table.Kind]arrow.DataType{
	table.Float:  arrow.PrimitiveTypes.Float64,
	table.Int:    arrow.PrimitiveTypes.Int64,
	table.Bool:   arrow.FixedWidthTypes.Boolean,
	table.Date:   arrow.FixedWidthTypes.Date32,
	table.String: arrow.BinaryTypes.String,
	table.Bytes:  arrow.BinaryTypes.Binary,
}

// marksJSON gives the same text for marks and for what is read back from that text.
func marksJSON(marks table.Marks) []byte {
	text, _ := json.Marshal(marks) // texts always marshal
	if !bytes.Contains(text, []byte(`\ufffd`)) {
		return text
	}
	// JSON escapes a byte that is not UTF-8, but not the character that it is read back as.
	var readBack table.Marks
	_ = json.Unmarshal(text, &readBack) // it has just been written
	text, _ = json.Marshal(readBack)
	return text
}
