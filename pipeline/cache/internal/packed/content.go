package packed

import (
	"crypto/sha256"
	"encoding/binary"
	"hash"
	"math"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/tickpaper/tickpaper/pipeline/table"
)

const (
	canonicalNaN = 0x7ff8000000000000
	// chunkRows is how many values are made canonical at a time. They fit the processor's first cache.
	chunkRows = 1 << 10
)

// Sum returns the SHA-256 of a table's canonical content, which docs/cache.md defines.
// Stored caches rest on it. It does not depend on how Write lays the table out.
func Sum(t *table.Table) [sha256.Size]byte {
	h := &hasher{Hash: sha256.New()}
	h.text("tickpaper table")
	h.text(string(marksJSON(t.Marks())))
	for _, c := range t.Columns() {
		h.text(c.Name())
		h.text(c.Kind().String())
		h.number(c.Len())
		h.values(c)
	}
	return [sha256.Size]byte(h.Sum(nil))
}

type hasher struct {
	hash.Hash
	scratch []byte
}

func (h *hasher) number(n int) {
	h.scratch = binary.LittleEndian.AppendUint64(h.scratch[:0], uint64(n))
	h.Write(h.scratch)
}

func (h *hasher) text(text string) {
	h.number(len(text))
	h.scratch = append(h.scratch[:0], text...)
	h.Write(h.scratch)
}

func (h *hasher) values(c *table.Column) {
	switch c.Kind() {
	case table.Float:
		for chunk := range slices.Chunk(c.Floats(), chunkRows) {
			h.Write(floatBytes(chunk, &h.scratch))
		}
	case table.Int:
		h.Write(arrow.Int64Traits.CastToBytes(c.Ints()))
	case table.Time:
		h.text(c.Zone())
		h.Write(arrow.Int64Traits.CastToBytes(c.Ints()))
	case table.Date:
		for chunk := range slices.Chunk(c.Ints(), chunkRows) {
			h.Write(dayBytes(chunk, &h.scratch))
		}
	case table.Bool:
		for chunk := range slices.Chunk(c.Ints(), chunkRows) {
			h.Write(bitmap(chunk, isPresent, &h.scratch))
			h.Write(bitmap(chunk, isTrue, &h.scratch))
		}
	default:
		h.texts(textsOf(c))
	}
}

func (h *hasher) texts(texts texts) {
	h.number(len(texts.levels))
	for _, level := range texts.levels {
		h.text(level)
	}
	if len(texts.levels) == 1 {
		return
	}
	for chunk := range slices.Chunk(texts.codes, chunkRows) {
		if len(texts.levels) <= 1<<8 {
			h.Write(texts.narrow(chunk, &h.scratch))
		} else {
			h.Write(texts.wide(chunk, &h.scratch))
		}
	}
}

// sized returns a reused buffer of n bytes, whose content is arbitrary.
func sized(scratch *[]byte, n int) []byte {
	*scratch = slices.Grow((*scratch)[:0], n)
	return (*scratch)[:n]
}

// floatBytes returns the values' bytes with one NaN for all. It copies only if there is a NaN.
func floatBytes(values []float64, scratch *[]byte) []byte {
	raw := arrow.Float64Traits.CastToBytes(values)
	first := slices.IndexFunc(values, math.IsNaN)
	if first < 0 {
		return raw
	}
	canonical := sized(scratch, len(raw))
	copy(canonical, raw)
	for i := first; i < len(values); i++ {
		if math.IsNaN(values[i]) {
			binary.LittleEndian.PutUint64(canonical[8*i:], canonicalNaN)
		}
	}
	return canonical
}

// missingDay stands under a null in a column of dates.
const missingDay = math.MinInt32

func dayBytes(values []int64, scratch *[]byte) []byte {
	raw := sized(scratch, 4*len(values))
	days := arrow.Int32Traits.CastFromBytes(raw)
	for i, value := range values {
		if value == table.MissingInt {
			value = missingDay
		}
		days[i] = int32(value)
	}
	return raw
}

func isPresent(value int64) bool { return value != table.MissingInt }

func isTrue(value int64) bool { return value != 0 && value != table.MissingInt }

func bitmap(values []int64, set func(int64) bool, scratch *[]byte) []byte {
	bits := sized(scratch, (len(values)+7)/8)
	clear(bits)
	for i, value := range values {
		if set(value) {
			bits[i/8] |= 1 << (i % 8)
		}
	}
	return bits
}

// texts is a String or Bytes column with its distinct values in order of first appearance.
type texts struct {
	levels []string
	// codes are the column's own, and rank turns one into its place in levels.
	codes, rank []uint32
}

func textsOf(c *table.Column) texts {
	codes, levels := c.Codes()
	if len(levels) > len(codes) { // a few rows of a long column
		codes, levels = table.StringColumn("", c.Strings()).Codes()
	}
	const unseen = math.MaxUint32
	found := texts{codes: codes, rank: slices.Repeat([]uint32{unseen}, len(levels))}
	places := map[string]uint32{}
	left := len(levels)
	for _, code := range codes {
		if found.rank[code] != unseen {
			continue
		}
		place, known := places[levels[code]]
		if !known {
			place = uint32(len(found.levels))
			places[levels[code]] = place
			found.levels = append(found.levels, levels[code])
		}
		found.rank[code] = place
		left--
		if left == 0 {
			break
		}
	}
	return found
}

// narrow returns the places of some codes, a byte each.
func (t texts) narrow(codes []uint32, scratch *[]byte) []byte {
	places := sized(scratch, len(codes))
	if len(t.levels) == 1 {
		clear(places)
		return places
	}
	for i, code := range codes {
		places[i] = byte(t.rank[code])
	}
	return places
}

// wide returns the places of some codes, four bytes each.
func (t texts) wide(codes []uint32, scratch *[]byte) []byte {
	places := sized(scratch, 4*len(codes))
	for i, code := range codes {
		binary.LittleEndian.PutUint32(places[4*i:], t.rank[code])
	}
	return places
}
