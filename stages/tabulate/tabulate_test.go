package tabulate

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func publish(t *testing.T, call stagetest.Call) map[string]string {
	t.Helper()
	files, err := stage.Unpack(stagetest.Run(t, call).Out)
	if err != nil {
		t.Fatal(err)
	}
	contents := map[string]string{}
	for _, file := range files {
		contents[file.Extension] = string(file.Content)
	}
	return contents
}

func tabulate(t *testing.T, in *table.Table, with string) map[string]string {
	t.Helper()
	return publish(t, stagetest.Call{Stage: "tabulate", In: in, With: with})
}

func expect(t *testing.T, text string, wanted ...string) {
	t.Helper()
	squeezed := strings.Join(strings.Fields(text), " ")
	for _, w := range wanted {
		if !strings.Contains(squeezed, w) {
			t.Errorf("no %q in\n%s", w, text)
		}
	}
}

func estimates(symbol string) *table.Table {
	return table.Of(
		table.StringColumn("symbol", slices.Repeat([]string{symbol}, 4)),
		table.IntColumn("kbar", []int64{3, 3, 5, 5}),
		table.StringColumn("name", []string{"m0", "lambda", "m0", "lambda"}),
		table.FloatColumn("value", []float64{1.4, -0.17, 1.23456789, 0.2}),
		table.FloatColumn("se", []float64{0.02, 0.1, math.NaN(), 0.1}),
		table.BoolColumn("converged", []bool{true, true, true, true}),
		table.StringColumn("note", []string{"", "", "at its bound", ""}),
	)
}

func summaries() *table.Table {
	return table.Of(table.IntColumn("kbar", []int64{3, 5}), table.FloatColumn("loglik", []float64{-5595.321, -5590.04}), table.IntColumn("n", []int64{22988, 22988}))
}

const byModel = "{rows: [name], columns: [kbar]}"

func TestEstimates(t *testing.T) {
	files := tabulate(t, estimates("IBM"), byModel)
	expect(t, files["md"], "symbol=IBM", "| | kbar = 3 | kbar = 5 |", "| m<sub>0</sub> | 1.4000 | 1.2346<sup>a</sup> | | | (0.0200) | |",
		"| λ | -0.1700 | 0.2000 |", "Standard errors in parentheses.", "<sup>a</sup> at its bound")
	want := "name,kbar=3,kbar=3 se,kbar=5,kbar=5 se,notices\nm0,1.4,0.02,1.23456789,,kbar=5: at its bound\nlambda,-0.17,0.1,0.2,0.1,\n"
	if files["csv"] != want {
		t.Errorf("got\n%s", files["csv"])
	}
	for extension, content := range files {
		if strings.Contains(content, "simulated") {
			t.Errorf("%s calls observed data simulated", extension)
		}
	}
}

func TestCSVNamesWhatIsInParentheses(t *testing.T) {
	in := table.Concat(estimates("IBM"), summaries())
	files := tabulate(t, in, "{rows: name, columns: kbar, only: {kbar: 3}, footer: [{value: loglik, se: n}]}")
	expect(t, files["csv"], "name,kbar=3,kbar=3 se,kbar=3 n m0,1.4,0.02, ", "loglik,-5595.321,,22988")
}

func TestSymbolsBecomePanels(t *testing.T) {
	both := table.Concat(estimates("IBM"), estimates("C"))
	expect(t, tabulate(t, both, byModel)["md"], "| **IBM** | | | | m", "| **C** | | | | m")
	_, err := stagetest.Try(t, stagetest.Call{Stage: "tabulate", In: both, With: "{rows: [name], columns: [kbar], panels: []}"})
	if err == nil || !strings.Contains(err.Error(), "they differ in symbol") {
		t.Errorf("got %v", err)
	}
}

const fullLayout = `
caption: 'Estimates for {symbol}, $\bar{k} \le 5$'
rows: [name]
columns: [kbar]
footer: [{value: loglik, label: '$\ln L$', format: "%.1f", bold: loglik == max(loglik)}, n]
stars: true
format: "%.2f"
formats: {n: "%,d", lambda: "%.3f"}
order: {name: [lambda], kbar: [5]}
labels: {kbar: '$\bar{k}$ = {}', m0: Low}
notes: [A note.]`

func TestStarsFooterOrderAndLabels(t *testing.T) {
	files := tabulate(t, table.Concat(estimates("IBM"), summaries()), fullLayout)
	// The t-ratios are 2, -1.7 and 70.
	expect(t, files["md"], "Estimates for IBM", "| k̄ = 5 | k̄ = 3 |", `| λ | 0.200\*\* | -0.170\* |`, `| Low | 1.23<sup>a</sup> | 1.40\*\*\* |`,
		"| **-5590.0** | -5595.3 | | n | 22,988 | 22,988 |", "A note.", `\*\*\* p &lt; 0.01`)
}

const twoParts = `
parts:
  - {title: Estimates, rows: [name], columns: [values, kbar], values: [value, "t = value / se"], se: none}
  - {title: Fit, columns: [kbar], values: [loglik, n], where: not is_missing(n)}`

