//go:build unix

package packed

import (
	"bytes"
	"slices"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"

	"github.com/tickpaper/tickpaper/internal/testkit/cputime"
	"github.com/tickpaper/tickpaper/internal/testkit/realdata"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
	_ "github.com/tickpaper/tickpaper/stages/read"
)

// BenchmarkCodecs packs and unpacks the 64-bit columns of a day of AIG's quotes, batch by batch.
func BenchmarkCodecs(b *testing.B) {
	path := realdata.Path(b, "data/lean-aig-2013/20131007_quote.zip")
	quotes := stagetest.Run(b, stagetest.Call{Stage: "read.ticks", With: "{path: " + path + "}"}).Outputs["quotes"]
	var buffers [][]byte
	for _, c := range quotes.Columns() {
		var raw []byte
		switch c.Kind() {
		case table.Float:
			raw = arrow.Float64Traits.CastToBytes(c.Floats())
		case table.Int, table.Time:
			raw = arrow.Int64Traits.CastToBytes(c.Ints())
		}
		buffers = slices.AppendSeq(buffers, slices.Chunk(raw, wordSize*batchRows))
	}
	decoder, _ := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1))
	byZstd := func(level zstd.EncoderLevel) func(plain, to []byte) int {
		encoder, _ := zstd.NewWriter(nil, zstd.WithEncoderLevel(level), zstd.WithEncoderConcurrency(1), zstd.WithEncoderCRC(false))
		return func(plain, to []byte) int { return len(encoder.EncodeAll(plain, to[:0])) }
	}
	byLZ4 := func(c compressor) func(plain, to []byte) int {
		return func(plain, to []byte) int {
			size, _ := c.CompressBlock(plain, to)
			return size
		}
	}
	unZstd := func(plain, block []byte) { _, _ = decoder.DecodeAll(block, plain[:0]) }
	for _, codec := range []struct {
		name   string
		pack   func(plain, to []byte) int
		unpack func(plain, block []byte)
	}{
		{"lz4-words", byLZ4(new(wordCompressor)), func(plain, block []byte) { decodeBlock(plain, block) }},
		{"lz4-library", byLZ4(new(lz4.Compressor)), func(plain, block []byte) { _, _ = lz4.UncompressBlock(block, plain) }},
		{"zstd-fastest", byZstd(zstd.SpeedFastest), unZstd},
		{"zstd-default", byZstd(zstd.SpeedDefault), unZstd},
	} {
		b.Run(codec.name, func(b *testing.B) {
			block := make([]byte, 2*wordSize*batchRows)
			back := make([]byte, len(block))
			var packing, unpacking, packed float64
			for b.Loop() {
				for _, plain := range buffers {
					start := cputime.Seconds(b)
					size := codec.pack(plain, block)
					middle := cputime.Seconds(b)
					codec.unpack(back, block[:size])
					unpacking += cputime.Seconds(b) - middle
					packing += middle - start
					packed += float64(size)
					if !bytes.Equal(back[:len(plain)], plain) {
						b.Fatal("a buffer comes back changed")
					}
				}
			}
			b.ReportMetric(packed/1e6/float64(b.N), "MB")
			b.ReportMetric(packing*1e3/float64(b.N), "pack-ms")
			b.ReportMetric(unpacking*1e3/float64(b.N), "unpack-ms")
		})
	}
}
