package cells

import (
	"encoding/binary"
	"math"
	"slices"
	"strconv"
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
