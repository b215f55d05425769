package cells

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/tickpaper/tickpaper/internal/text/textfile"
)

// delimited cuts text into batches.
type delimited struct {
	*Reader
	blocks  *textfile.Reader
	ready   []byte // decoded, not yet split
	pending []byte // a record whose quotes are still open
	line    int    // of the first byte not yet split
	needed  int    // the fewest cells that a row may have
	scratch []byte
}

func (r *Reader) openText(stream io.Reader) error {
	blocks, err := textfile.NewReader(stream, r.options.Encoding)
	if err != nil {
		return err
	}
	d := &delimited{Reader: r, blocks: blocks, line: 1}
	for len(d.ready) < 16<<10 {
		block, err := d.nextBlock(d.line + bytes.Count(d.ready, []byte{'\n'}))
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return err
		}
		for ; d.line <= r.options.SkipLines && len(block) > 0; d.line++ {
			_, block, _ = bytes.Cut(block, []byte{'\n'})
		}
		for len(d.ready) == 0 && len(block) > 0 && block[0] == '\n' {
			block, d.line = block[1:], d.line+1
		}
		d.ready = append(d.ready, block...)
	}
	found, ok := sniff(d.ready, r.options)
	if !ok {
		return ErrEmpty
	}
	r.separator, r.Names, r.Width, d.needed = found.separator, found.names, found.width, found.needed
	for i, name := range r.Names {
		r.Names[i] = r.Text([]byte(name))
	}
	r.Simulated = bytes.HasPrefix(bytes.ToLower(d.ready[:found.start]), []byte("# simulated"))
	d.line += bytes.Count(d.ready[:found.start], []byte{'\n'})
	d.ready = d.ready[found.start:]
	r.fill = d.fillBatch
	r.notices = func() []string {
		if !blocks.GuessedCodePage() {
			return nil
		}
		return []string{r.Source.Name + " is not UTF-8 and was read as Windows-1252; if its letters look wrong, set encoding"}
	}
	return nil
}

func (d *delimited) nextBlock(line int) ([]byte, error) {
	block, err := d.blocks.Next()
	if errors.Is(err, textfile.ErrLongLine) {
		return nil, &Fault{Source: d.Source, Line: line, Cause: err.Error()}
	}
	return block, err
}

func (d *delimited) fillBatch(b *Batch) error {
	for {
		block, err := d.ready, error(nil)
		if d.ready = nil; len(block) == 0 {
			block, err = d.nextBlock(d.line)
		}
		if len(d.pending) > 0 && (errors.Is(err, io.EOF) || len(d.pending) > textfile.MaxLine) {
			return &Fault{Source: d.Source, Line: d.line, Cause: "a quotation mark opens here and is not closed"}
		}
		if err != nil {
			return err
		}
		if len(d.pending) > 0 {
			block, d.pending = append(d.pending, block...), nil
		}
		if b.splitRegular(block, d.separator, d.line) {
			d.line += b.Len()
			return nil
		}
		if d.splitIrregular(b, block); b.Len()+len(b.Faults) > 0 {
			return nil
		}
	}
}

func (d *delimited) splitIrregular(b *Batch, block []byte) {
	b.reset(d.scratch[:0])
	for len(block) > 0 {
		first := len(b.starts) - 1
		length := b.splitRecord(block, d.separator)
		if length == 0 {
			b.cut(first)
			d.pending = slices.Clone(block)
			break
		}
		if record := block[:length]; isFiller(record, d.separator) {
			b.cut(first)
		} else {
			d.fitRow(b, first, record)
		}
		d.line += bytes.Count(block[:length], []byte{'\n'})
		block = block[length:]
	}
	d.scratch = b.text
}

// fitRow keeps the cells from first on as a row, give or take empty ones at the end.
func (d *delimited) fitRow(b *Batch, first int, record []byte) {
	count := len(b.starts) - 1 - first
	if count > b.width && len(bytes.TrimSpace(b.text[b.starts[first+b.width]:])) == 0 {
		b.cut(first + b.width)
		count = b.width
	}
	if count >= d.needed && count <= b.width {
		for ; count < b.width; count++ {
			b.endCell()
		}
		b.Lines = append(b.Lines, d.line)
		return
	}
	if record[0] != '#' { // a comment
		fault := &Fault{Source: d.Source, Line: d.line, Cells: b.cellsFrom(first), Column: d.Label(min(count, b.width))}
		fault.Cause = fmt.Sprintf("the row %s has %d cells, but the table has %d columns", Quote(record), count, b.width)
		b.Faults = append(b.Faults, fault)
	}
	b.cut(first)
}