func TestPartsAndSeveralValues(t *testing.T) {
	files := tabulate(t, table.Concat(estimates("IBM"), summaries()), strings.Replace(twoParts, "se: none", "se: none, where: is_missing(n)", 1))
	expect(t, files["md"], "| value, kbar = 3 | value, kbar = 5 | t, kbar = 3 | t, kbar = 5 |", "| 70.0000 | – |", "| loglik | -5595.32 | -5590.04 | | n | 22988 | 22988 |")
	expect(t, files["tex"], `\multicolumn{2}{c}{value} & \multicolumn{2}{c}{t}`, `\cmidrule(lr){2-3}\cmidrule(lr){4-5}`)
	expect(t, tabulate(t, summaries(), "{}")["md"], "| kbar | loglik | n |", "| 3 | -5595.32 | 22988 |")
}

func TestMarksReachEveryFormat(t *testing.T) {
	marks := table.Marks{Simulated: true, Notices: []table.Notice{
		{Labels: table.Labels{{Name: "kbar", Value: "3"}}, Text: "the fit did not converge"},
		{Labels: table.Labels{{Name: "kbar", Value: "9"}}, Text: "about other rows"},
		{Text: "2 replications failed"},
	}}
	files := tabulate(t, estimates("IBM").Marked(marks), byModel)
	for extension, content := range files {
		expect(t, content, "simulated", "the fit did not converge (kbar=3)", "2 replications failed")
		if strings.Contains(content, "about other rows") {
			t.Errorf("%s has a notice on rows that it does not show", extension)
		}
	}
	expect(t, files["md"], "| λ | -0.1700<sup>a</sup> | 0.2000 |")
	unmarked := estimates("IBM").With(table.BoolColumn("converged", []bool{false, false, true, true}))
	expect(t, tabulate(t, unmarked, byModel)["md"], "<sup>a</sup> the fit did not converge")
}

var awkward = []string{"=1+1", "<b>", "50%_a&b", "../x", `a|b\c $x$ {symbol}`, "[x", "(y", "é中\n#~^"}

func awkwardTable() *table.Table {
	n := len(awkward)
	notice := table.Notice{Labels: table.Labels{{Name: "symbol", Value: awkward[1]}}, Text: awkward[2]}
	return table.Of(table.StringColumn("symbol", awkward), table.StringColumn("other", awkward), table.FloatColumn("value", slices.Repeat([]float64{-1.5}, n))).
		Marked(table.Marks{Notices: []table.Notice{notice}})
}

var awkwardLayouts = []string{
	"{rows: [symbol], values: [other, value], caption: 'Of {symbol}'}", "{columns: [symbol, other]}", "{panels: [symbol], rows: [other], notes: '{other}'}",
}

func TestSymbolsStayText(t *testing.T) {
	for _, with := range awkwardLayouts {
		files := tabulate(t, awkwardTable(), with)
		expect(t, files["html"], "=1+1", "&lt;b&gt;", "50%_a&amp;b", "../x", ">-1.5000<", "$x$ {symbol}")
		expect(t, files["md"], "=1+1", "&lt;b&gt;", `50%\_a&amp;b`, "../x", " -1.5000 ", `a\|b\\c \$x\$`)
		expect(t, files["tex"], "=1+1", "$<$b$>$", `50\%\_a\&b`, "../x", "$-$1.5000")
		if strings.Contains(files["html"]+files["md"]+files["tex"], "<b>") {
			t.Errorf("%s lets markup through", with)
		}
		records, err := csv.NewReader(strings.NewReader(files["csv"])).ReadAll()
		if err != nil {
			t.Fatal(err)
		}
		fields := slices.Concat(records...)
		if !slices.Contains(fields, "-1.5") || slices.ContainsFunc(fields, func(field string) bool { return strings.HasPrefix(field, "=") }) {
			t.Errorf("%s gives the CSV fields %q", with, fields)
		}
	}
}

