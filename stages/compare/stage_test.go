package compare

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

type row struct {
	k                 float64
	stat              string
	value, mcse, reps float64
}

func try(t *testing.T, cells, with string, rows ...row) (stagetest.Result, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "published.csv")
	if err := os.WriteFile(path, []byte("table,cell,value\n"+cells), 0o600); err != nil {
		t.Fatal(err)
	}
	var k, value, mcse, reps []float64
	var stat []string
	for _, r := range rows {
		k, stat, value, mcse, reps = append(k, r.k), append(stat, r.stat), append(value, r.value), append(mcse, r.mcse), append(reps, r.reps)
	}
	in := table.Of(table.FloatColumn("k", k), table.StringColumn("stat", stat),
		table.FloatColumn("value", value), table.FloatColumn("mcse", mcse), table.FloatColumn("reps", reps))
	return stagetest.Try(t, stagetest.Call{Stage: "compare", In: in, With: fmt.Sprintf("{published: %q, table: 4, %s}", path, with)})
}

func TestVerdicts(t *testing.T) {
	const cells = "4,k=1;stat=me,0.5000\n4,k=1;stat=rmse,2.0000\n4,k=1;stat=dic,-3300.00\n4,k=1;stat=mean,3\n"
	for _, c := range []struct {
		name, with string
		ours       row
		want       string
	}{
		// With equal replications the difference has a standard error of 0.01 sqrt(2).
		{"both errors count", "", row{1, "me", 0.542, 0.01, 1000}, agrees},
		{"bias just beyond", "", row{1, "me", 0.543, 0.01, 1000}, near},
		{"paper more precise", "", row{1, "me", 0.532, 0.01, 100}, near},
		{"bias within 0.15 rmse", "", row{1, "me", 0.79, 0.01, 1000}, near},
		{"bias beyond 0.15 rmse", "", row{1, "me", 0.81, 0.01, 1000}, differs},
		{"rmse within 10 %", "", row{1, "rmse", 1.81, 0.01, 1000}, near},
		{"rmse beyond 10 %", "", row{1, "rmse", 2.21, 0.01, 1000}, differs},
		// 100 replications with an error of 5 have a spread of 50.
		{"single sample", "published_reps: 1", row{1, "dic", -3450, 5, 100}, agrees},
		{"single sample beyond", "published_reps: 1", row{1, "dic", -3452, 5, 100}, differs},
		{"rounding alone", "", row{1, "mean", 3.4, math.NaN(), 1}, agrees},
		{"beyond rounding", "", row{1, "mean", 4, math.NaN(), 1}, differs},
	} {
		result, err := try(t, cells, c.with, c.ours)
		if err != nil {
			t.Fatal(err)
		}
		for i, name := range result.Out.Find("cell").Strings() {
			if got := result.Out.Find("verdict").Text(i); strings.HasSuffix(name, "="+c.ours.stat) && got != c.want {
				t.Errorf("%s: %s, want %s", c.name, got, c.want)
			}
		}
	}
}

func TestFileHasEveryPublishedCellWithItsNotes(t *testing.T) {
	result, err := try(t,
		"4,n=0.010;stat=rmse,1.00\n4,stat=rmse,2.00\n4,n=2;stat=rmse,3.00\n4,n=3;stat=rmse,4.00\n4,n=4;stat=rmse,5.00\n5,n=9,1\n",
		`columns: {n: k}, rules: [{match: {n: 3}, not_comparable: No input.}, {match: {n: [0.01, 2, 4]}, when: differs, note: "=Why, here."}]`,
		row{0.01, "rmse", 1, 0.1, 10}, row{math.NaN(), "rmse", 3, 0.1, 1000}, row{3, "rmse", 4, 0.1, 10}, row{4, "rmse", 9, 0.1, 10}, row{7, "rmse", 1, 1, 10})
	if err != nil {
		t.Fatal(err)
	}
	files, err := stage.Unpack(result.Outputs[stage.FilesPort])
	if err != nil {
		t.Fatal(err)
	}
	const want = `table,cell,published,ours,mcse,verdict,note
4,n=0.010;stat=rmse,1.00,1.000,0.100,agrees,
4,stat=rmse,2.00,3.000,0.100,differs,7.1 standard errors apart; the cause is not known.
4,n=2;stat=rmse,3.00,,,differs,Not computed in this run.
4,n=3;stat=rmse,4.00,4.000,0.100,not comparable,No input.
4,n=4;stat=rmse,5.00,9.000,0.100,differs,"'=Why, here."
`
	if got := string(files[0].Content); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestRefusals(t *testing.T) {
	const good = "4,k=1;stat=me,1\n"
	for _, c := range []struct{ cells, with, want string }{
		{good + "4,k=2;stat=me,abc\n", "", `published.csv:3: value "abc"`},
		{good + "4,stat=me;k=1.0,2\n", "", "published.csv:3: cell stat=me;k=1.0 is also on line 2"},
		{"4,k,1\n", "", "published.csv:2: cell"},
		{"5,k=1,1\n", "", "its tables are 5"},
		{"4,model=1,1\n", "", "model"},
		{"4,k=1,1\n", "", "row 2 is a second row"},
		{good, "rules: [{match: {k: 2}, note: x}]", "matches no published cell"},
		{good, `rules: [{not_comparable: ""}]`, "with the reason"},
		{good, "rules: [{not_comparable: x, when: differs}]", "cannot depend on its verdict"},
	} {
		if _, err := try(t, c.cells, c.with, row{1, "me", 1, 1, 10}, row{1, "rmse", 1, 1, 10}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q %s: got %v, want %q", c.cells, c.with, err, c.want)
		}
	}
}
