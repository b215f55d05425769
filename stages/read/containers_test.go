package read

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/file"
	"github.com/apache/arrow/go/v17/parquet/schema"
	"github.com/klauspost/compress/zstd"
	"github.com/xuri/excelize/v2"

	"github.com/tickpaper/tickpaper/internal/ingest/cells"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
)

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func gzipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	must(w.Write([]byte(text)))
	check(w.Close())
	return out.String()
}

func zstandard(text string) string {
	return string(must(zstd.NewWriter(nil)).EncodeAll([]byte(text), nil))
}

func zipped(files ...string) string {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for i := 0; i < len(files); i += 2 {
		must(must(w.Create(files[i])).Write([]byte(files[i+1])))
	}
	check(w.Close())
	return out.String()
}

var cleanTimes = []time.Time{time.Date(2024, 1, 2, 9, 30, 0, 25e7, time.UTC), time.Date(2024, 1, 31, 14, 30, 59, 0, time.UTC)}

func workbook() string {
	book := excelize.NewFile()
	check(book.SetSheetRow("Sheet1", "A1", &[]any{"Trades of January"}))
	check(book.SetSheetRow("Sheet1", "A3", &[]any{"time", "price", "size"}))
	check(book.SetSheetRow("Sheet1", "A4", &[]any{cleanTimes[0], 1234.5, 1200}))
	check(book.SetSheetRow("Sheet1", "A5", &[]any{cleanTimes[1], 1235, 7}))
	check(book.SetCellStyle("Sheet1", "B4", "B5", must(book.NewStyle(&excelize.Style{NumFmt: 3})))) // shown rounded
	return must(book.WriteToBuffer()).String()
}

func parquetFile() string {
	root := must(schema.NewGroupNode("schema", parquet.Repetitions.Required, schema.FieldList{
		must(schema.NewPrimitiveNodeLogical("time", parquet.Repetitions.Required, schema.NewTimestampLogicalType(false, schema.TimeUnitMicros), parquet.Types.Int64, -1, -1)),
		must(schema.NewPrimitiveNodeLogical("price", parquet.Repetitions.Required, schema.NewDecimalLogicalType(12, 2), parquet.Types.Int64, -1, -1)),
		schema.NewInt64Node("size", parquet.Repetitions.Optional, -1),
	}, -1))
	var out bytes.Buffer
	w := file.NewParquetWriter(&out, root)
	for _, row := range [][]int64{{cleanTimes[0].UnixMicro(), 123450, 1200}, {cleanTimes[1].UnixMicro(), 123500, 7}} {
		group := w.AppendRowGroup()
		for _, value := range row {
			must(must(group.NextColumn()).(*file.Int64ColumnChunkWriter).WriteBatch([]int64{value}, []int16{1}, nil))
		}
		check(group.Close())
	}
	check(w.Close())
	return out.String()
}

func TestContainers(t *testing.T) {
	plain := stagetest.Run(t, call("read.table", write(t, "a.csv", cleanTicks)+"/a.csv", "zone: America/New_York")).Out
	var arrowFile bytes.Buffer
	check(plain.WriteArrow(&arrowFile))
	for name, content := range map[string]string{
		"ibm.csv.gz":  gzipped(cleanTicks[:30]) + gzipped(cleanTicks[30:]),
		"ibm.zst":     zstandard(cleanTicks),
		"ibm.zip":     zipped("README.txt", "words", "__MACOSX/._a.csv", "x", "in/trades.csv.gz", gzipped(cleanTicks)),
		"ibm.csv":     gzipped(cleanTicks),
		"ibm.xlsx":    workbook(),
		"ibm.parquet": parquetFile(),
		"ibm.feather": arrowFile.String(),
		"a.zip":       zipped("ibm.parquet", parquetFile()),
	} {
		path := filepath.Join(write(t, name, content), name)
		result, err := stagetest.Try(t, call("read.ticks", path, ""))
		if got := all(result); err != nil || got != cleanDump {
			t.Errorf("%s as ticks: got %s, %v", name, got, err)
		}
		result, err = stagetest.Try(t, call("read.table", path, "zone: America/New_York"))
		if got := dump(result.Out, true); err != nil || got != dump(plain, true) {
			t.Errorf("%s as a table: got %s, %v", name, got, err)
		}
		check(os.WriteFile(path, []byte(content[:len(content)-9]), 0o666))
		_, err = stagetest.Try(t, call("read.ticks", path, ""))
		wantError(t, err, name)
	}
}

func TestArchiveLimits(t *testing.T) {
	blank := cleanTicks + strings.Repeat(strings.Repeat(" ", 1<<16)+"\n", 2*cells.FreeExpansion>>16)
	for name, c := range map[string]struct{ content, want string }{
		"a.zip": {zipped("a.csv", blank), "over 200 times its size"},
		"a.zst": {zstandard(blank), "over 200 times its size"},
		"b.zip": {zipped("b.zip", zipped("a.csv", cleanTicks)), "unpack the outer one"},
		"b.gz":  {gzipped(gzipped(gzipped(cleanTicks))), "more than twice"},
		"a.csv": {strings.Repeat("a,", cells.MaxColumns) + "a\n", "the limit is 20000"},
		"c.zip": {zipped("a.csv", cleanTicks, "b.csv", cleanTicks), "holds 2 tables"},
	} {
		_, err := stagetest.Try(t, call("read.table", filepath.Join(write(t, name, c.content), name), ""))
		wantError(t, err, name, c.want)
	}
}

func TestArchiveEntriesWriteNothing(t *testing.T) {
	root := t.TempDir()
	dir := write(t, "in/a.zip", zipped("../ibm.csv", cleanTicks, root+"/ge.csv", cleanTicks))
	t.Chdir(dir + "/in")
	if rows := stagetest.Run(t, call("read.ticks", "a.zip", "")).Out.Len(); rows != 4 {
		t.Errorf("read %d rows", rows)
	}
	if len(must(os.ReadDir(root))) != 0 || len(must(os.ReadDir(dir))) != 1 || len(must(os.ReadDir("."))) != 1 {
		t.Error("an entry was written to disk")
	}
}
