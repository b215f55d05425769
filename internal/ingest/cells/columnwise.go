package cells

import (
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/tickpaper/tickpaper/internal/market"
)

// The methods here read the usual cells of a column eight bytes at a time, and
// leave all others to their plain twins, Numbers.Parse and ParseClock.

const (
	zeroDigits = 0x3030303030303030
	highBits   = 0x8080808080808080
)

// nonDigits sets the high bit of the first byte that exceeds 9, and perhaps of later ones.
func nonDigits(digits uint64) uint64 { return (digits + 0x7676767676767676 | digits) & highBits }

// eightDigits returns the number whose digits are the bytes, the first the most significant.
func eightDigits(digits uint64) uint64 {
	digits = (digits * (10<<8 + 1)) >> 8 & 0x00ff00ff00ff00ff
	digits = (digits * (100<<16 + 1)) >> 16 & 0x0000ffff0000ffff
	return (digits * (10000<<32 + 1)) >> 32
}

// ShortNumbers reads the cells that are up to eight digits and a decimal mark. The rest become NaN.
func (b *Batch) ShortNumbers(column int, mark byte, values []float64) {
	if held := b.heldIn(column); held != nil {
		held.numbers(mark != '.', values)
		return
	}
	text, starts, width := b.text, b.starts, b.width
	for row := range values {
		start := uint(starts[column])
		length := uint(starts[column+1]) - start - 1
		column += width
		if length-1 >= 8 || start+8 > uint(len(text)) {
			values[row] = math.NaN()
			continue
		}
		digits := (binary.LittleEndian.Uint64(text[start:start+8:start+8]) ^ zeroDigits) << ((64 - 8*length) & 63)
		others := nonDigits(digits)
		if others == 0 {
			values[row] = float64(int64(eightDigits(digits)))
			continue
		}
		at := uint(bits.TrailingZeros64(others)) & 56
		if others&(others-1) != 0 || byte(digits>>at) != mark^'0' || length == 1 {
			values[row] = math.NaN()
			continue
		}
		whole := digits & (1<<at - 1)
		values[row] = float64(int64(eightDigits(digits>>at>>8<<8<<at|whole<<8))) / powersOfTen[7-at/8]
	}
}

// Wholes reads cells from a row on while they are up to 19 digits, within an int64. It returns how many it has read.
func (b *Batch) Wholes(row, column int, values []int64) int {
	if held := b.heldIn(column); held != nil {
		if held.unit > 0 {
			return 0
		}
		return held.wholes(row, values)
	}
	text, starts, width, cell := b.text, b.starts, b.width, row*b.width+column
	for i := range values {
		start, end := uint(starts[cell]), uint(starts[cell+1])-1
		cell += width
		if end-start-1 >= 19 || start+8 > uint(len(text)) {
			return i
		}
		head := (end-start-1)%8 + 1 // the digits before the whole groups of eight
		digits := (binary.LittleEndian.Uint64(text[start:]) ^ zeroDigits) << ((64 - 8*head) & 63)
		others, whole := nonDigits(digits), eightDigits(digits)
		for at := start + head; at < end; at += 8 {
			digits = binary.LittleEndian.Uint64(text[at:]) ^ zeroDigits
			others |= nonDigits(digits)
			whole = whole*1e8 + eightDigits(digits)
		}
		if others != 0 || whole > math.MaxInt64 {
			return i
		}
		values[i] = int64(whole)
	}
	return len(values)
}

// Recent remembers a word for cells of up to seven bytes.
type Recent [1 << recentBits]struct{ key, word uint64 }

const recentBits = 11

func recentSlot(key uint64) uint64 { return key * 0x9e3779b97f4a7c15 >> (64 - recentBits) }

// Remember stores the word of a cell, if the cell is short.
func (r *Recent) Remember(cell []byte, word uint64) {
	if len(cell) < 8 {
		var padded [8]byte
		padded[copy(padded[:], cell)] = 1 // marks the length
		key := binary.LittleEndian.Uint64(padded[:])
		r[recentSlot(key)].key, r[recentSlot(key)].word = key, word
	}
}

// Recall goes down a column from a row, and returns the first row whose cell is not
// remembered. Of words[row*stride] it keeps the bits in kept, and adds the cell's word.
func (b *Batch) Recall(row, column int, recent *Recent, words []uint64, stride int, kept uint64) int {
	if b.heldIn(column) != nil {
		return row
	}
	text, starts, width := b.text, b.starts, b.width
	cell, at := row*width+column, row*stride
	for ; uint(cell+1) < uint(len(starts)) && uint(at) < uint(len(words)); cell, at = cell+width, at+stride {
		start := uint(starts[cell])
		length := uint(starts[cell+1]) - start - 1
		if length >= 8 || start+8 > uint(len(text)) {
			break
		}
		end := uint64(1) << (8 * length & 63)
		key := binary.LittleEndian.Uint64(text[start:start+8:start+8])&(end-1) | end
		entry := &recent[recentSlot(key)]
		if entry.key != key {
			break
		}
		words[at] = words[at]&kept | entry.word
	}
	return at / stride
}

// Clocks reads cells from a row on while they are the prefix, of up to 16 bytes,
// then H:MM:SS and up to nine decimals. It returns how many it has read.
func (b *Batch) Clocks(row, column int, prefix []byte, clocks []int64) int {
	if len(prefix) > 16 || b.heldIn(column) != nil {
		return 0
	}
	var padded, filled [16]byte
	for i, c := range prefix {
		padded[i], filled[i] = c, 0xff
	}
	head, tail := binary.LittleEndian.Uint64(padded[:]), binary.LittleEndian.Uint64(padded[8:])
	headMask, tailMask := binary.LittleEndian.Uint64(filled[:]), binary.LittleEndian.Uint64(filled[8:])
	text, starts, width, cell := b.text, b.starts, b.width, row*b.width+column
	for i := range clocks {
		start := int(starts[cell])
		length := int(starts[cell+1]) - start - 1 - len(prefix)
		if cell += width; start+40 > len(text) {
			return i
		}
		window := (*[40]byte)(text[start:])
		if (binary.LittleEndian.Uint64(window[:])^head)&headMask|(binary.LittleEndian.Uint64(window[8:])^tail)&tailMask != 0 {
			return i
		}
		at := min(len(prefix), 16)
		word := binary.LittleEndian.Uint64(window[at:])
		if byte(word>>8) == ':' { // an hour of one digit
			word, at, length = word<<8|'0', at-1, length+1
		}
		const colons, colonMask = 0x30303a30303a3030, 0x0000ff0000ff0000 // 00:00:00
		word ^= colons
		pairs := word*10 + word>>8
		hour, minute, second := pairs&0xff, pairs>>24&0xff, pairs>>48&0xff
		if nonDigits(word)|word&colonMask != 0 || hour > 23 || minute > 59 || second > 59 {
			return i
		}
		clock := int64(hour*3600+minute*60+second) * market.Second
		if length != 8 {
			decimals := uint(length - 9)
			digits := (binary.LittleEndian.Uint64(window[at+9:]) ^ zeroDigits) & (math.MaxUint64 >> ((64 - 8*min(decimals, 8)) & 63))
			ninth := byte(0)
			if decimals == 9 {
				ninth = window[at+17] - '0'
			}
			if decimals-1 >= 9 || window[at+8] != '.' || nonDigits(digits) != 0 || ninth > 9 {
				return i
			}
			clock += int64(eightDigits(digits))*10 + int64(ninth)
		}
		clocks[i] = clock
	}
	return len(clocks)
}
