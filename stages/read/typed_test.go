package read

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/tickpaper/tickpaper/internal/render/csv"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func TestParquetForms(t *testing.T) {
	for _, name := range []string{"split-v1", "split-v2", "lz4", "half", "int96-naive", "int96-zoned", "duration"} {
		path := must(filepath.Abs("testdata/" + name + ".parquet"))
		result, err := stagetest.Try(t, call("read.ticks", path, "symbol: IBM"))
		if got := all(result); err != nil || got != cleanDump || (len(result.Warnings) == 0) != (name == "int96-zoned") {
			t.Errorf("%s: got %s, %v, %q", name, got, err, result.Warnings)
		}
		if got := dump(must(stagetest.Run(t, call("read.table", path, "")).Out.Select("other")), false); got != "other |  | 1.5" {
			t.Errorf("%s: a column with a null is %s", name, got)
		}
	}
	spark := stagetest.Run(t, call("read.ticks", must(filepath.Abs("testdata/int96-spark.parquet")), "symbol: IBM, zone: America/New_York"))
	if got := all(spark); got != cleanDump {
		t.Errorf("Spark's instants give %s", got)
	}
	result := stagetest.Run(t, call("read.ticks", must(filepath.Abs("testdata/etc-utc.parquet")), ""))
	if !strings.Contains(fmt.Sprint(result.Warnings), "zone is not stated") {
		t.Errorf("Etc/UTC gives the notices %q", result.Warnings)
	}
}

func TestWholeNumbersOf64Bits(t *testing.T) {
	const ends = "id:int | 9223372036854775807 | -9223372036854775807 | 9007199254740993"
	result := stagetest.Run(t, call("read.table", write(t, "a.csv", "id\n9223372036854775807\n-9223372036854775807\n9007199254740993\n")+"/a.csv", ""))
	if got := dump(result.Out, true); got != ends || len(result.Warnings) > 0 {
		t.Errorf("got %s, %q", got, result.Warnings)
	}
	path := must(filepath.Abs("testdata/unsigned.parquet"))
	if result := stagetest.Run(t, call("read.table", path, "")); !strings.Contains(fmt.Sprint(result.Warnings), "set text: [id]") {
		t.Errorf("rounding gives the notices %q", result.Warnings)
	}
	if got := stagetest.Run(t, call("read.table", path, "text: [id]")).Out.Find("id").Text(0); got != "18446744073709551615" {
		t.Errorf("as text it is %s", got)
	}
}

func TestPartitionsAreColumns(t *testing.T) {
	for _, name := range []string{"part-00000-1a2b.c000.snappy.parquet", "data_0.parquet", "00000000.parquet"} {
		dir := write(t, "ex=N/symbol=600000.SH/"+name, parquetFile(), "ex=__HIVE_DEFAULT_PARTITION__/symbol=BTC%2FUSD/"+name, parquetFile(),
			"_SUCCESS", "", "_metadata", "PAR1", "ex=N/symbol=600000.SH/."+name+".crc", "x")
		for _, stage := range []string{"read.ticks", "read.table"} {
			result := stagetest.Run(t, call(stage, dir, "zone: UTC"))
			venue := map[string]string{"read.ticks": "exchange", "read.table": "ex"}[stage]
			got := dump(must(result.Out.Select("symbol", venue, "size")), false)
			if !strings.HasSuffix(got, "| 600000.SH,N,1200 | 600000.SH,N,7 | BTC/USD,,1200 | BTC/USD,,7") || len(result.Warnings) > 0 {
				t.Errorf("%s, %s: got %s, %q", stage, name, got, result.Warnings)
			}
		}
	}
	// Folders above the one that is named are in no key.
	dir := write(t, "symbol=A/date=2024-01-02/part-0.csv", "time,price\n09:00,1\n09:02,3\n", "symbol=A/date=2024-01-02/part-1.csv", "time,price\n09:01,2\n")
	for below, want := range map[string]string{"": "A", "/symbol=A": "ASSET", "/*/*/*.csv": "A"} {
		result := stagetest.Run(t, call("read.ticks", dir+below, "zone: UTC"))
		if got := dump(result.Out.Slice(1, 2), false); !strings.HasSuffix(got, "| "+want+",2024-01-02T09:01:00Z,2024-01-02,2") || len(result.Warnings) > 0 {
			t.Errorf("%q: got %s, %q", below, got, result.Warnings)
		}
	}
}

