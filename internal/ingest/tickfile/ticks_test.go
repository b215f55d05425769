package tickfile

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/ingest/cells"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func readParts(t *testing.T, path string, settings Settings) (parts []*table.Table, spilled bool, err error) {
	data, err := Read(t.Context(), []string{path}, settings, func() (string, error) { spilled = true; return t.TempDir(), nil })
	if err != nil {
		return nil, spilled, err
	}
	defer data.Close()
	for _, kind := range Kinds {
		err = cmp.Or(err, data.Parts(kind, func(part *table.Table) { parts = append(parts, part) }))
	}
	return parts, spilled, err
}

// Shuffled rows in files of different columns come out as a stable sort leaves
// them, and in the same bytes whether or not they went through the disk.
func TestSpillingChangesNothing(t *testing.T) {
	type trade struct {
		symbol         string
		second, serial int64
	}
	random := rand.New(rand.NewPCG(3, 4))
	dir := t.TempDir()
	var trades []trade
	for file, extra := range [][2]string{{"", ""}, {",size,ex", ",5,N"}} {
		text := []byte("symbol,time,price" + extra[0] + "\n")
		for range 20000 {
			row := trade{[]string{"B", "A", "A LONG NAME"}[random.IntN(3)], 1.7e9 + 100*random.Int64N(5000), int64(len(trades))}
			trades = append(trades, row)
			text = fmt.Appendf(text, "%s,%d,%d%s\n", row.symbol, row.second, row.serial, extra[1])
		}
		if err := os.WriteFile(filepath.Join(dir, fmt.Sprint(file, ".csv")), text, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	slices.SortStableFunc(trades, func(a, b trade) int {
		return cmp.Or(strings.Compare(a.symbol, b.symbol), cmp.Compare(a.second, b.second))
	})
	defer func(held, rows int) { heldBytes, partRows = held, rows }(heldBytes, partRows)
	partRows = 3000
	var written [2]bytes.Buffer
	for i, budget := range []int{1 << 30, 1 << 10} {
		heldBytes = budget
		parts, spilled, err := readParts(t, dir, Settings{})
		if err != nil || spilled != (i == 1) || len(parts) < 9 {
			t.Fatalf("budget %d: %d parts, spilled %v, %v", budget, len(parts), spilled, err)
		}
		for _, part := range parts {
			if err := part.WriteArrow(&written[i]); err != nil || !part.Find("symbol").Constant() {
				t.Fatalf("a part mixes symbols, or %v", err)
			}
		}
		got := table.Concat(parts...)
		if got.Len() != len(trades) {
			t.Fatalf("%d rows", got.Len())
		}
		for row, want := range trades {
			read := trade{got.Find("symbol").Text(row), got.Find("time").Ints()[row] / 1e9, int64(got.Find("price").Floats()[row])}
			if lacks := want.serial < 20000; read != want || got.Find("size").Missing(row) != lacks || got.Find("exchange").Missing(row) != lacks {
				t.Fatalf("row %d is %v, want %v", row, read, want)
			}
		}
	}
	if !bytes.Equal(written[0].Bytes(), written[1].Bytes()) {
		t.Error("spilling changed the bytes")
	}
}

// seeds pairs file names with small valid files.
var seeds = [][2]string{
	{"a.csv", "DT,EX,SYMBOL,COND,SIZE,PRICE,CORR\n2018-01-02 05:01:21.479,P,X,\"F I\",2,157.8,0\n2018-01-02 05:01:22,P,X,,2,157.8,0\n"},
	{"a_20240102.csv", "Title\n\ntime;open;high;low;close\n09:30;1,5;2;1;1\n09:31;1;1;1;1\n15:59;1;1;1;1\n"},
	{"20131007_a_Trade_Tick.csv", "14430270,1815200,283,P,20002020,0\n"},
	{"20131007_a_Quote_Tick.csv", "14400054,0,0,1836300,100,Q,1,0\n"},
	{"A_2012-06-21_message_1.csv", "34200.1,4,1,1,2238200,-1\n"},
	{"ibm9912-tp.dat", "  1 34215  102.5625\n  2 34215  102.5\n"},
	{"a.txt", "date hour minute second price\n31/01/2024 9 30 0.5 1e2\n"},
	{"q.csv", ",time,bid,ask\n0,1704205800250,1,2\n1,1704205800251,1,\n"},
	{"t.csv", "time\tprice\n1/13/24 3:04 PM EST\t1\n"},
	{"T_20240102", "Time|Exchange|Symbol|Sale Condition|Trade Volume|Trade Price\n093000000000123|N|A||1|2\nEND|20240102|1\n"},
}

// checkAnyBytes holds that a file gives an error that names it, or rows in order.
func checkAnyBytes(t *testing.T, path string, content []byte, skip bool) (read bool) {
	if err := os.WriteFile(path, content, 0o666); err != nil {
		t.Fatal(err)
	}
	var settings Settings
	settings.SkipBadRows = skip
	parts, _, err := readParts(t, path, settings)
	_, tableErr := cells.Load(t.Context(), cells.Source{Path: path, File: path}, settings.Options, nil, nil)
	for _, err := range []error{err, tableErr} {
		if err != nil && (!strings.Contains(err.Error(), path) || (strings.Contains(err.Error(), "runtime error") && !bytes.Contains(content, []byte{0}))) {
			t.Fatalf("%q: %v", content, err)
		}
	}
	for _, part := range parts {
		price := part.Find("price")
		if !slices.IsSorted(part.Find("time").Ints()) || part.Find("symbol").Missing(0) || (price != nil && slices.ContainsFunc(price.Floats(), math.IsNaN)) {
			t.Fatalf("%q: rows are out of order, or lack a symbol or a price", content)
		}
	}
	return err == nil
}

func TestSpoiledFiles(t *testing.T) {
	random, dir := rand.New(rand.NewPCG(5, 6)), t.TempDir()
	const pieces = "0123456789,,;\t \n\n\r\":.-/#e\xff"
	for _, seed := range seeds {
		if !checkAnyBytes(t, filepath.Join(dir, seed[0]), []byte(seed[1]), false) {
			t.Errorf("the seed %s is refused", seed[0])
		}
		for i := range 100 {
			content := []byte(seed[1])
			for range 1 + random.IntN(4) {
				at := random.IntN(len(content) + 1)
				content = slices.Replace(content, at, min(len(content), at+random.IntN(3)*random.IntN(9)), pieces[random.IntN(len(pieces))])
			}
			checkAnyBytes(t, filepath.Join(dir, seed[0]), content, i%2 == 0)
		}
	}
}

// Run FuzzRead with -fuzzminimizetime 10x, or it spends its time shrinking inputs.
func FuzzRead(f *testing.F) {
	for i, seed := range seeds {
		f.Add([]byte(seed[1]), uint8(i), i%2 == 0)
	}
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, content []byte, name uint8, skip bool) {
		checkAnyBytes(t, filepath.Join(dir, seeds[int(name)%len(seeds)][0]), content, skip)
	})
}
