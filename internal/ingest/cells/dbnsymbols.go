package cells

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"

	"github.com/tickpaper/tickpaper/internal/market"
)

// dbnInterval is the symbol of an instrument on the UTC dates from start to before end.
type dbnInterval struct {
	start, end int32
	symbol     string
}

// dbnSymbols maps Databento's numbers of instruments to symbols.
type dbnSymbols struct {
	version byte
	width   int // of a symbol, with its padding
	dated   map[uint32][]dbnInterval
	// streamed are the latest mappings that came as records, which overrule the metadata.
	streamed map[uint32]string
}

// Places in the fixed part of the metadata. Version 1 has eight more bytes before the types of symbols.
const (
	dbnFixedSize     = 100
	dbnSymbolTypesAt = 42
	dbnWidthAt       = 45
	dbnWidthV1       = 22
	dbnInstrumentID  = 0 // as a type of symbol
)

var errDBNMetadata = errors.New("the file is damaged: its metadata hold more than their declared length")

// dbnMetadata reads the metadata piece by piece, so that a false length or count
// costs no memory. After a failure every piece is zero.
type dbnMetadata struct {
	stream io.Reader
	left   int64
	err    error
}

func (m *dbnMetadata) skip(n int64) { m.copy(io.Discard, n) }

func (m *dbnMetadata) copy(to io.Writer, n int64) {
	if m.err == nil && n > m.left {
		m.err = errDBNMetadata
	}
	if m.err == nil {
		_, err := io.CopyN(to, m.stream, n)
		m.err = cutShort(err)
		m.left -= n
	}
}

func (m *dbnMetadata) bytes(n int) []byte {
	var piece bytes.Buffer
	m.copy(&piece, int64(n))
	if m.err != nil {
		return make([]byte, n)
	}
	return piece.Bytes()
}

func (m *dbnMetadata) number() int64 { return int64(binary.LittleEndian.Uint32(m.bytes(4))) }

func (m *dbnMetadata) date() int32 {
	number := m.number()
	date, ok := DateOf(int(number/10000), int(number/100%100), int(number%100))
	if !ok && m.err == nil {
		m.err = fmt.Errorf("the file is damaged: %d in its map of symbols is no date", number)
	}
	return date
}

func unpadded(stored []byte) string {
	text, _, _ := bytes.Cut(stored, []byte{0})
	return string(text)
}

func readDBNMetadata(stream io.Reader) (*dbnSymbols, error) {
	prelude := make([]byte, 8)
	if _, err := io.ReadFull(stream, prelude); err != nil {
		return nil, cutShort(err)
	}
	s := &dbnSymbols{version: prelude[3], dated: map[uint32][]dbnInterval{}, streamed: map[uint32]string{}}
	if s.version < 1 || s.version > 3 {
		return nil, fmt.Errorf("this is DBN version %d, and versions 1 to 3 are read; export it with dbn --csv --map-symbols", s.version)
	}
	m := &dbnMetadata{stream: stream, left: int64(binary.LittleEndian.Uint32(prelude[4:]))}
	fixed := m.bytes(dbnFixedSize)
	types := fixed[dbnSymbolTypesAt:]
	s.width = int(binary.LittleEndian.Uint16(fixed[dbnWidthAt:]))
	if s.version == 1 {
		types = fixed[dbnSymbolTypesAt+8:]
		s.width = dbnWidthV1
	}
	m.skip(m.number()) // a definition of the schema
	for range 3 {      // the symbols asked for, partly found and not found
		m.skip(m.number() * int64(s.width))
	}
	inverse := types[0] == dbnInstrumentID && types[1] != dbnInstrumentID
	for left := m.number(); left > 0 && m.err == nil; left-- {
		s.readMapping(m, inverse)
	}
	m.skip(m.left)
	return s, m.err
}

// readMapping reads a symbol with its instruments over time, or if inverse an instrument with its symbols.
func (s *dbnSymbols) readMapping(m *dbnMetadata, inverse bool) {
	asked := unpadded(m.bytes(s.width))
	for left := m.number(); left > 0 && m.err == nil; left-- {
		start := m.date()
		end := m.date()
		symbol, number := asked, unpadded(m.bytes(s.width))
		if inverse {
			symbol, number = number, symbol
		}
		instrument, err := strconv.ParseUint(number, 10, 32)
		if err != nil || symbol == "" { // it was not listed on those dates
			continue
		}
		if parentSymbol.MatchString(symbol) {
			symbol += ":" + number
		}
		s.dated[uint32(instrument)] = append(s.dated[uint32(instrument)], dbnInterval{start, end, symbol})
	}
}

// parentSymbol stands for all contracts of a product, which must not become one series.
var parentSymbol = regexp.MustCompile(`\.(FUT|OPT|SPOT)$`)

// update takes in a record that maps an instrument.
func (s *dbnSymbols) update(record []byte) error {
	at := dbnHeaderSize + s.width // past the symbol that was asked for
	if s.version > 1 {
		at += 2 // each symbol follows its type
	}
	if len(record) < at+s.width {
		return errors.New("it is too short for the symbols that it maps")
	}
	s.streamed[binary.LittleEndian.Uint32(record[4:])] = unpadded(record[at : at+s.width])
	return nil
}

// append writes an instrument's symbol at an instant, or else its number.
func (s *dbnSymbols) append(text []byte, instrument uint32, instant uint64) []byte {
	if symbol := s.streamed[instrument]; symbol != "" {
		return append(text, symbol...)
	}
	date := int32(instant / uint64(market.Day))
	for _, interval := range s.dated[instrument] {
		if date >= interval.start && date < interval.end {
			return append(text, interval.symbol...)
		}
	}
	return strconv.AppendUint(text, uint64(instrument), 10)
}
