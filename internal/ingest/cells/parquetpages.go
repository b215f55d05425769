package cells

import (
	"encoding/binary"
	"slices"

	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/compress"
	"github.com/apache/arrow/go/v17/parquet/file"
	"github.com/apache/arrow/go/v17/parquet/schema"
	"github.com/pierrec/lz4/v4"
)

// This file adds two things that Arrow's Parquet reader lacks: LZ4 and byte-stream-split.

// Numbers that the Parquet format gives them.
const (
	lz4Raw          compress.Compression = 7
	byteStreamSplit parquet.Encoding     = 9
)

func init() {
	compress.RegisterCodec(compress.Codecs.Lz4, lz4Codec{})
	compress.RegisterCodec(lz4Raw, lz4Codec{})
}

// lz4Codec only decodes, which is all that reading asks of a codec.
type lz4Codec struct{ compress.Codec }

// Decode takes Hadoop's frames or one bare block, since writers have used both
// under one name. Like Arrow's own codecs, it panics on damage.
func (lz4Codec) Decode(page, packed []byte) []byte {
	if len(page) == 0 || decodeHadoopFrames(page, packed) {
		return page
	}
	length, err := lz4.UncompressBlock(packed, page)
	if err != nil {
		panic(err)
	}
	return page[:length]
}

// decodeHadoopFrames reports whether packed is blocks, each after its two sizes, that fill the page.
func decodeHadoopFrames(page, packed []byte) bool {
	for len(packed) >= 8 {
		size := int64(binary.BigEndian.Uint32(packed))
		packedSize := int64(binary.BigEndian.Uint32(packed[4:]))
		packed = packed[8:]
		if size > int64(len(page)) || packedSize > int64(len(packed)) {
			return false
		}
		length, err := lz4.UncompressBlock(packed[:packedSize], page[:size])
		if err != nil || int64(length) != size {
			return false
		}
		page, packed = page[size:], packed[packedSize:]
	}
	return len(page) == 0 && len(packed) == 0
}

// plainPages hands on a flat column's pages, those in byte-stream-split as plain ones.
type plainPages struct {
	file.PageReader
	column *schema.Column
}

func (p plainPages) Page() file.Page {
	page := p.PageReader.Page()
	if page == nil || parquet.Encoding(page.Encoding()) != byteStreamSplit {
		return page
	}
	switch split := page.(type) {
	case *file.DataPageV1:
		levels := 0
		if p.column.MaxDefinitionLevel() > 0 {
			levels = 4 + int(binary.LittleEndian.Uint32(split.Data()))
		}
		return file.NewDataPageV1(p.joined(split.Data(), levels), split.NumValues(), parquet.Encodings.Plain,
			split.DefinitionLevelEncoding(), split.RepetitionLevelEncoding(), split.UncompressedSize())
	case *file.DataPageV2:
		levels := int(split.DefinitionLevelByteLen() + split.RepetitionLevelByteLen())
		return file.NewDataPageV2(p.joined(split.Data(), levels), split.NumValues(), split.NumNulls(), split.NumRows(), parquet.Encodings.Plain,
			split.DefinitionLevelByteLen(), split.RepetitionLevelByteLen(), split.UncompressedSize(), false)
	}
	return page
}

// joined copies a page, whose levels are followed by the first bytes of all values, then their second bytes, and so on.
func (p plainPages) joined(data []byte, levels int) *memory.Buffer {
	width := p.column.TypeLength()
	if physical := p.column.PhysicalType(); physical != parquet.Types.FixedLenByteArray {
		width = physical.ByteSize()
	}
	plain := slices.Clone(data)
	streams, values := data[levels:], plain[levels:]
	count := len(streams) / width
	for i := range count {
		for stream := range width {
			values[i*width+stream] = streams[stream*count+i]
		}
	}
	return memory.NewBufferBytes(plain)
}
