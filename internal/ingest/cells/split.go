package cells

//go:generate go run -tags avo ./asm

import (
	"bytes"
	"slices"
)

// Separators that are not a byte of the text.
const (
	blanks      = ' '  // any run of spaces and tabs
	noSeparator = '\n' // one cell a line
)

// splitRegular indexes a block in place, if it has no quotes and every line is a
// full row. It is the fast twin of splitRecord, and reports whether it applied.
func (b *Batch) splitRegular(block []byte, separator byte, firstLine int) bool {
	if separator == blanks || len(block) == 0 || block[len(block)-1] != '\n' || bytes.IndexByte(block, '"') >= 0 {
		return false
	}
	rows := bytes.Count(block, []byte{'\n'})
	cells := rows
	if separator != noSeparator {
		cells += bytes.Count(block, []byte{separator})
	}
	if cells != rows*b.width {
		return false
	}
	b.reset(block)
	b.starts = slices.Grow(b.starts, cells+kernelSlack)[:cells+1]
	markCells(b.starts[1:], block, separator)
	b.Lines = slices.Grow(b.Lines, rows)[:rows]
	for row := range b.Lines {
		start, end := b.starts[row*b.width], b.starts[(row+1)*b.width]-1
		if first := block[start]; block[end] != '\n' || ((first < '0' || first > 'z' || first == separator || first == '`') && isFiller(block[start:end], separator)) {
			return false
		}
		b.Lines[row] = firstLine + row
	}
	return true
}

// kernelSlack is how far beyond the last cell the kernel may write.
const kernelSlack = 12

// markCells stores the position after each separator and line end.
func markCells(starts []uint32, block []byte, separator byte) {
	found, offset := markCellsKernel(starts[:len(starts)+kernelSlack], block, int(separator)), 0
	if found > 0 {
		offset = int(starts[found-1])
	}
	for ; offset < len(block); offset++ {
		if block[offset] == separator || block[offset] == '\n' {
			starts[found] = uint32(offset + 1)
			found++
		}
	}
}

// isFiller tells whether a line is empty, bare separators or a code fence.
func isFiller(line []byte, separator byte) bool {
	for _, c := range line {
		if c > ' ' && c != separator && c != '"' {
			return bytes.HasPrefix(line, []byte("```"))
		}
	}
	return true
}

// splitRecord appends the cells of the record at the start of text, and returns
// its length with the line end. That is 0 if the text ends inside quotes.
func (b *Batch) splitRecord(text []byte, separator byte) int {
	for i := 0; ; i++ {
		for i < len(text) && (text[i] == ' ' || (text[i] == '\t' && separator != '\t')) {
			i++
		}
		if separator == blanks && (i == len(text) || text[i] == '\n') {
			return min(i+1, len(text))
		}
		if i < len(text) && text[i] == '"' {
			if i = b.appendQuoted(text, i+1); i < 0 {
				return 0
			}
		}
		start := i
		for i < len(text) && text[i] != separator && text[i] != '\n' && (text[i] != '\t' || separator != blanks) {
			i++
		}
		b.text = append(b.text, text[start:i]...)
		b.endCell()
		if i == len(text) || text[i] == '\n' {
			return min(i+1, len(text))
		}
	}
}

// appendQuoted copies up to the closing quote and returns the position after it, or -1.
func (b *Batch) appendQuoted(text []byte, i int) int {
	for {
		length := bytes.IndexByte(text[i:], '"')
		if length < 0 {
			return -1
		}
		b.text = append(b.text, text[i:i+length]...)
		if i += length + 1; i == len(text) || text[i] != '"' {
			return i
		}
		b.text = append(b.text, '"')
		i++
	}
}

// cut drops the cells from the given one on.
func (b *Batch) cut(cell int) { b.starts, b.text = b.starts[:cell+1], b.text[:b.starts[cell]] }

// cellsFrom returns the cells from the given one on, trimmed.
func (b *Batch) cellsFrom(cell int) []string {
	cells := make([]string, 0, len(b.starts)-1-cell)
	for ; cell+1 < len(b.starts); cell++ {
		cells = append(cells, Text(b.text[b.starts[cell]:b.starts[cell+1]-1]))
	}
	return cells
}
