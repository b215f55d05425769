package read

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/ingest/tickfile"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
)

const (
	cleanTicks = "time,price,size\n2024-01-02 09:30:00.25,1234.5,1200\n2024-01-31 14:30:59,1235,7\n"
	cleanDump  = "symbol,time,date,price,size | IBM,2024-01-02T09:30:00.25-05:00,2024-01-02,1234.5,1200 | IBM,2024-01-31T14:30:59-05:00,2024-01-31,1235,7"
)

func TestTicksSavedForms(t *testing.T) {
	twoRows := func(header, first, second string) string {
		return header + ",price,size\n" + first + ",1234.5,1200\n" + second + ",1235,7\n"
	}
	for name, text := range map[string]string{
		"clean":         cleanTicks,
		"utf-16":        "\xff\xfe" + strings.Join(strings.Split(strings.ReplaceAll(cleanTicks, ",", "\t"), ""), "\x00") + "\x00",
		"german":        "Export;;\r\n;;\r\n TIME ;Price;Size\r\n02.01.2024 09:30:00,25;1.234,5;1.200\r\n31.01.2024 14:30:59;1.235;7\r\n",
		"american":      "time,price,size\n1/2/2024 9:30:00.25 AM,\"1,234.50\",\"1,200\"\n1/31/2024 2:30:59 PM,\"1,235.00\",7\n",
		"currency":      "time,price,size\n2024-01-02 09:30:00.25,\"$1,234.50\",1200\x00\n2024-01-31 14:30:59,1235 €,7\n",
		"part serial":   "dt,price,size\n2024-01-02 09:30:00.25,1234.5,1200\n45322.604849537034,1235,7\n",
		"reversed":      "size,price,time\n7,1235,2024-01-31T14:30:59\n1.2e3,1234.5,2024-01-02T09:30:00.25\n",
		"joined":        strings.Replace(cleanTicks, "1200\n", "1200\ntime,price,size\n", 1),
		"index":         twoRows(",time", "0,2024-01-02 09:30:00.25", "1,2024-01-31 14:30:59"),
		"time as index": twoRows("", "2024-01-02 09:30:00.25-05:00", "2024-01-31 14:30:59-05:00"),
		"day first":     twoRows("date,time", "02/01/2024,09:30:00.25", "31/01/2024,14:30:59"),
		"sas":           twoRows("DateTime", "02JAN2024:09:30:00.250", "31JAN2024:14:30:59.000"),
		"date only":     twoRows("Date", "2024/01/02 09:30:00.25", "2024/01/31 14:30:59"),
		"unix s":        twoRows("timestamp", "1704205800.25", "1706729459"),
		"unix ms":       twoRows("timestamp", "1704205800250", "1.706729459e+12"),
		"unix us":       twoRows("timestamp", "1704205800250000", "1706729459000000"),
		"unix ns":       twoRows("timestamp", "1704205800250000000", "1706729459000000000"),
		"digits":        twoRows("timestamp", "20240102093000250", "20240131143059000"),
		"hhmmss":        twoRows("date,time", "20240102,93000.25", "20240131,143059"),
		"serial":        twoRows("date", "45293.39583622685", "45322.604849537034"),
		"serial parts":  twoRows("date,time", "45293,0.395836226851852", "45322,0.604849537037037"),
		"excel clock":   twoRows("date,time", "2024-01-02 00:00:00,1899-12-30 09:30:00.25", "2024-01-31 00:00:00,1899-12-30 14:30:59"),
		"parts":         twoRows("date,hour,minute,second", "20240102,9,30,0.25", "20240131,14,30,59"),
	} {
		result, err := stagetest.Try(t, call("read.ticks", write(t, "ibm.csv", text), ""))
		if got := all(result); err != nil || got != cleanDump {
			t.Errorf("%s: got %s, %v", name, got, err)
		}
	}
}

