package tickfile

import (
	"bytes"
	"encoding/binary"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
)

const (
	january2  = 1704205800e9 // 14:30 UTC
	january3  = january2 + 86400e9
	undefined = math.MaxInt64
)

// pack writes values one after another, little-endian.
func pack(values ...any) []byte {
	var out bytes.Buffer
	for _, value := range values {
		if err := binary.Write(&out, binary.LittleEndian, value); err != nil {
			panic(err)
		}
	}
	return out.Bytes()
}

func padded(version byte, symbol string) []byte {
	stored := make([]byte, map[bool]int{true: 22, false: 71}[version == 1])
	copy(stored, symbol)
	return stored
}

// dbnFile maps the symbol to the instrument 7 on January 2, and to 8 on January 3.
func dbnFile(version byte, symbol string, records ...[]byte) []byte {
	fixed := make([]byte, 100)
	if version == 1 {
		fixed[50] = 1
	} else {
		fixed[42], fixed[45] = 1, 71
	}
	metadata := pack(fixed, uint32(0), uint32(1), padded(version, symbol), uint32(0), uint32(0), uint32(1), padded(version, symbol), uint32(2),
		uint32(20240102), uint32(20240103), padded(version, "7"), uint32(20240103), uint32(20240104), padded(version, "8"), make([]byte, version))
	return pack([]byte("DBN"), version, uint32(len(metadata)), metadata, slices.Concat(records...))
}

func record(rtype byte, instrument uint32, at uint64, body ...any) []byte {
	fields := pack(body...)
	return pack(byte(4+len(fields)/4), rtype, uint16(1), instrument, at, fields)
}

// event is a record that begins as a trade does, received a second after it happened.
func event(rtype byte, instrument uint32, at uint64, actionAndSide string, rest ...any) []byte {
	return record(rtype, instrument, at, int64(5.25e9), uint32(3), []byte(actionAndSide), uint16(0), at+1e9, uint32(0), uint32(9), pack(rest...))
}

func level(bid, ask int64) []byte { return pack(bid, ask, uint32(1), uint32(2), uint64(0)) }

func readDBN(t *testing.T, content []byte) (string, error) {
	path := filepath.Join(t.TempDir(), "a.dbn")
	if err := os.WriteFile(path, content, 0o666); err != nil {
		t.Fatal(err)
	}
	parts, _, err := readParts(t, path, Settings{Zone: "UTC"})
	var rows []string
	for _, part := range parts {
		for row := range part.Len() {
			var cells []string
			for _, column := range part.Without("date").Columns() {
				cells = append(cells, strings.TrimPrefix(column.Text(row), "2024-01-"))
			}
			rows = append(rows, strings.Join(cells, ","))
		}
	}
	return strings.Join(rows, " | "), err
}

type dbnCase struct {
	content []byte
	want    string
}

func dbnCases(version byte) []dbnCase {
	mapping := pack(byte(1), padded(version, "asked"), byte(1), padded(version, "LIVE"), make([]byte, 16))
	if version == 1 {
		mapping = pack(padded(version, "asked"), padded(version, "LIVE"), make([]byte, 20))
	}
	return []dbnCase{
		{dbnFile(version, "X", event(0, 7, january2, "TA"), event(0, 8, january3, "TN", uint64(1)), event(0, 7, january3, "TB")),
			"7,03T14:30:00Z,5.25,3,1 | X,02T14:30:00Z,5.25,3,-1 | X,03T14:30:00Z,5.25,3,"},
		{dbnFile(version, "X.FUT", event(1, 7, january2, "TB", level(5e9, undefined)), event(1, 7, january2+1e9, "AB", level(-5e9, 6e9))),
			"X.FUT:7,02T14:30:00Z,5.25,3,5,,1 | X.FUT:7,02T14:30:01Z,-5,6,1,2,9"},
		{dbnFile(version, "X", event(0x0a, 7, january2, "CB", level(5e9, 6e9), make([]byte, 9*32))), "X,02T14:30:00Z,5,6,1,2,9"},
		{dbnFile(version, "X", event(0xc4, 7, january2, "\x00B", level(5e9, 6e9))), "X,02T14:30:01Z,5,6,1,2,9"},
		{dbnFile(version, "X", event(0xc2, 7, january2, "TB", level(5e9, 6e9))), "X,02T14:30:00Z,5.25,3,5,6,1"},
		{dbnFile(version, "X", record(0x22, 7, january2, int64(5e9), int64(6e9), int64(4e9), int64(5.5e9), uint64(70))), "X,02T15:30:00Z,5,6,4,5.5,70"},
		{dbnFile(version, "X", record(0xa0, 7, january2, uint64(1), int64(500), uint32(3), uint16(0), []byte("TA"), uint64(january2), uint64(0))), "X,02T14:30:00Z,5e-07,3,-1"},
		{dbnFile(version, "X", record(0x17, 0, january2, make([]byte, 64)), record(0x16, 9, january2, mapping), event(0, 9, january2, "TB")), "LIVE,02T14:30:00Z,5.25,3,1"},
	}
}

