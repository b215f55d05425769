package cli

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

const estimatesSpec = `
params: {scale: 1}
nodes:
  rows:     {stage: read.table, with: {path: rows.csv}}
  scaled:   {stage: derive, in: rows, with: {columns: ['value = value * ${scale}']}}
  table-1:  {stage: tabulate, in: scaled, with: {rows: symbol, columns: lag, stars: true, long: true}}
  table-2:  {stage: tabulate, in: rows, with: {values: [symbol, lag, se]}}
  numbers:  {stage: macros, in: scaled, with: {prefix: my, values: ['least = min(value)'], format: '%.1f'}}
  figure-1: {stage: plot, in: scaled, with: {kind: points, y: value, series: symbol, dpi: 50}}`

const estimatesRows = `symbol,lag,value,se
=1+1,1,1,0.25
<b>,1,0.5,0.125
\input{x},1,-2,0.5
005930,1,3,0.5
`

// newEstimates runs a study into the folder a.
func newEstimates(t *testing.T) *project {
	p := newProject(t, estimatesSpec)
	p.write("rows.csv", estimatesRows)
	p.call(0, "run e.yaml --results a")
	return p
}

func squeezed(text string) string { return strings.Join(strings.Fields(text), " ") }

func TestEqualRunsDoNotDiffer(t *testing.T) {
	p := newEstimates(t)
	p.call(0, "run e.yaml --results b --cache other")
	p.same("a", "b")
	if got := p.call(0, "diff a b"); got != "0 of 14 cells differ\n" {
		t.Errorf("got %q", got)
	}
	if got := p.call(0, "diff a/e b --csv"); got != "experiment,table,cell,old,new\n" {
		t.Errorf("got %q", got)
	}
	p.contains(p.call(2, "diff a other"), "other holds no results")
	p.contains(p.call(2, "diff a nowhere"), "nowhere")
	p.contains(p.call(2, "diff a b --tolerance NaN"), "--tolerance")

	p.edit("b/e/table-1.csv", "-2,", "-2.5,")
	p.contains(p.call(1, "diff a b"), "table-1.csv is not as its run left it", "1 of 14 cells differ")
	p.must(os.Remove("b/e/manifest.json"))
	p.contains(p.call(1, "diff a b"), "has no manifest", "1 of 12 cells differ")
	p.must(os.Remove("a/e/table-2.csv"))
	p.contains(p.call(2, "diff a b"), "table-2.csv")
}

func TestDiffNamesTheDataAndTheCells(t *testing.T) {
	p := newEstimates(t)
	p.write("rows.csv", strings.NewReplacer("=1+1,1,1,", "=1+1,1,1.25,", "<b>,1,0.5,", "<b>,1,-0.125,", "-2,0.5", "-2,0.625").Replace(estimatesRows))
	p.call(0, "run e.yaml --results b")
	p.must(os.RemoveAll(".tickpaper"))
	p.contains(squeezed(p.call(1, "diff a b --html page.html")), "Data rows: input file changed: rows.csv", "differ (--html shows them) figure-1",
		"symbol=<b>;lag=1 0.5*** (0.125) -0.125 (0.125) -125.00% -5.00 sign; stars: *** -> none symbol==1+1;lag=1 1*** (0.25) 1.25*** (0.25) +25.00% +1.00 ")
	want := `experiment,table,cell,old,new
e,table-1,symbol=<b>;lag=1,0.5,-0.125
e,table-1,symbol=<b>;lag=1;stars,***,
e,table-2,symbol=\input{x};se,0.5,0.625
e,table-1,symbol==1+1;lag=1,1,1.25
e,table-1,symbol=\input{x};lag=1;se,0.5,0.625
`
	if got := p.call(1, "diff a b --csv"); got != want {
		t.Errorf("got\n%s", got)
	}
	page := p.read("page.html")
	p.contains(page, "symbol=&lt;b&gt;", `symbol=\input{x}`)
	p.lacks(page, "<b>")
	if count := strings.Count(page, `<img src="data:image/svg`); count != 2 {
		t.Errorf("%d pictures", count)
	}
}

func TestDiffNamesParametersAndCode(t *testing.T) {
	p := newEstimates(t)
	p.edit("e.yaml", "table-2:", "table-3:")
	p.call(0, "run e.yaml --results b --set scale=2")
	p.edit("b/e/manifest.json", `"go": "`, `"go": "later `)
	p.contains(squeezed(p.call(1, "diff a b")), "Parameters scale: 1 -> 2 scaled: parameter columns:", "table-2: node removed", "Code go ",
		"myLeast -2 -4 -100.00%", "table-2: only in a (8 cells)", "table-3: only in b (8 cells)")
	p.contains(p.read("b/e/table-1.tex"), "experiment e, node table-1, profile quick", "%   scale: 2\n")
}

func TestTheWorkbookKeepsTextAndNumbersApart(t *testing.T) {
	p := newEstimates(t)
	sheet := func() [][]string {
		book, err := excelize.OpenFile("a/tables.xlsx")
		p.must(err)
		defer book.Close()
		if names := book.GetSheetList(); !slices.Equal(names, []string{"Contents", "e table-1", "e table-2"}) {
			t.Fatalf("the sheets are %q", names)
		}
		for at, isText := range map[string]bool{"A3": true, "A6": true, "B3": false} {
			kind, _ := book.GetCellType("e table-1", at)
			formula, _ := book.GetCellFormula("e table-1", at)
			if formula != "" || (kind == excelize.CellTypeInlineString) != isText {
				t.Errorf("%s has the type %v and the formula %q", at, kind, formula)
			}
		}
		rows, err := book.GetRows("e table-1")
		p.must(err)
		return rows
	}
	want := [][]string{{"=1+1", "1", "0.25", "***"}, {"<b>", "0.5", "0.125", "***"}, {`\input{x}`, "-2", "0.5", "***"}, {"005930", "3", "0.5", "***"}}
	if rows := sheet(); !slices.EqualFunc(rows[2:], want, slices.Equal) {
		t.Errorf("got %q", rows)
	}
	first := p.read("a/tables.xlsx")
	for range 12 { // the library keeps its sheets in a map
		p.must(os.Remove("a/tables.xlsx"))
		p.call(0, "run e.yaml --results a")
		if p.read("a/tables.xlsx") != first {
			t.Fatal("two workbooks of the same tables differ")
		}
	}
	p.call(0, "run e.yaml --results a --set scale=2")
	if rows := sheet(); rows[2][1] != "2" {
		t.Errorf("the workbook is stale: %q", rows)
	}
}