func TestFormats(t *testing.T) {
	for _, c := range []struct {
		format format
		x      float64
		want   string
	}{
		{"%.2f", -0.001, "0.00"}, {"%,.1f", -1234567.89, "-1,234,567.9"}, {"%d", 12.6, "13"}, {"%+.1f%%", 2, "+2.0%"},
		{"%.3g", 0.5, "0.500"}, {"%.3g", 123, "123"}, {"p = %.2f", 0.049, "p = 0.05"}, {"", 1.5e-7, "1.50×10⁻⁷"},
		{"%g", 0.123456789, "0.123457"}, {"%.1g", 123, "1×10²"}, {"", 0, "0.0000"}, {"", 123.456, "123.46"}, {"%.2f", math.Inf(-1), "−∞"},
	} {
		if got := c.format.number(c.x, false).String(); got != c.want {
			t.Errorf("%q of %v is %q, want %q", c.format, c.x, got, c.want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for with, want := range map[string]string{
		"{rows: [naem]}":                                "name",
		"{format: '%s'}":                                "no number format",
		"{rows: [name], columns: [name]}":               "named twice",
		`{caption: '$\input{x}$'}`:                      `do not know \input`,
		"{rows: [name, kbar], se: none, stars: true}":   "need numbers with se",
		"{rows: [name], where: kbar > 9}":               "no row is left",
		"{rows: [name], order: {naem: [m0]}}":           "naem",
		"{rows: [name], parts: [{rows: [name, kbar]}]}": "inside each part",
	} {
		if _, err := stagetest.Try(t, stagetest.Call{Stage: "tabulate", In: estimates("IBM"), With: with}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", with, err, want)
		}
	}
}

func TestMacros(t *testing.T) {
	in := estimates("IBM").Marked(table.Marks{Simulated: true})
	files := publish(t, stagetest.Call{Stage: "macros", In: in, With: "{prefix: fit, keys: [name, kbar], values: [value, se], format: '%.2f'}"})
	expect(t, files["tex"], `\newcommand{\fitMZeroThree}{1.40}`, `\newcommand{\fitLambdaThree}{\ensuremath{-}0.17}`, `\fitLambdaFiveSe}{0.10}`, `\fitData}{simulated}`)
	expect(t, publish(t, stagetest.Call{Stage: "macros", In: in, With: "{values: ['rows = count()']}"})["tex"], `\testNodeRows}{4}`)
	if _, err := stagetest.Try(t, stagetest.Call{Stage: "macros", In: in, With: "{keys: [name]}"}); err == nil {
		t.Error("two values share a macro")
	}
}

func large(rows, columns int) *table.Table {
	var group, row, outer, inner []int64
	var values []float64
	for i := range int64(rows * columns) {
		r, c := i/int64(columns), i%int64(columns)
		group, row, outer, inner = append(group, r/7), append(row, r), append(outer, c/5), append(inner, c%5)
		values = append(values, 10*math.Sin(float64(i)))
	}
	return table.Of(table.IntColumn("group", group), table.IntColumn("row", row), table.IntColumn("outer", outer), table.IntColumn("inner", inner),
		table.FloatColumn("value", values), table.FloatColumn("se", slices.Repeat([]float64{2}, len(values))))
}

func TestPagesHoldEveryCellOnce(t *testing.T) {
	tex := tabulate(t, large(90, 35), "{rows: [group, row], columns: [outer, inner]}")["tex"]
	if got := strings.Count(tex, "(2"); got != 90*35 {
		t.Errorf("%d cells, want %d", got, 90*35)
	}
}

func TestLaTeXCompilesAndFits(t *testing.T) {
	if _, err := exec.LookPath("pdflatex"); err != nil {
		testkit.Lacks(t, "pdflatex is not installed")
	}
	stacked := table.Concat(estimates("IBM"), summaries())
	wordy := table.Of(table.StringColumn("text", slices.Repeat([]string{strings.Repeat("many words ", 40)}, 9)))
	sources := []string{
		tabulate(t, stacked, fullLayout)["tex"], tabulate(t, stacked, twoParts)["tex"], tabulate(t, wordy, "{}")["tex"],
		tabulate(t, large(40, 30), "{rows: [group, row], columns: [outer, inner], stars: true}")["tex"],
		tabulate(t, large(100, 3), "{panels: [group], rows: [row], columns: [inner], beside: true}")["tex"],
		publish(t, stagetest.Call{Stage: "macros", In: awkwardTable(), With: "{prefix: my, values: ['all = list(symbol)']}"})["tex"] + `\myAll`,
	}
	numbers := table.Of(table.FloatColumn("value", []float64{-2e-5}), table.IntColumn("n", []int64{22988}), table.StringColumn("firm", []string{"Việt <中>"}))
	macros := publish(t, stagetest.Call{Stage: "macros", In: numbers, With: "{prefix: x, values: [value, n, firm], formats: {n: '$%,d'}}"})["tex"]
	sources = append(sources, macros+`\x, \xN, \xFirm\par $\x \xN \xFirm$\par`, tabulate(t, firms(), "{caption: '{firm}'}")["tex"])
	for _, with := range awkwardLayouts {
		files := tabulate(t, awkwardTable(), with)
		sources = append(sources, files["tex"], boxed(files["tabular"]))
	}
	sources = append(sources, boxed(tabulate(t, stacked, twoParts)["tabular"]))
	dir := t.TempDir()
	document := fmt.Sprintf("\\documentclass{article}\\usepackage{amsmath,booktabs,graphicx}\\begin{document}\n%s\n\\end{document}\n", strings.Join(sources, "\n"))
	if err := os.WriteFile(filepath.Join(dir, "all.tex"), []byte(document), 0o600); err != nil {
		t.Fatal(err)
	}
	command := exec.CommandContext(t.Context(), "pdflatex", "-halt-on-error", "-interaction=nonstopmode", "all.tex")
	command.Dir = dir
	log, err := command.CombinedOutput()
	if err != nil || strings.Contains(string(log), "Overfull") || strings.Contains(string(log), "too large") {
		t.Errorf("%v\n%s", err, log)
	}
}
