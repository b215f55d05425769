package lagrange

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/internal/testkit/realdata"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
	_ "github.com/tickpaper/tickpaper/stages/estimate/acd"
)

func simulate(tb testing.TB, with string, seed int) *table.Table {
	return stagetest.Run(tb, stagetest.Call{Stage: "simulate.acd", With: with, Seed: seed}).Out
}

// testOf fits a model, and returns the call that tests it.
func testOf(tb testing.TB, data *table.Table, model, with string) stagetest.Call {
	outputs := stagetest.Run(tb, stagetest.Call{Stage: "estimate.acd", With: model, In: data}).Outputs
	return stagetest.Call{Stage: "test.acd_lm", With: with, In: outputs["fitted"], Ports: map[string]*table.Table{"estimates": outputs["estimates"]}}
}

func TestEqualsTheReference(t *testing.T) {
	const file = "data/acdm/adjDurData.csv.gz"
	var times []int64
	for _, row := range realdata.Rows(t, file) {
		instant, err := time.Parse(time.DateTime, row["time"])
		if err != nil {
			t.Fatal(err)
		}
		times = append(times, instant.UnixNano())
	}
	data := table.Of(table.FloatColumn("duration", realdata.Column(t, file, "adjDur")), table.TimeColumn("time", times, ""))
	rows := realdata.Rows(t, "reference/field/acd.csv")
	listed := []float64{rows[0].Float(t, "value"), rows[1].Float(t, "value"), rows[2].Float(t, "value")}
	ports := map[string]*table.Table{"estimates": table.Of(
		table.StringColumn("name", []string{"omega", "alpha1", "beta1"}), table.FloatColumn("value", listed))}
	fitted := stagetest.Run(t, stagetest.Call{Stage: "estimate.acd", In: data, Ports: ports}).Outputs["fitted"]
	compared := 0
	worst := 0.0
	for _, row := range rows {
		test, isTest := strings.CutPrefix(row["measure"], "lm_")
		if !isTest || row["source"] == "package" {
			continue
		}
		with := "{tests: " + test + ", " + strings.NewReplacer("K=", "order: ", ";time=", ", time: ").Replace(row["setting"]) + "}"
		out := stagetest.Run(t, stagetest.Call{Stage: "test.acd_lm", With: with, In: fitted, Ports: ports}).Out
		got := out.Find(map[string]string{"lm": "statistic", "lm_robust": "robust_statistic"}[row["item"]]).Floats()[0]
		testkit.Near(t, with+" "+row["item"], got, row.Float(t, "value"), 1e-6)
		worst = max(worst, math.Abs(got-row.Float(t, "value")))
		compared++
	}
	testkit.Near(t, "statistics compared", float64(compared), 16, 0)
	t.Logf("off by at most %.1e", worst)
}

// Under TICKPAPER_LONG=1 this gives the figures in docs/acd.md.
func TestSize(t *testing.T) {
	samples := 60
	if os.Getenv("TICKPAPER_LONG") == "1" {
		samples = 2000
	}
	for _, c := range []struct{ truth, model string }{
		{"{n: 2000}", "{}"},
		{"{n: 2000, dist: weibull, gamma: 0.8}", "{}"},
		{"{n: 2000, dist: burr, kappa: 1.5, sigma2: 0.3}", "{dist: burr}"},
	} {
		rejected := map[string]int{}
		for seed := range samples {
			out := stagetest.Run(t, testOf(t, simulate(t, c.truth, seed), c.model, "")).Out
			for _, column := range []string{"p_value", "robust_p_value"} {
				for row, p := range out.Find(column).Floats() {
					key := out.Find("test").Text(row) + " " + column
					count := rejected[key]
					if !(p >= 0.05) {
						count++
					}
					rejected[key] = count
				}
			}
		}
		t.Logf("%s fitted as %s, of %d: %v", c.truth, c.model, samples, rejected)
		for test, count := range rejected {
			testkit.Near(t, c.truth+" "+test, float64(count)/float64(samples), 0.05, 0.025+3*math.Sqrt(0.05*0.95/float64(samples)))
		}
	}
}