func TestTicksSettings(t *testing.T) {
	for _, c := range []struct {
		files      []string
		with, want string
	}{
		{[]string{"a.csv", "x,7,34200000\n", "dataset.yaml", "columns: {time: 3, price: 2}\ntime_format: ms\ndate: 2024-07-01\nzone: Europe/London\nprice_scale: 100\nsymbol: A"}, "symbol: B",
			"B,2024-07-01T09:30:00+01:00,2024-07-01,0.07"},
		{[]string{"in/a.csv", "Zeit;Kurs;Art\n2024-07-01 00:30;1,5;Trade\n2024-07-01 00:31;;Quote\n", "in/other.csv", "x", "dataset.yaml", "- {files: a.*, columns: {time: zeit, price: kurs}, keep: {Art: Trade}}"},
			"zone: Australia/Sydney, clock_zone: UTC", "A,2024-07-01T10:30:00+10:00,2024-07-01,1.5"},
		{[]string{"x/day-05.03.2024-of-sap.csv", "time,price\n09:00:00,1\n", "README.txt", "words", ".hidden/a.csv", "x"}, `name_pattern: "of-(?P<symbol>\\w+)", zone: UTC`,
			"SAP,2024-03-05T09:00:00Z,2024-03-05,1"},
		{[]string{"BRK.B_20240102.csv", "time,price\n09:00:00,1\n"}, "zone: UTC", "BRK.B,2024-01-02T09:00:00Z,2024-01-02,1"},
		{[]string{"a.csv", "time,symbol,price\n2024-01-02 09:00,A,1\n2024-01-02 09:00,B,x\n"}, "symbols: A, zone: UTC", "A,2024-01-02T09:00:00Z,2024-01-02,1"},
		{[]string{"a.csv", "time,A,B\n2024-01-02 09:00,1,\n2024-01-02 09:01,,2\n"}, "wide: [A, B], zone: UTC", "A,2024-01-02T09:00:00Z,2024-01-02,1 | B,2024-01-02T09:01:00Z,2024-01-02,2"},
		{[]string{"a_1.csv", "time,price\n01/02/2024 09:00,1\n", "a_2.csv", "time,price\n13/02/2024 09:00,2\n"}, "zone: UTC",
			"A,2024-02-01T09:00:00Z,2024-02-01,1 | A,2024-02-13T09:00:00Z,2024-02-13,2"},
		{[]string{"a_2012-06-21.csv", "time,price\n34280.01,1\n34280.02,2\n"}, "zone: UTC", "A,2012-06-21T09:31:20.01Z,2012-06-21,1 | A,2012-06-21T09:31:20.02Z,2012-06-21,2"},
		{[]string{"a.csv", "34200000,10000,5,N,1,0\n"}, "layout: lean, date: 2013-10-07, columns: {size: none, exchange: 4, condition: none, correction: none}", "A,2013-10-07T09:30:00-04:00,2013-10-07,1,N"},
		{[]string{"a.csv", "time,open,high,low,close\n2024-01-02 09:00,1,1,1,1\n"}, "bar_stamp: start, bar_length: 5m, zone: UTC", "A,2024-01-02T09:05:00Z,2024-01-02,1,1,1,1"},
	} {
		result, err := stagetest.Try(t, call("read.ticks", write(t, c.files...), c.with))
		if _, got, _ := strings.Cut(all(result), " | "); err != nil || got != c.want || len(result.Warnings) > 0 {
			t.Errorf("%s: got %s, %v, %q; want %s", c.with, got, err, result.Warnings, c.want)
		}
	}
}

