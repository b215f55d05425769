package packed

import (
	"encoding/binary"
	"math/bits"
)

// The rules of an LZ4 block. It is a list of sequences, each some literal bytes and then a copy of earlier ones.
const (
	shortestCopy = 4
	farthestCopy = 1<<16 - 1
	// A block ends with literals, and its last copy starts well before that.
	lastLiterals = 16
	// A length that fills its half of a sequence's first byte goes on in further bytes.
	longLength = 15
)

const (
	wordSize  = 8
	tableBits = 12
)

// wordCompressor writes LZ4 blocks for columns of 64-bit values. Unlike the library's, it looks
// for copies only where a value starts, which is twice as fast on ticks and packs them as tightly.
type wordCompressor struct {
	// latest holds, by the hash of a value, where it last began a run.
	latest [1 << tableBits]uint32
}

func wordAt(plain []byte, at int) uint64 { return binary.LittleEndian.Uint64(plain[at:]) }

// CompressBlock needs room for lz4.CompressBlockBound bytes.
func (c *wordCompressor) CompressBlock(plain, block []byte) (size int, err error) {
	clear(c.latest[:])
	out := block[:0]
	end := len(plain) - lastLiterals
	written := 0 // plain bytes that out stands for
	for at := wordSize; at < end; {
		word := wordAt(plain, at)
		differing := word ^ wordAt(plain, at-wordSize)
		slot := &c.latest[word*0x9e3779b97f4a7c15>>(64-tableBits)]
		earlier := int(*slot)
		*slot = uint32(at)

		start := at
		back := wordSize
		switch {
		case differing == 0:
		case at-earlier <= farthestCopy && wordAt(plain, earlier) == word:
			back = at - earlier
		case differing>>(8*shortestCopy) == 0: // as with times, only the low bytes are new
			start += (bits.Len64(differing) + 7) / 8
		default:
			at += wordSize
			continue
		}
		at += wordSize
		for at < end && wordAt(plain, at) == wordAt(plain, at-back) {
			at += wordSize
		}
		out = appendSequence(out, plain[written:start], back, at-start)
		written = at
	}
	out = append(out, byte(min(len(plain)-written, longLength)<<4))
	out = appendLength(out, len(plain)-written)
	out = append(out, plain[written:]...)
	return len(out), nil
}

func appendSequence(out, literals []byte, back, length int) []byte {
	length -= shortestCopy
	out = append(out, byte(min(len(literals), longLength)<<4|min(length, longLength)))
	if len(literals) > 0 {
		out = appendLength(out, len(literals))
		out = append(out, literals...)
	}
	out = append(out, byte(back), byte(back>>8))
	return appendLength(out, length)
}

// appendLength adds what the first byte of a sequence could not hold of a length.
func appendLength(out []byte, length int) []byte {
	if length < longLength {
		return out
	}
	for length -= longLength; length >= 255; length -= 255 {
		out = append(out, 255)
	}
	return append(out, byte(length))
}

// decodeBlock is lz4.UncompressBlock, which repeats a value byte by byte. It panics on a malformed block.
func decodeBlock(plain, block []byte) (size int) {
	for at := 0; ; {
		token := int(block[at])
		at++
		literals := token >> 4
		if literals == longLength {
			literals, at = readLength(block, at)
		}
		if literals <= wordSize && size+wordSize <= len(plain) && at+wordSize <= len(block) {
			binary.LittleEndian.PutUint64(plain[size:], wordAt(block, at)) // what is too much is overwritten
		} else {
			copy(plain[size:size+literals], block[at:at+literals])
		}
		size += literals
		at += literals
		if at == len(block) {
			return size
		}

		back := int(binary.LittleEndian.Uint16(block[at:]))
		at += 2
		length := token & longLength
		if length == longLength {
			length, at = readLength(block, at)
		}
		length += shortestCopy
		repeat(plain, size, back, length)
		size += length
	}
}

func readLength(block []byte, at int) (length, next int) {
	length = longLength
	for block[at] == 255 {
		length += 255
		at++
	}
	return length + int(block[at]), at + 1
}

// repeat copies bytes to plain[at:] from so far back, where they may overlap their own copy.
func repeat(plain []byte, at, back, length int) {
	const shortCopy = 16 * wordSize
	end := at + length
	if back >= wordSize && length <= shortCopy && end+wordSize <= len(plain) {
		for ; at < end; at += wordSize {
			binary.LittleEndian.PutUint64(plain[at:], wordAt(plain, at-back))
		}
		return
	}
	from := at - back
	_ = plain[from:at][back-1] // a copy from nowhere would never end
	for at < end {
		at += copy(plain[at:end], plain[from:at])
	}
}
