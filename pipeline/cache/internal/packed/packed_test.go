package packed

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow/ipc"
	"pgregory.net/rapid"

	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func everyKind() *table.Table {
	notice := table.Notice{Labels: table.Labels{{Name: "symbol", Value: "A"}}, Text: "a warning"}
	return table.Of(
		table.FloatColumn("float", []float64{0.1, math.NaN(), -1e300}),
		table.IntColumn("int", []int64{1<<62 + 1, table.MissingInt, -3}),
		table.FlagColumn("bool", []int64{1, table.MissingInt, 0}),
		table.StringColumn("string", []string{"α<b>", "", "=1+1"}),
		table.TimeColumn("time", []int64{1381152600123456789, table.MissingInt, -1}, "America/New_York"),
		table.DateColumn("date", []int64{15985, table.MissingInt, -1}),
		table.BytesColumn("bytes", []string{"\x00\xff", "", "a"}),
		table.StringColumn("blank", []string{"", "", ""}),
	).Marked(table.Marks{Simulated: true, Notices: []table.Notice{notice}})
}

// long spans several batches. Its text has dictionaries, but for one column with too many levels.
func long() *table.Table {
	rows := make([]int, batchRows+2)
	many := make([]string, len(rows))
	for i := range rows {
		rows[i] = i % 3
		many[i] = fmt.Sprint(i % 300)
	}
	return everyKind().Take(rows).With(table.StringColumn("many", many))
}

// noise does not compress, and fills more than one block.
func noise() *table.Table {
	content := make([]byte, blockSize+100)
	_, _ = rand.NewChaCha8([32]byte{}).Read(content)
	return table.Of(table.BytesColumn("file", []string{string(content)}))
}

func shapes() []*table.Table {
	return []*table.Table{everyKind(), everyKind().Slice(0, 0), everyKind().Slice(1, 2), long(), noise(), table.Of()}
}

func all(string) bool { return true }