func TestTicksRefusalsNameTheWayOut(t *testing.T) {
	for _, c := range []struct{ name, text, with, want string }{
		{"a.csv", cleanTicks + "2024-01-31 14:31:00,abc,1\n", "", `a.csv, line 4, column price: "abc" is not a number (skip_bad_rows`},
		{"a.csv", cleanTicks + "2024-01-31 14:31:00,,1\n", "", "line 4, column price"},
		{"a.csv", cleanTicks + "2024-01-31 14:31:00,inf,1\n", "", "line 4, column price"},
		{"a.csv", cleanTicks + "2024-02-30 14:31:00,1,1\n", "", `line 4, column time: "2024-02-30 14:31:00" is not a time`},
		{"a.csv", cleanTicks + "2024-01-31 14:31:00,1", "", "line 4, column size"},
		{"a.csv", cleanTicks + "2024-03-10 02:30:00,1,1\n", "", "clocks skip in America/New_York"},
		{"a.csv", "time,price\n01/02/2024 09:00,1\n", "", "set date_order"},
		{"a_01022024.csv", "time,price\n09:00,1\n", "", "set date_order"},
		{"a.csv", "time,price\n09:00,1\n", "", "set date:"},
		{"a.csv", "time,price\n34200.01,1\n34200.02,1\n", "", "set time_format"},
		{"a.csv", "date,time,price\n20240102,103000000,1\n", "", "set time_format"},
		{"a.csv", "time,price\n1.70421E+12,1\n", "", "is not a time"},
		{"a.csv", "time;price\n2024-01-02 09:00;1.234\n", "", "set decimal"},
		{"a.csv", "time,open,high,low,close\n2024-01-02 09:30,1,1,1,1\n2024-01-02 09:31,1,1,1,1\n2024-01-02 16:00,1,1,1,1\n", "", "set bar_stamp"},
		{"a.csv", "date,price\n2024-01-02,1\n", "", "read.table"},
		{"a.csv", "time,kurs\n2024-01-02 09:00,1\n", "", "columns: {price: NAME}"},
		{"a.csv", "time,price,price\n2024-01-02 09:00,1,2\n", "", "two columns are named price"},
		{"a.csv", "1,2\n", "", "columns: {time: 1"},
		{"a.csv", "time,price\n", "", "no rows"},
		{"a.csv", cleanTicks, "columns: {size: sise}", `no file has the column "sise"`},
		{"a.csv", cleanTicks, "columns: {prize: size}", "price"},
		{"a.csv", cleanTicks, "zone: Mars", "unknown time zone"},
		{"a.csv", cleanTicks, "layout: lobster", "not those of the layout lobster"},
		{"a.RData", "x", "", "fwrite"},
		{"a.sas7bdat", "x", "", "proc export"},
		{"dataset.yaml", "symbol: A\nzon: UTC", "", "dataset.yaml:2"},
	} {
		_, err := stagetest.Try(t, call("read.ticks", write(t, c.name, c.text), c.with))
		wantError(t, err, c.want)
	}
}

func TestFoldersAloneDoNotTellSymbols(t *testing.T) {
	files := []string{"IBM/trades.csv", cleanTicks, "GE/trades.csv", cleanTicks}
	_, err := stagetest.Try(t, call("read.ticks", write(t, files...), ""))
	wantError(t, err, "name no symbol")
	dir := write(t, append(files, "IBM/dataset.yaml", "symbol: IBM", "GE/dataset.yaml", "symbol: GE")...)
	if got := stagetest.Run(t, call("read.ticks", dir, "")).Out.Find("symbol").Strings(); !slices.Equal(got, []string{"GE", "GE", "IBM", "IBM"}) {
		t.Error(got)
	}
}

func TestBookMustMatchMessages(t *testing.T) {
	for book, want := range map[string]string{"1,1,1,1\n": "ends before line 2", "1,1,1,1\n1,1,1,1\n1,1,1,1\n": "has more rows"} {
		_, err := stagetest.Try(t, call("read.ticks", write(t, "X_2012-06-21_message_1.csv", "1,4,1,1,1,1\n2,4,1,1,1,1\n", "X_2012-06-21_orderbook_1.csv", book), ""))
		wantError(t, err, want)
	}
}

