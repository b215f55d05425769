package cells

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

func TestFastSplitEqualsPlain(t *testing.T) {
	vecmath.EachLevel(func(vecmath.Kernels) { compareSplits(t) })
}

func compareSplits(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	applied := 0
	for range 2000 {
		width, separator := 1+random.IntN(6), ",;|\t"[random.IntN(4)]
		var text []byte
		for range 1 + random.IntN(20) {
			for cell := range width + random.IntN(40)/39 {
				if cell > 0 {
					text = append(text, separator)
				}
				for range random.IntN(9) {
					text = append(text, "0123456789abz-.+\x8a\xac\xff\x0b"[random.IntN(20)])
				}
			}
			text = append(text, '\n')
		}
		fast, plain := Batch{width: width}, Batch{width: width}
		if !fast.splitRegular(text, separator, 1) {
			continue
		}
		applied++
		(&delimited{Reader: &Reader{separator: separator}, line: 1, needed: width}).splitIrregular(&plain, text)
		if !slices.Equal(fast.Lines, plain.Lines) || !slices.Equal(fast.cellsFrom(0), plain.cellsFrom(0)) {
			t.Fatalf("the splits of %q differ", text)
		}
	}
	if applied < 1000 {
		t.Errorf("the fast split applied to only %d texts", applied)
	}
}

// Valid cells, some with one byte changed, must be read as the plain parsers read them, or be left to those.
func TestColumnwiseEqualsPlain(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	spoil := func(text string) []byte {
		cell := []byte(text)
		if random.IntN(2) == 0 {
			cell[random.IntN(len(cell))] = "0123456789.,:/ -a\xb5"[random.IntN(18)]
		}
		return cell[:len(cell)-random.IntN(10)/9]
	}
	numbers, clocks := 0, 0
	for range 50000 {
		prefix := []string{"", "2024-01-02 "}[random.IntN(2)]
		clock := fmt.Sprintf("%0*d:%02d:%02d.%09d", 1+random.IntN(2), random.IntN(24), random.IntN(60), random.IntN(60), random.IntN(1e9))
		b := Batch{width: 2, starts: []uint32{0}}
		b.text = spoil(fmt.Sprintf("%.*f", random.IntN(5), random.Float64()*powersOfTen[random.IntN(7)]))
		b.endCell()
		b.text = append(b.text, spoil(prefix+clock[:len(clock)-random.IntN(11)])...)
		b.endCell()
		b.text = append(b.text, strings.Repeat("1", 40)...)
		value, read := []float64{0}, []int64{0}
		if b.ShortNumbers(0, '.', value); !math.IsNaN(value[0]) {
			if want, ok := (Numbers{Decimal: '.'}).Parse(b.Cell(0, 0)); !ok || want != value[0] {
				t.Fatalf("%q is read as %v", b.Cell(0, 0), value)
			}
			numbers++
		}
		if b.Clocks(0, 1, []byte(prefix), read) == 1 {
			rest, found := bytes.CutPrefix(b.Cell(0, 1), []byte(prefix))
			if want, length := ParseClock(rest); !found || length != len(rest) || want != read[0] {
				t.Fatalf("%q is read as %v", b.Cell(0, 1), read)
			}
			clocks++
		}
	}
	if numbers < 20000 || clocks < 20000 {
		t.Errorf("only %d numbers and %d clocks took the fast way", numbers, clocks)
	}
}

// Quoted line ends fall across the ends of blocks here.
func TestCellsSurviveStandardCSV(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	want := [][]string{{"n", "text"}}
	for i := range 40000 {
		want = append(want, []string{strconv.Itoa(i), "a" + strings.Repeat([]string{"\n", "\"", ",", "b"}[random.IntN(4)], random.IntN(9)) + "z"})
	}
	var text bytes.Buffer
	path := filepath.Join(t.TempDir(), "a.csv")
	if csv.NewWriter(&text).WriteAll(want) != nil || os.WriteFile(path, text.Bytes(), 0o666) != nil {
		t.Fatal("cannot write")
	}
	reader, err := Source{File: path}.Open(Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer reader.Close()
	got, line := [][]string{reader.Names}, 2
	for b, err := reader.Next(); err == nil; b, err = reader.Next() {
		for row := range b.Len() {
			if got = append(got, b.Row(row)); b.Lines[row] != line {
				t.Fatalf("line %d is taken for %d", line, b.Lines[row])
			}
			line += 1 + bytes.Count(b.Cell(row, 1), []byte{'\n'})
		}
	}
	if !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("got %d rows that differ from the %d written", len(got), len(want))
	}
}

func TestNumbersEqualStrconv(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for range 50000 {
		text := fmt.Sprintf("%.*f", random.IntN(12), random.NormFloat64()*powersOfTen[random.IntN(10)])
		want, _ := strconv.ParseFloat(text, 64)
		point, _ := Numbers{Decimal: '.'}.Parse([]byte(text))
		comma, _ := Numbers{Decimal: ','}.Parse([]byte(strings.Replace(text, ".", ",", 1)))
		if point != want || comma != want {
			t.Fatalf("%s is read as %v and %v", text, point, comma)
		}
	}
	for _, text := range []string{"", ".", "-", "1.2.3", "1,23", "0,123", "12 34", "0x10", "1_0", "nan", "1e", "$", "1%"} {
		if value, ok := (Numbers{'.', true}).Parse([]byte(text)); ok {
			t.Errorf("%q is read as %v", text, value)
		}
	}
}

func TestStampsEqualTimePackage(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	for layout, order := range map[string]Order{
		time.RFC3339Nano: UnknownOrder, "2006/1/2 15:04:05.999999999 -0700": UnknownOrder, "02Jan2006:15:04:05.000000000-07:00": UnknownOrder,
		"1/2/06 3:04:05.999999999 PM -07:00": MonthFirst, "2.1.2006 15:04:05,999999999 -0700": UnknownOrder, "02-01-2006 15:04:05.999999999Z07:00": DayFirst,
		"January 2, 2006 15:04:05.999999999 -0700": UnknownOrder, "20060102 150405.999999999-0700": UnknownOrder,
	} {
		for range 1000 {
			at := time.Unix(random.Int64N(3e9), random.Int64N(1e9)).In(time.FixedZone("", 900*(random.IntN(96)-48)))
			if stamp, ok := ParseStamp([]byte(at.Format(layout)), order); !ok || stamp.Wall()-stamp.Offset != at.UnixNano() {
				t.Fatalf("%s is read as %+v", at.Format(layout), stamp)
			}
		}
	}
	for _, text := range []string{"2024-02-30", "25:00", "09:60", "09:30:60", "01/02/2024", "20240102", "1.2.3", "09:30 IST", "13:00 PM", "2024-01-02 x"} {
		if stamp, ok := ParseStamp([]byte(text), UnknownOrder); ok {
			t.Errorf("%q is read as %+v", text, stamp)
		}
	}
}

func TestLocalUndoesTheWallClock(t *testing.T) {
	for _, name := range []string{"America/New_York", "Australia/Lord_Howe", "Europe/London", "Asia/Tokyo"} {
		zone, err := time.LoadLocation(name)
		if err != nil {
			t.Fatal(err)
		}
		local := Local{Zone: zone}
		for at := time.Date(2023, 1, 1, 0, 0, 0, 0, zone); at.Year() < 2025; at = at.Add(11 * time.Minute) {
			_, offset := at.Zone()
			if got, ok := local.Instant(at.UnixNano() + int64(offset)*1e9); !ok || got != at.UnixNano() {
				t.Fatalf("%v is read as %v", at, time.Unix(0, got).In(zone))
			}
		}
	}
}
