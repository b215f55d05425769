package cells

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Databento Binary Encoding, versions 1 to 3, as its makers' library dbn defines it:
// metadata, then little-endian records that each begin with their length and type.
// The table has the columns of Databento's own CSV, with prices in units of 1e-9.

// dbnForm is how a field of a record is stored.
type dbnForm uint8

const (
	dbnByte dbnForm = iota
	dbnLetter
	dbnUint16
	dbnUint32
	dbnUint64
	dbnPrice
)

// dbnField is a column and its offset in a record.
type dbnField struct {
	name   string
	offset int
	form   dbnForm
}

// dbnRecord is a type of record that holds market data.
type dbnRecord struct {
	size int // without the time of sending that a live gateway may append
	// fields begin with the time by whose date symbols are mapped.
	fields []dbnField
}

const dbnHeaderSize = 16

var (
	dbnHeader   = []dbnField{{"ts_event", 8, dbnUint64}, {"rtype", 1, dbnByte}, {"publisher_id", 2, dbnUint16}, {"instrument_id", 4, dbnUint32}}
	dbnReceived = []dbnField{{"ts_recv", 32, dbnUint64}}
	dbnAction   = []dbnField{{"action", 28, dbnLetter}}
	dbnTrade    = []dbnField{{"side", 29, dbnLetter}, {"price", 16, dbnPrice}, {"size", 24, dbnUint32}, {"flags", 30, dbnByte}}
	dbnSequence = []dbnField{{"sequence", 44, dbnUint32}}
	dbnTop      = []dbnField{{"bid_px_00", 48, dbnPrice}, {"ask_px_00", 56, dbnPrice}, {"bid_sz_00", 64, dbnUint32}, {"ask_sz_00", 68, dbnUint32}}

	dbnTrades       = dbnRecord{48, slices.Concat(dbnReceived, dbnHeader, dbnAction, dbnTrade, dbnSequence)}
	dbnBook         = dbnRecord{80, slices.Concat(dbnTrades.fields, dbnTop)}
	dbnConsolidated = dbnRecord{80, slices.Concat(dbnReceived, dbnHeader, dbnAction, dbnTrade, dbnTop)}
	dbnSampled      = dbnRecord{80, slices.Concat(dbnReceived, dbnHeader, dbnTrade, dbnSequence, dbnTop)}
	dbnSampledAll   = dbnRecord{80, slices.Concat(dbnReceived, dbnHeader, dbnTrade, dbnTop)}
	dbnBars         = dbnRecord{56, slices.Concat(dbnHeader, []dbnField{
		{"open", 16, dbnPrice}, {"high", 24, dbnPrice}, {"low", 32, dbnPrice}, {"close", 40, dbnPrice}, {"volume", 48, dbnUint64}})}
	dbnOrders = dbnRecord{56, slices.Concat([]dbnField{{"ts_recv", 40, dbnUint64}}, dbnHeader, []dbnField{
		{"action", 38, dbnLetter}, {"side", 39, dbnLetter}, {"price", 24, dbnPrice}, {"size", 32, dbnUint32},
		{"order_id", 16, dbnUint64}, {"flags", 36, dbnByte}, {"sequence", 52, dbnUint32}})}
)

// dbnRecords holds the market data by rtype.
var dbnRecords = map[byte]dbnRecord{
	0x00: dbnTrades,
	0x01: dbnBook,               // MBP-1 and TBBO
	0x0a: {368, dbnBook.fields}, // MBP-10, of which the top level is read
	0x11: dbnBars,               // of any length, in early files
	0x20: dbnBars,
	0x21: dbnBars,
	0x22: dbnBars,
	0x23: dbnBars,
	0x24: dbnBars,
	0xa0: dbnOrders,
	0xb1: dbnConsolidated, // CMBP-1
	0xc0: dbnSampledAll,   // CBBO-1s
	0xc1: dbnSampledAll,   // CBBO-1m
	0xc2: dbnConsolidated, // TCBBO
	0xc3: dbnSampled,      // BBO-1s
	0xc4: dbnSampled,      // BBO-1m
}

// The records that a live gateway puts among the data.
const (
	dbnError   = 0x15
	dbnMapping = 0x16
	dbnSystem  = 0x17
)

// dbnOthers names the records that hold no prices of trades, quotes or bars.
var dbnOthers = map[byte]string{0x12: "status", 0x13: "definition", 0x14: "imbalance", dbnError: "error", 0x18: "statistics"}

// append writes the field's value, or nothing if it is undefined.
func (f dbnField) append(text, record []byte) []byte {
	stored := record[f.offset:]
	switch f.form {
	case dbnByte:
		return strconv.AppendUint(text, uint64(stored[0]), 10)
	case dbnLetter:
		if stored[0] >= 'A' && stored[0] <= 'Z' {
			return append(text, stored[0])
		}
	case dbnUint16:
		return strconv.AppendUint(text, uint64(binary.LittleEndian.Uint16(stored)), 10)
	case dbnUint32:
		if value := binary.LittleEndian.Uint32(stored); value != math.MaxUint32 {
			return strconv.AppendUint(text, uint64(value), 10)
		}
	case dbnUint64:
		if value := binary.LittleEndian.Uint64(stored); value != math.MaxUint64 {
			return strconv.AppendUint(text, value, 10)
		}
	case dbnPrice:
		if value := int64(binary.LittleEndian.Uint64(stored)); value != math.MaxInt64 {
			return strconv.AppendInt(text, value, 10)
		}
	}
	return text
}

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