func TestTicksSayWhatWasAssumed(t *testing.T) {
	bars := func(clocks ...string) string {
		return "time,open,high,low,close\n2024-01-02 " + strings.Join(clocks, ",1,1,1,1\n2024-01-02 ") + ",1,1,1,1\n"
	}
	for _, c := range []struct {
		files              []string
		with, notice, rows string
	}{
		{[]string{"ibm.csv", cleanTicks}, "", "taken to be America/New_York; set zone", cleanDump},
		{[]string{"a.csv", "time,price\n2024-01-02T09:00:00+09:00,1\n"}, "", "counted in +09:00", "T09:00:00+09:00"},
		{[]string{"ibm.csv", cleanTicks + "x,1,1\n1\n"}, "skip_bad_rows: true, zone: America/New_York", "2 bad rows were left out, such as ibm.csv, line 4, column time", cleanDump},
		{[]string{"ibm.csv", cleanTicks, "ibm (copy).csv", cleanTicks}, "zone: UTC", "both hold trades of IBM", "IBM"},
		{[]string{"a.csv", bars("09:30", "09:31", "15:59")}, "zone: UTC", "stamped at their start", "T16:00:00Z"},
		{[]string{"a.csv", bars("09:35", "09:40", "16:00")}, "zone: UTC", "stamped at their end", "T16:00:00Z"},
		{[]string{"a.csv", "time,price\n2024-11-03 01:50,1\n2024-11-03 01:10,2\n2024-11-03 01:55,3\n2024-11-03 02:00,4\n"}, "zone: America/New_York", "clocks repeat",
			"T01:50:00-04:00,2024-11-03,1 | A,2024-11-03T01:10:00-05:00,2024-11-03,2 | A,2024-11-03T01:55:00-05:00,2024-11-03,3 | A,2024-11-03T02:00:00-05:00"},
	} {
		result := stagetest.Run(t, call("read.ticks", write(t, c.files...), c.with))
		if len(result.Warnings) != 1 || !strings.Contains(result.Warnings[0], c.notice) || !strings.Contains(all(result), c.rows) {
			t.Errorf("got %q and %s; want %q and %s", result.Warnings, all(result), c.notice, c.rows)
		}
	}
}

func TestSimulatedFilesAreMarked(t *testing.T) {
	dir := write(t, "a.csv", "# Simulated by us\n"+cleanTicks, "b.csv", cleanTicks)
	for _, name := range []string{"read.ticks", "read.table"} {
		if !stagetest.Run(t, call(name, dir+"/a.csv", "")).Out.Marks().Simulated || stagetest.Run(t, call(name, dir+"/b.csv", "")).Out.Marks().Simulated {
			t.Errorf("%s marks the wrong file", name)
		}
	}
	if result := stagetest.Run(t, call("read.ticks", dir+"/b.csv", "simulated: true")); !result.Out.Marks().Simulated || result.Omitted["quotes"] == "" {
		t.Errorf("marks %v, omitted %v", result.Out.Marks(), result.Omitted)
	}
}

func TestFilesListsAllThatIsRead(t *testing.T) {
	dir := write(t, "d [1]/dataset.yaml", "zone: UTC", "d [1]/X_message_1.csv", "", "d [1]/X_orderbook_1.csv", "", "d [1]/y.txt", "", "d [1]/notes.md", "")
	for pattern, want := range map[string][]string{
		"":                {"X_message_1.csv", "X_orderbook_1.csv", "dataset.yaml", "y.txt"},
		"X_message_1.csv": {"X_message_1.csv", "X_orderbook_1.csv", "dataset.yaml"},
		"*.txt":           {"dataset.yaml", "y.txt"},
	} {
		files, err := tickfile.Files([]string{filepath.Join(dir, "d [1]", pattern)}, tickfile.Settings{})
		for i := range files {
			files[i] = filepath.Base(files[i])
		}
		if err != nil || !slices.Equal(files, want) {
			t.Errorf("%q: got %v, %v", pattern, files, err)
		}
	}
}
