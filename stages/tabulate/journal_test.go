package tabulate

import (
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// printed drops LaTeX's comment lines.
func printed(source string) (text string) {
	for line := range strings.Lines(source) {
		if !strings.HasPrefix(line, "%") {
			text += line
		}
	}
	return text
}

func TestABareTabularKeepsItsWarnings(t *testing.T) {
	marks := table.Marks{Simulated: true, Notices: []table.Notice{{Text: "half of the rows were dropped"}}}
	in := table.Concat(estimates("IBM"), summaries()).Marked(marks)
	for _, with := range []string{byModel, twoParts} {
		bare := printed(tabulate(t, in, with)["tabular"])
		expect(t, bare, "Based on simulated data.", "Notice: half of the rows were dropped", "at its bound")
		if !strings.HasPrefix(bare, `\begin{tabular}`) || !strings.HasSuffix(bare, "\\end{tabular}%\n") || strings.Contains(bare, `\caption`) {
			t.Errorf("not bare:\n%s", bare)
		}
	}
	if bare := tabulate(t, summaries(), "{}")["tabular"]; !strings.HasSuffix(bare, "\\bottomrule\n\\end{tabular}%\n") {
		t.Errorf("a table with nothing to say has a foot:\n%s", bare)
	}
}

func TestTheLabelIsTheUsers(t *testing.T) {
	expect(t, tabulate(t, summaries(), "{latex_label: 'tab:my_fit'}")["tex"], `\label{tab:my_fit}`)
	expect(t, tabulate(t, summaries(), "{}")["tex"], `\label{tab:test-node}`)
	_, err := stagetest.Try(t, stagetest.Call{Stage: "tabulate", In: summaries(), With: "{latex_label: 'a}b'}"})
	if err == nil || !strings.Contains(err.Error(), "a LaTeX label may hold only") {
		t.Errorf("got %v", err)
	}
}

func TestLongCSV(t *testing.T) {
	in := table.Concat(estimates("IBM"), summaries())
	got := tabulate(t, in, "{rows: name, columns: kbar, footer: n, stars: true, long: true}")["long.csv"]
	want := `name,kbar,statistic,value,se,se_name,stars,data,notices
m0,3,value,1.4,0.02,se,***,observed,
m0,5,value,1.23456789,,,,observed,at its bound
lambda,3,value,-0.17,0.1,se,*,observed,
lambda,5,value,0.2,0.1,se,**,observed,
,3,n,22988,,,,observed,
,5,n,22988,,,,observed,
`
	if got != want {
		t.Errorf("got\n%s", got)
	}
	clash := table.Of(table.StringColumn("data", []string{"=1+1"}), table.IntColumn("n", []int64{4})).Marked(table.Marks{Simulated: true})
	expect(t, tabulate(t, clash, "{rows: data, long: true}")["long.csv"], "data,statistic,value,se,se_name,stars,data_,notices '=1+1,n,4,,,,simulated,")
}

// boxed puts a tabular where no paragraph may end, as authors do to make it fit.
func boxed(tabular string) string {
	return "\\par\\noindent\\resizebox{5cm}{!}{%\n" + tabular + "}\\par"
}
