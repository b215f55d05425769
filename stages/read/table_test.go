package read

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// write puts files, given as name and content in turn, in a new folder.
func write(t testing.TB, files ...string) string {
	t.Helper()
	dir := t.TempDir()
	for i := 0; i < len(files); i += 2 {
		path := filepath.Join(dir, files[i])
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(files[i+1]), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func call(name, path, with string) stagetest.Call {
	return stagetest.Call{Stage: name, With: fmt.Sprintf("{path: %q, %s}", path, with)}
}

// dump writes a table on one line: typed names if asked, then rows.
func dump(t *table.Table, kinds bool) string {
	if t == nil {
		return ""
	}
	lines := make([][]string, t.Len()+1)
	for _, c := range t.Columns() {
		name := c.Name()
		if kinds {
			name += ":" + c.Kind().String()
		}
		lines[0] = append(lines[0], name)
		for i, text := range c.Strings() {
			lines[i+1] = append(lines[i+1], text)
		}
	}
	joined := make([]string, len(lines))
	for i, line := range lines {
		joined[i] = strings.Join(line, ",")
	}
	return strings.Join(joined, " | ")
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got error %v, want one with %q", err, part)
		}
	}
}

func TestTableSavedForms(t *testing.T) {
	const want = "day:date,name:string,x:float,n:int | 2024-01-02,Zü,1234.5,1200 | 2024-01-31,b,,7"
	for name, text := range map[string]string{
		"clean":          "day,name,x,n\n2024-01-02,Zü,1234.5,1200\n2024-01-31,b,,7\n",
		"bom, crlf":      "\xef\xbb\xbfday,name,x,n\r\n2024-01-02,Zü,1234.5,1200\r\n2024-01-31,b,NA,7",
		"cp1252":         "day,name,x,n\r2024-01-02,Z\xfc,1234.5,1200\r2024-01-31,b,.,7\r",
		"german":         "day;name;x;n\n02.01.2024;Zü;1.234,5;1.200\n31.01.2024;b;;7\n;;;\n",
		"french":         "sep=;\nday;name;x;n\n02/01/2024;Zü;1\u00a0234,5;1\u202f200\n31/01/2024;b;;7\n",
		"american":       "day,name,x,n\n1/2/24,Zü,\"1,234.5\",\"1,200\"\n1/31/24,b,#N/A,7\n",
		"titles":         "Export of May, 2024\nBy,me\n\n day , name,x ,n\n\n02JAN2024, Zü ,1.2345e3, 1200\n  \n31 Jan 2024,b,,7\n",
		"padded titles":  "Trades,,,\n,,,\nday,name,x,n\n2024/01/02,Zü,1234.5,1200\n\"Jan 31, 2024\",b,,7\n",
		"pandas":         ",day,name,x,n\n0,2024-01-02,Zü,1234.5,1200\n1,2024-01-31,b,,7\n",
		"write.table":    "\"day\" \"name\" \"x\" \"n\"\n\"1\" 2024-01-02 \"Zü\" 1234.5 1200\n\"2\" 2024-01-31 \"b\" NA 7\n",
		"tabs":           "day\tname\tx\tn\t\n2024-01-02\tZu\u0308\t1234.5\t1200\t\n2024-01-31\tb\t\t7\t\n",
		"trailing comma": "day,name,x,n\n2024-01-02,Zü,1234.5,1200,\n2024-01-31,b,,7,\n",
		"joined files":   "day|name|x|n\n2024-01-02|Zü|1234.5|1200\nday|name|x|n\n2024-01-31|b||7\n",
		"comments":       "# a b c d\n# e,f,g,h\nday,name,x,n\n2024-01-02,Zü,1234.5,1200\n# more\n2024-01-31,b,,7\n",
	} {
		result, err := stagetest.Try(t, call("read.table", write(t, "a.csv", text)+"/a.csv", ""))
		if got := dump(result.Out, true); err != nil || got != want {
			t.Errorf("%s: got %s, %v", name, got, err)
		}
	}
}

