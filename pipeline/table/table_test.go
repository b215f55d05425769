package table

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/tickpaper/tickpaper/internal/testkit"
)

func everyKind() *Table {
	return Of(
		FloatColumn("float", []float64{0.1, math.NaN(), -1e300}),
		IntColumn("int", []int64{1<<62 + 1, MissingInt, -3}),
		FlagColumn("bool", []int64{1, MissingInt, 0}),
		StringColumn("string", []string{"α<b>", "", "=1+1"}),
		TimeColumn("time", []int64{1381152600123456789, MissingInt, -1}, "America/New_York"),
		DateColumn("date", []int64{15985, MissingInt, -1}),
		BytesColumn("bytes", []string{"\x00\xff", "", "a"}),
	).Marked(Marks{Simulated: true, Notices: []Notice{{Labels{{"symbol", "A"}}, "a warning"}}})
}

// long spans several batches.
func long() *Table {
	rows := make([]int, 2*batchRows+1)
	for i := range rows {
		rows[i] = i % 3
	}
	return everyKind().Take(rows)
}

func arrowBytes(t testing.TB, rows *Table) []byte {
	var file bytes.Buffer
	if err := rows.WriteArrow(&file); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func TestArrowRoundTrip(t *testing.T) {
	for _, want := range []*Table{everyKind(), everyKind().Slice(0, 0), long(), Of()} {
		got, err := ReadArrow(bytes.NewReader(arrowBytes(t, want)))
		if err != nil {
			t.Fatal(err)
		}
		if !reflect.DeepEqual(got.Marks(), want.Marks()) || !slices.Equal(got.Names(), want.Names()) {
			t.Fatalf("read %v with %v", got.Names(), got.Marks())
		}
		for i, c := range got.Columns() {
			if w := want.Columns()[i]; c.Kind() != w.Kind() || c.Zone() != w.Zone() || !slices.Equal(c.Strings(), w.Strings()) {
				t.Errorf("column %s differs in a table of %d rows", c.Name(), want.Len())
			}
		}
	}
}

func TestEqualTablesHaveEqualBytes(t *testing.T) {
	whole := long()
	if !bytes.Equal(arrowBytes(t, whole), arrowBytes(t, Concat(whole.Slice(0, 7), whole.Slice(7, 7), whole.Slice(7, whole.Len())))) {
		t.Error("the bytes depend on how the rows were joined")
	}
	plain := Of(FloatColumn("x", []float64{math.NaN(), 1}), StringColumn("s", []string{"a", "b"}))
	odd := Of(FloatColumn("x", []float64{math.Float64frombits(0xfff8000000000123), 1}), CodedColumn("s", []uint32{2, 0}, []string{"b", "unused", "a"}))
	if !bytes.Equal(arrowBytes(t, plain), arrowBytes(t, odd)) {
		t.Error("the bytes depend on a NaN's payload or the order of levels")
	}
}

func TestGroupsEqualBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a := rapid.SliceOf(rapid.SampledFrom([]float64{0, 1.5, math.NaN()})).Draw(t, "a")
		b := rapid.SliceOfN(rapid.SampledFrom([]string{"", "x", "y"}), len(a), len(a)).Draw(t, "b")
		rows := Of(FloatColumn("a", a), StringColumn("b", b))
		var keys []string
		want := [][]int{}
		for row := range a {
			key := FormatFloat(a[row]) + "/" + b[row]
			if !slices.Contains(keys, key) {
				keys, want = append(keys, key), append(want, nil)
			}
			want[slices.Index(keys, key)] = append(want[slices.Index(keys, key)], row)
		}
		if got, _ := rows.Groups("a", "b"); !reflect.DeepEqual(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestConcatUnitesColumnsAndKinds(t *testing.T) {
	stacked := Concat(Of(IntColumn("x", []int64{1}), IntColumn("s", []int64{7})), Of(FloatColumn("x", []float64{0.5}), StringColumn("s", []string{"b"}), DateColumn("d", []int64{0})))
	for name, want := range map[string][]string{"x": {"1", "0.5"}, "s": {"7", "b"}, "d": {"", "1970-01-01"}} {
		if got := stacked.Find(name).Strings(); !slices.Equal(got, want) {
			t.Errorf("%s is %q", name, got)
		}
	}
}

// TestAnotherImplementationReadsOurFiles needs node, with apache-arrow on NODE_PATH.
func TestAnotherImplementationReadsOurFiles(t *testing.T) {
	if os.Getenv("NODE_PATH") == "" {
		testkit.Lacks(t, "NODE_PATH does not lead to apache-arrow; .ci/run installs it")
	}
	path := filepath.Join(t.TempDir(), "rows.arrow")
	if err := os.WriteFile(path, arrowBytes(t, long()), 0o666); err != nil {
		t.Fatal(err)
	}
	command := exec.Command("node", "testdata/read.js", path)
	command.Stderr = os.Stderr
	text, err := command.Output()
	var got map[string][]string
	if err != nil || json.Unmarshal(text, &got) != nil {
		t.Fatalf("%v: %.300s", err, text)
	}
	for name, want := range map[string][]string{
		"float: Float64":    {"0.1", "NaN", "-1e+300"},
		"int: Int64":        {"4611686018427387905", "null", "-3"},
		"bool: Bool":        {"true", "null", "false"},
		"string: Utf8":      {"α<b>", "", "=1+1"},
		"bytes: Binary":     {"0,255", "", "97"},
		"date: Date32<DAY>": {"1381104000000", "null", "-86400000"},
		"time: Timestamp<NANOSECOND, America/New_York>": {"1381152600123456789", "null", "-1"},
	} {
		if !slices.Equal(got[name], slices.Repeat(want, long().Len()/3)) {
			t.Errorf("%s starts %q", name, got[name][:min(3, len(got[name]))])
		}
	}
}