func TestEachFindsItsAlternative(t *testing.T) {
	const thresholds = "{n: 6000, mean: tacd, thresholds: 1, " +
		"values: {omega_1: 0.05, alpha1_1: 0.6, beta1_1: 0.6, omega_2: 0.6, alpha1_2: 0.05, beta1_2: 0.6}}"
	for test, data := range map[string]*table.Table{
		"remaining":         simulate(t, "{n: 6000, alpha: [0.02, 0.3], beta: 0.4}", 1),
		"smooth_transition": simulate(t, thresholds, 1),
		"time_varying":      table.Concat(simulate(t, "{n: 3000, alpha: 0.3, beta: 0.4, omega: 0.3}", 1), simulate(t, "{n: 3000, alpha: 0.02, omega: 0.3}", 2)),
	} {
		out := stagetest.Run(t, testOf(t, data, "", "{tests: "+test+"}")).Out
		testkit.Near(t, test, out.Find("p_value").Floats()[0], 0, 1e-3)
		testkit.Near(t, test+", robust", out.Find("robust_p_value").Floats()[0], 0, 1e-3)
	}
}

// At a fit's maximum, the derivatives in its own parameters explain none of x/psi - 1.
func TestDerivativesAreTheFitsOwn(t *testing.T) {
	const n = 3000
	z := make([]float64, n)
	rng.New([32]byte{1}).Uniforms(z)
	dates := make([]int64, n)
	for i := range dates {
		dates[i] = int64(i / 200)
	}
	data := simulate(t, fmt.Sprintf("{n: %d}", n), 3).With(table.FloatColumn("z", z), table.DateColumn("date", dates))
	call := testOf(t, data, "{p: 2, regressors: z, restart: daily, train: 2500}", "")
	m, err := readModel(inSample(call.In), call.Ports["estimates"])
	if err != nil {
		t.Fatal(err)
	}
	u := slices.Clone(call.In.Find("residual").Floats()[:2500])
	vecmath.Shift(u, u, -1)
	null := m.null()
	testkit.Near(t, "parameters", float64(len(null)), 5, 0)
	for _, column := range null {
		testkit.Near(t, "score over its error", vecmath.Dot(column, u)/math.Sqrt(vecmath.SumSquares(column)), 0, 1e-4)
	}
	testkit.AllNear(t, "df", stagetest.Run(t, call).Out.Find("df").Floats(), []float64{2, 8, 8}, 0)
}

func TestUnitsDoNotMatter(t *testing.T) {
	data := simulate(t, "{n: 1000}", 4)
	want := stagetest.Run(t, testOf(t, data, "", "")).Out.Find("statistic").Floats()
	for _, unit := range []float64{1e-6, 1e9} {
		x := make([]float64, data.Len())
		vecmath.Scale(x, data.Find("duration").Floats(), unit)
		got := stagetest.Run(t, testOf(t, table.Of(table.FloatColumn("duration", x)), "", "")).Out
		testkit.AllNear(t, "statistics", got.Find("statistic").Floats(), want, 1e-3)
	}
}

func TestBadInputNamesItsCause(t *testing.T) {
	data := simulate(t, "{n: 500}", 5)
	good := testOf(t, data, "", "")
	other := testOf(t, data.Slice(0, 300), "", "")
	other.In = good.In
	twice := good
	twice.Ports = map[string]*table.Table{"estimates": table.Concat(good.Ports["estimates"], good.Ports["estimates"])}
	for want, call := range map[string]stagetest.Call{
		"mean: linear":           testOf(t, data, "{mean: log1}", ""),
		"needs the column clock": testOf(t, data, "", "{time: intraday}"),
		"row 2: the mean is":     other,
		"both give omega":        twice,
	} {
		if _, err := stagetest.Try(t, call); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
	oneTime := data.With(table.FloatColumn("clock", make([]float64, data.Len())))
	got := stagetest.Run(t, testOf(t, oneTime, "", "{tests: time_varying, time: intraday}"))
	if len(got.Warnings) != 1 || !got.Out.Find("p_value").Missing(0) {
		t.Errorf("a constant time gives the p-value %v, with the notices %q", got.Out.Find("p_value").Floats(), got.Warnings)
	}
}
