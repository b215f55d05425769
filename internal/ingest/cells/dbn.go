package cells

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/tickpaper/tickpaper/pipeline/table"
)

// dbnReader yields the records of the first type of market data in a stream.
type dbnReader struct {
	stream  *bufio.Reader
	symbols *dbnSymbols
	dbnRecord
	rtype   byte
	count   int      // of the records passed
	leftOut [256]int // by rtype
}

func isDBN(head []byte) bool {
	return len(head) >= 4 && bytes.HasPrefix(head, []byte("DBN")) && head[3] < '\t'
}

func (r *Reader) openDBN(stream io.Reader) error {
	d := &dbnReader{stream: bufio.NewReaderSize(stream, 64<<10), dbnRecord: dbnTrades}
	var err error
	if d.symbols, err = readDBNMetadata(d.stream); err != nil {
		return err
	}
	if err := d.findMarketData(); err != nil {
		return err
	}
	for _, f := range d.fields {
		kind := table.Int
		if f.form == dbnLetter {
			kind = table.String
		}
		r.Names = append(r.Names, f.name)
		r.Types = append(r.Types, Type{Kind: kind})
	}
	r.Names = append(r.Names, "symbol")
	r.Types = append(r.Types, Type{Kind: table.String})
	r.Width = len(r.Names)
	r.fill = d.fillBatch
	r.notices = func() []string { return d.notices(r.Source.Name) }
	return nil
}

// peek returns the next record without passing it, or io.EOF.
func (d *dbnReader) peek() ([]byte, error) {
	head, err := d.stream.Peek(4)
	if len(head) == 0 {
		return nil, err
	}
	if err != nil {
		return nil, cutShort(err)
	}
	if isDBN(head) {
		return nil, fmt.Errorf("another DBN file begins after record %d; keep the files apart", d.count)
	}
	length := 4 * int(head[0])
	if needed := max(dbnHeaderSize, dbnRecords[head[1]].size); length < needed {
		return nil, fmt.Errorf("the file is damaged: record %d declares %d bytes, and needs %d", d.count+1, length, needed)
	}
	record, err := d.stream.Peek(length)
	return record, cutShort(err)
}

// cutShort is for places where a file must not end.
func cutShort(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

func (d *dbnReader) pass(record []byte) {
	_, _ = d.stream.Discard(len(record)) // it has been peeked at
	d.count++
}

// passOther takes in a record that is no row of the table.
func (d *dbnReader) passOther(record []byte) error {
	switch rtype := record[1]; rtype {
	case dbnSystem:
	case dbnMapping:
		if err := d.symbols.update(record); err != nil {
			return fmt.Errorf("the file is damaged: record %d: %w", d.count+1, err)
		}
	default:
		d.leftOut[rtype]++
	}
	d.pass(record)
	return nil
}

// findMarketData settles the table's columns. A file without records, as for a holiday, has those of trades.
func (d *dbnReader) findMarketData() error {
	for {
		record, err := d.peek()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return err
		}
		if found, known := dbnRecords[record[1]]; known {
			d.dbnRecord, d.rtype = found, record[1]
			return nil
		}
		if err := d.passOther(record); err != nil {
			return err
		}
	}
	for rtype, count := range d.leftOut {
		if count > 0 {
			return fmt.Errorf("it holds Databento's %s records, and no trades, quotes or bars; in a folder, set files to leave it out", dbnName(byte(rtype)))
		}
	}
	return nil
}

func dbnName(rtype byte) string {
	if name, known := dbnOthers[rtype]; known {
		return name
	}
	return "rtype " + strconv.Itoa(int(rtype))
}

func (d *dbnReader) fillBatch(b *Batch) error {
	b.reset(b.text[:0])
	for b.Len() < typedRows {
		record, err := d.peek()
		if errors.Is(err, io.EOF) && b.Len() > 0 {
			break
		}
		if err != nil {
			return err
		}
		if record[1] != d.rtype {
			if err := d.passOther(record); err != nil {
				return err
			}
			continue
		}
		for _, f := range d.fields {
			b.text = f.append(b.text, record)
			b.endCell()
		}
		instrument := binary.LittleEndian.Uint32(record[4:])
		instant := binary.LittleEndian.Uint64(record[d.fields[0].offset:])
		b.text = d.symbols.append(b.text, instrument, instant)
		b.endCell()
		d.pass(record)
		b.Lines = append(b.Lines, d.count)
	}
	return nil
}

func (d *dbnReader) notices(file string) []string {
	var notices []string
	for rtype, count := range d.leftOut {
		if count > 0 {
			notices = append(notices, fmt.Sprintf("%s mixes types of record: those of rtype %d were read, and %d %s records left out", file, d.rtype, count, dbnName(byte(rtype))))
		}
	}
	return notices
}