func TestTableShapes(t *testing.T) {
	for _, c := range []struct{ text, with, want string }{
		{"1.5\n2\n", "", "column1:float | 1.5 | 2"},
		{"x\n1,5\n2,25\n3\n", "", "x:float | 1.5 | 2.25 | 3"},
		{"adjusted duration\n1.5\n2\n", "", "adjusted duration:float | 1.5 | 2"},
		{"time\n2024-01-02 09:30:00\n", "zone: Asia/Tokyo", "time:time | 2024-01-02T09:30:00+09:00"},
		{"name\nNew York\nSan Jose\n", "", "name:string | New York | San Jose"},
		{"a,b\nx,y\nz,w\n", "", "a:string,b:string | x,y | z,w"},
		{"a,b\n", "", "a:float,b:float"},
		{"a,note\nx,\ny,\nz,see 1\n", "", "a:string,note:string | x, | y, | z,see 1"},
		{"a,a\n1,TRUE\n2,false\n", "", "a:int,a_2:bool | 1,true | 2,false"},
		{"model,2019,2020\nacd,1.5,2\n", "", "model:string,2019:float,2020:int | acd,1.5,2"},
		{",0\n0,1.5\n1,2.5\n", "", "0:float | 1.5 | 2.5"},
		{"  1  2.5\n 10 -3\n", "", "column1:int,column2:float | 1,2.5 | 10,-3"},
		{"a,b\n\"x\n\"\"y\",1\n", "", "a:string,b:int | x\n\"y,1"},
		{"id,n\n007,9007199254740993\n", "text: id", "id:string,n:int | 007,9007199254740993"},
		{"date,time\n20240102,1704187800123\n", "", "date:date,time:time | 2024-01-02,2024-01-02T09:30:00.123Z"},
		{"a;b\n1.234;01/02/2024\n", "decimal: comma, date_order: dmy", "a:int,b:date | 1234,2024-02-01"},
		{"1,2\n3,4\n5,6\n", "skip_lines: 1, header: true", "3:int,4:int | 5,6"},
		{"k,x\n1,1\n2,2\nall,3\n", "", "k:string,x:int | 1,1 | 2,2 | all,3"},
		{"table,cell,published,note\ntable-4,a b,0.5,\ntable-4,c,1,\"see 1, 2\"\n", "", "table:string,cell:string,published:float,note:string | table-4,a b,0.5, | table-4,c,1,see 1, 2"},
	} {
		result, err := stagetest.Try(t, call("read.table", write(t, "a.csv", c.text)+"/a.csv", c.with))
		if got := dump(result.Out, true); err != nil || got != c.want {
			t.Errorf("%q: got %s, %v; want %s", c.text, got, err, c.want)
		}
	}
}

func TestTableColumnsAreFoundInAnyCase(t *testing.T) {
	out := stagetest.Run(t, call("read.table", write(t, "a.csv", "DURATION ,ab,AB\n1.5,1,2\n")+"/a.csv", "")).Out
	if values, err := out.Floats("duration"); err != nil || values[0] != 1.5 {
		t.Errorf("got %v, %v", values, err)
	}
	_, err := out.Column("Ab")
	wantError(t, err, "no column")
}

func TestTableRefusals(t *testing.T) {
	many := strings.Repeat("1,2.5\n", 20)
	for text, want := range map[string]string{
		"":                                 "a.csv: the file is empty",
		"a,b\n" + many + "3,x\n":           `a.csv, line 22, column b: "x" is not a number`,
		"a,b\n" + many + "3\n":             "line 22, column b: the row \"3\" has 1 cells",
		"a,b\n" + many + "3,4,5\n":         "line 22, column 3",
		"a,b\n" + many + "\"3,4\n5,6":      "line 22: a quotation mark opens here",
		"a;b\n1.234;2\n":                   "set decimal",
		"a,b\n01/02/2024,2\n":              "set date_order",
		"MATLAB 5.0 MAT-file":              "writetable",
		"a\n" + strings.Repeat("1", 2<<20): "line 2: the line is longer than the limit",
	} {
		_, err := stagetest.Try(t, call("read.table", write(t, "a.csv", text)+"/a.csv", ""))
		wantError(t, err, want)
	}
}

func TestTableSkipsAndCountsBadRows(t *testing.T) {
	dir := write(t, "a.csv", "a,b\n1,2\n3\n4,x\n5,6\n7,8\n")
	result := stagetest.Run(t, call("read.table", dir+"/a.csv", "skip_bad_rows: true"))
	if got := dump(result.Out, false); got != "a,b | 1,2 | 5,6 | 7,8" {
		t.Error(got)
	}
	if len(result.Warnings) != 1 || !strings.HasPrefix(result.Warnings[0], "2 bad rows were left out, such as a.csv, line 3") {
		t.Error(result.Warnings)
	}
}