func pack(t testing.TB, rows *table.Table) []byte {
	var file bytes.Buffer
	if err := Write(&file, rows, "name"); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

// plain is the uncompressed form, which is the same bytes for equal tables.
func plain(rows *table.Table) string {
	var file strings.Builder
	if err := rows.WriteArrow(&file); err != nil {
		panic(err)
	}
	return file.String()
}

func TestRoundTrip(t *testing.T) {
	for _, want := range shapes() {
		file := pack(t, want)
		if !Sealed(file, "name") || Sealed(file, "other") {
			t.Errorf("the seal of %d rows does not go by the name", want.Len())
		}
		got, err := Read(file, all)
		if err != nil {
			t.Fatal(err)
		}
		clear(file)
		if plain(got) != plain(want) || Sum(got) != Sum(want) {
			t.Errorf("a table of %d rows comes back changed", want.Len())
		}
	}
}

func TestAnyColumnCanBeReadAlone(t *testing.T) {
	whole := long()
	file := pack(t, whole)
	for _, name := range whole.Names() {
		got, err := Read(file, func(column string) bool { return column == name })
		if err != nil {
			t.Fatal(err)
		}
		want, _ := whole.Select(name)
		if plain(got) != plain(want) {
			t.Errorf("%s comes back changed", name)
		}
	}
}

func TestSumsAreEqualExactlyForEqualTables(t *testing.T) {
	otherNaN := math.Float64frombits(0xfff8000000000123)
	draw := func(t *rapid.T, kind int) *table.Table {
		picks := rapid.SliceOfN(rapid.IntRange(0, 2), 0, 2).Draw(t, "picks")
		columns := []*table.Column{
			table.FloatColumn("x", []float64{0, math.NaN(), otherNaN}),
			table.FloatColumn("x", []float64{0, math.Copysign(0, -1), 1}),
			table.IntColumn("x", []int64{0, 1, table.MissingInt}),
			table.TimeColumn("x", []int64{0, 1, table.MissingInt}, "UTC"),
			table.TimeColumn("x", []int64{0, 1, table.MissingInt}, "Asia/Tokyo"),
			table.DateColumn("x", []int64{0, 1, table.MissingInt}),
			table.FlagColumn("x", []int64{0, 1, table.MissingInt}),
			table.CodedColumn("x", []uint32{2, 0, 3}, []string{"b", "unused", "a", ""}),
			table.StringColumn("x", []string{"a", "b", "ab"}),
			table.BytesColumn("x", []string{"a", "b", "ab"}),
			table.BytesColumn("y", []string{"a", "b", "ab"}),
		}
		marks := table.Marks{Simulated: rapid.IntRange(0, 9).Draw(t, "marks") == 9}
		return table.Of(columns[kind%len(columns)].Take(picks)).Marked(marks)
	}
	rapid.Check(t, func(t *rapid.T) {
		sums := map[[32]byte]string{}
		forms := map[string][32]byte{}
		for kind := range 33 {
			rows := draw(t, kind)
			sum := Sum(rows)
			form := plain(rows)
			if known, seen := sums[sum]; seen && known != form {
				t.Fatal("different tables have one sum")
			}
			if known, seen := forms[form]; seen && known != sum {
				t.Fatal("equal tables have different sums")
			}
			sums[sum] = form
			forms[form] = sum
		}
	})
}

func TestStoredCachesRestOnTheseSums(t *testing.T) {
	for want, rows := range map[string]*table.Table{
		"12b9715518fad39fe03825bdeb70e184888221d89a10466c748a1b7547a5ea47": everyKind(),
		"8b2512172b6eba85585bab888411c6c1367a222c0764e34fae9aa6fd76a3f552": long(),
	} {
		if sum := Sum(rows); hex.EncodeToString(sum[:]) != want {
			t.Errorf("the sum of %d rows is %x", rows.Len(), sum)
		}
	}
}

func TestANoticeThatIsNotUTF8KeepsItsSum(t *testing.T) {
	want := everyKind().Marked(table.Marks{Notices: []table.Notice{{Text: "caf\xe9"}}})
	got, err := Read(pack(t, want), all)
	if err != nil || Sum(got) != Sum(want) {
		t.Errorf("the sum changes on reading: %v", err)
	}
}

func TestTheArrowLibraryReadsOurFiles(t *testing.T) {
	for _, rows := range shapes() {
		got := cellsByArrow(t, pack(t, rows))
		want := cellsByArrow(t, []byte(plain(rows)))
		if !reflect.DeepEqual(got, want) {
			t.Errorf("it reads other values from %d packed rows", rows.Len())
		}
	}
}

// cellsByArrow gives the first and last rows of each batch as text.
func cellsByArrow(t *testing.T, file []byte) map[string][]string {
	reader, err := ipc.NewFileReader(bytes.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	cells := map[string][]string{"metadata": reader.Schema().Metadata().Values()}
	for i := range reader.NumRecords() {
		record, err := reader.Record(i)
		if err != nil {
			t.Fatal(err)
		}
		for j, column := range record.Columns() {
			name := record.ColumnName(j)
			for row := range column.Len() {
				if row < 500 || row > column.Len()-500 {
					cells[name] = append(cells[name], column.ValueStr(row))
				}
			}
		}
	}
	return cells
}

// TestAnotherImplementationReadsOurFiles needs node, with apache-arrow on NODE_PATH.
func TestAnotherImplementationReadsOurFiles(t *testing.T) {
	if os.Getenv("NODE_PATH") == "" {
		testkit.Lacks(t, "NODE_PATH does not lead to apache-arrow; .ci/run installs it")
	}
	path := filepath.Join(t.TempDir(), "rows.arrow")
	if err := os.WriteFile(path, pack(t, long()), 0o666); err != nil {
		t.Fatal(err)
	}
	command := exec.Command("node", "--require", "./testdata/lz4.js", "../../../table/testdata/read.js", path)
	command.Stderr = os.Stderr
	text, err := command.Output()
	var got map[string][]string
	if err != nil || json.Unmarshal(text, &got) != nil {
		t.Fatalf("%v: %.300s", err, text)
	}
	for name, want := range map[string][]string{
		"float: Float64":                 {"0.1", "NaN", "-1e+300"},
		"int: Int64":                     {"4611686018427387905", "null", "-3"},
		"bool: Bool":                     {"true", "null", "false"},
		"string: Dictionary<Int8, Utf8>": {"α<b>", "", "=1+1"},
		"many: Utf8":                     long().Find("many").Strings(),
		"bytes: Binary":                  {"0,255", "", "97"},
		"date: Date32<DAY>":              {"1381104000000", "null", "-86400000"},
		"time: Timestamp<NANOSECOND, America/New_York>": {"1381152600123456789", "null", "-1"},
	} {
		if !slices.Equal(got[name], slices.Repeat(want, long().Len()/len(want))) {
			t.Errorf("%s starts %q", name, got[name][:min(3, len(got[name]))])
		}
	}
}

// TestPythonAndRReadOurFiles tries whichever of pyarrow, polars and R's arrow are installed.
func TestPythonAndRReadOurFiles(t *testing.T) {
	const pyarrow = `import sys, pyarrow.feather as f
for a, b in zip(sys.argv[1::2], sys.argv[2::2]):
    a, b = f.read_table(a), f.read_table(b)
    a.validate(full=True)
    assert a.schema.metadata == b.schema.metadata and a.column_names == b.column_names
    for x, y in zip(a.columns, b.columns):
        assert x.cast(y.type).equals(y) or str(x.to_pylist()) == str(y.to_pylist())`
	const polars = `import sys, polars as pl
for a, b in zip(sys.argv[1::2], sys.argv[2::2]):
    a, b = pl.read_ipc(open(a, "rb")), pl.read_ipc(open(b, "rb"))
    assert a.cast(dict(b.schema)).equals(b)`
	const r = `files <- matrix(commandArgs(TRUE), 2); read <- function(path) lapply(arrow::read_feather(path), function(x) if (is.factor(x)) as.character(x) else x); ` +
		`for (i in seq_len(ncol(files))) stopifnot(identical(read(files[1, i]), read(files[2, i])))`
	var paths []string
	for i, rows := range shapes()[:5] {
		for j, content := range [][]byte{pack(t, rows), []byte(plain(rows))} {
			path := filepath.Join(t.TempDir(), fmt.Sprintf("%d-%d.arrow", i, j))
			if err := os.WriteFile(path, content, 0o666); err != nil {
				t.Fatal(err)
			}
			paths = append(paths, path)
		}
	}
	for _, peer := range []struct{ name, program, flag, probe, script string }{
		{"pyarrow", "python3", "-c", "import pyarrow", pyarrow},
		{"polars", "python3", "-c", "import polars", polars},
		{"R", "Rscript", "-e", "library(arrow)", r},
	} {
		t.Run(peer.name, func(t *testing.T) {
			if exec.Command(peer.program, peer.flag, peer.probe).Run() != nil {
				t.Skip(peer.name + " has no Arrow reader installed")
			}
			output, err := exec.Command(peer.program, append([]string{peer.flag, peer.script}, paths...)...).CombinedOutput()
			if err != nil {
				t.Errorf("%v: %s", err, output)
			}
		})
	}
}