// sasWorkbook has a byte that is no UTF-8 in its theme, and times cut to seven decimals.
func sasWorkbook() string {
	book := excelize.NewFile()
	check(book.SetSheetRow("Sheet1", "A1", &[]any{"DATE", "TIME_M", "SYM_ROOT", "PRICE"}))
	check(book.SetSheetRow("Sheet1", "A2", &[]any{20240102, 0.4000001, "A", 10.5}))
	check(book.SetCellStyle("Sheet1", "B2", "B2", must(book.NewStyle(&excelize.Style{NumFmt: 21}))))
	content := must(book.WriteToBuffer()).Bytes()
	var files []string
	for _, entry := range must(zip.NewReader(bytes.NewReader(content), int64(len(content)))).File {
		text := string(must(io.ReadAll(must(entry.Open()))))
		if strings.Contains(entry.Name, "theme") {
			text = strings.Replace(text, `typeface="`, "typeface=\"\xe5", 1)
		}
		files = append(files, entry.Name, text)
	}
	return zipped(files...)
}

func TestSASWorkbook(t *testing.T) {
	result := stagetest.Run(t, call("read.ticks", write(t, "a.xlsx", sasWorkbook()), ""))
	if got := all(result); !strings.HasSuffix(got, "A,2024-01-02T09:36:00.009-05:00,2024-01-02,10.5") || !strings.Contains(fmt.Sprint(result.Warnings), "good to 9 ms") {
		t.Errorf("got %s, %q", got, result.Warnings)
	}
}

func exported(t *testing.T, out *table.Table) []string {
	var text, arrow bytes.Buffer
	check(csv.Write(&text, out))
	check(out.WriteArrow(&arrow))
	dir := write(t, "out.csv", text.String(), "out.arrow", arrow.String())
	return []string{dir + "/out.csv", dir + "/out.arrow"}
}

func TestExportedTicksReadBack(t *testing.T) {
	for _, files := range [][]string{
		{"a.csv", "DATE,TIME_M,EX,SYM_ROOT,TR_SCOND,SIZE,PRICE,TR_CORR\n20240102,9:30:00.000000001,N,-A,@FT,10,1.23e-9,0\n20240702,9:30:01,,-A,'@,,2,\n"},
		{"a.csv", "DATE,TIME_M,SYM_ROOT,BID,ASK,QU_SEQNUM\n20240102,9:30:00,NA,,2,9007199254740993\n"},
		{"BTCUSDT-trades-2024-12-31.csv", "1,93000.5,0.01,930.005,1735689599999,True,True\n"},
		{"SPX_1min.txt", "2024-01-02 09:30:00,11,13,10,12\n"},
	} {
		for _, want := range stagetest.Run(t, call("read.ticks", write(t, files...), "")).Outputs {
			for _, path := range exported(t, want) {
				result := stagetest.Run(t, call("read.ticks", path, ""))
				for _, got := range result.Outputs {
					if dump(got, true) != dump(want, true) || got.Find("time").Zone() != want.Find("time").Zone() {
						t.Errorf("%s:\n got %s\nwant %s", filepath.Base(path), dump(got, true), dump(want, true))
					}
				}
			}
		}
	}
}

func TestExportedTablesReadBack(t *testing.T) {
	want := table.Of(
		table.StringColumn("=name", []string{"=1+2", "'@x", "a,\"b\"\nc", "", "'s"}),
		table.FloatColumn("x", []float64{-1.5, math.Inf(-1), math.NaN(), 1e-300, 0.1}),
		table.IntColumn("n", []int64{math.MaxInt64, -1, table.MissingInt, 0, 1}),
		table.FlagColumn("flag", []int64{1, 0, table.MissingInt, 0, 1}),
		table.DateColumn("day", []int64{0, 19000, table.MissingInt, 1, 2}),
		table.TimeColumn("at", []int64{1, 17e17, table.MissingInt, 3, 4}, "UTC"),
	).Marked(table.Marks{Notices: []table.Notice{{Text: "thin data"}}})
	for _, path := range exported(t, want) {
		result := stagetest.Run(t, call("read.table", path, ""))
		if got := dump(result.Out, true); got != dump(want, true) || (len(result.Warnings) == 1) != strings.HasSuffix(path, "arrow") {
			t.Errorf("%s: got %s, %q", filepath.Base(path), got, result.Warnings)
		}
	}
}

func TestResultsAndCachesAreNoData(t *testing.T) {
	dir := write(t, "ibm.csv", cleanTicks, "manifest.json", `{"job_id": "x"}`, "symbology.csv", "x",
		"out/quick/e/manifest.json", `{"experiment": "e", "profile": "quick"}`, "out/quick/e/table-t.csv", cleanTicks, "out/quick/replication.csv", "x",
		"cache/format", "tickpaper cache 1\n", "cache/objects/ab/cd", "x")
	if got := all(stagetest.Run(t, call("read.ticks", dir, ""))); got != cleanDump {
		t.Errorf("got %s", got)
	}
	check(os.Remove(dir + "/ibm.csv"))
	if rows := stagetest.Run(t, call("read.ticks", dir+"/out/quick/e", "")).Out.Len(); rows != 2 {
		t.Errorf("a results folder that is named gives %d rows", rows)
	}
}