func TestDBNRecords(t *testing.T) {
	packer, err := zstd.NewWriter(nil)
	if err != nil {
		t.Fatal(err)
	}
	for version := byte(1); version <= 3; version++ {
		for _, c := range dbnCases(version) {
			for _, content := range [][]byte{c.content, packer.EncodeAll(c.content, nil)} {
				if got, err := readDBN(t, content); err != nil || got != c.want {
					t.Errorf("version %d: got %s, %v; want %s", version, got, err, c.want)
				}
			}
		}
	}
}

func TestDBNRefusals(t *testing.T) {
	trade := event(0, 7, january2, "TA")
	whole := dbnFile(3, "X", trade)
	spoil := func(at int, with ...byte) []byte { return slices.Concat(whole[:at], with, whole[at+len(with):]) }
	huge := []byte{0xff, 0xff, 0xff, 0xff}
	const symbolsAt, mappingsAt = 112, 112 + 4 + 71 + 8
	for _, c := range []dbnCase{
		{spoil(3, 4), "DBN version 4"},
		{spoil(4, huge...), "cut short"},
		{spoil(4, 9, 0, 0, 0), "declared length"},
		{spoil(symbolsAt, huge...), "declared length"},
		{spoil(mappingsAt, huge...), "declared length"},
		{spoil(mappingsAt+4+71, huge...), "declared length"},
		{spoil(len(whole)-len(trade), 0), "declares 0 bytes"},
		{spoil(len(whole)-len(trade), 0xff), "cut short"},
		{slices.Concat(whole, whole), "another DBN file"},
		{dbnFile(3, "X", record(0x18, 7, january2, make([]byte, 64))), "statistics records"},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := readDBN(t, c.content)
		runtime.ReadMemStats(&after)
		if used := after.TotalAlloc - before.TotalAlloc; err == nil || !strings.Contains(err.Error(), c.want) || used > 4<<20 {
			t.Errorf("got %v with %d bytes of memory, want %q", err, used, c.want)
		}
	}
	for length := 4; length < len(whole); length += 7 {
		if got, err := readDBN(t, whole[:length]); err == nil {
			t.Errorf("the first %d bytes give %q", length, got)
		}
	}
}

// Run FuzzDBN with -fuzzminimizetime 10x, or it spends its time shrinking inputs.
func FuzzDBN(f *testing.F) {
	for _, c := range slices.Concat(dbnCases(1), dbnCases(3)) {
		f.Add(c.content[3:])
	}
	path := filepath.Join(f.TempDir(), "a.dbn")
	f.Fuzz(func(t *testing.T, rest []byte) {
		content := append([]byte("DBN"), rest...)
		checkAnyBytes(t, path, content, len(rest)%2 == 0)
		// The reader turns a decoder's panic into an error, which this decoder must not need.
		if _, _, err := readParts(t, path, Settings{}); err != nil && strings.Contains(err.Error(), "runtime error") {
			t.Fatal(err)
		}
	})
}
