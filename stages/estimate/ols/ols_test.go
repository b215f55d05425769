package ols

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func sample() *table.Table {
	var x, z, y []float64
	for i := 1.0; i <= 60; i++ {
		x, z = append(x, math.Sin(i)), append(z, i/10)
		y = append(y, 1+2*math.Sin(i)-0.005*i+math.Cos(0.7*i)*(1+math.Abs(math.Sin(i))))
	}
	return table.Of(table.FloatColumn("x", x), table.FloatColumn("z", z), table.FloatColumn("y", y))
}

func estimate(t *testing.T, in *table.Table, with string) stagetest.Result {
	t.Helper()
	return stagetest.Run(t, stagetest.Call{Stage: "estimate.ols", In: in, With: with})
}

// The figures are from R's lm, and from the sandwich formula with full n by n weight matrices in R.
func TestAgainstR(t *testing.T) {
	result := estimate(t, sample(), "{y: y, x: [x, z]}")
	testkit.AllNear(t, "value", result.Out.Find("value").Floats(), []float64{1.050822947626, 2.049597404831, -0.08305978634633}, 1e-9)
	testkit.AllNear(t, "se", result.Out.Find("se").Floats(), []float64{0.3163557544037, 0.2211708558958, 0.09016768591743}, 1e-9)
	testkit.AllNear(t, "p_value", result.Out.Find("p_value").Floats(), []float64{0.001566089395894, 5.67296957681e-13, 0.3608440566899}, 1e-9)
	testkit.Near(t, "the least p_value", result.Out.Find("p_value").Floats()[1], 5.67296957681e-13, 1e-20)
	for with, want := range map[string][]float64{
		"white":               {0.3072986921728, 0.2422631476037, 0.08777885660575},
		"hc1":                 {0.3152818057933, 0.2485567449494, 0.09005920664829},
		"newey_west":          {0.4241060629129, 0.3255573685083, 0.1229343220427},
		"newey_west, lags: 7": {0.1900597693998, 0.3818548999732, 0.06283897471485},
	} {
		testkit.AllNear(t, with, estimate(t, sample(), "{y: y, x: [x, z], errors: "+with+"}").Out.Find("se").Floats(), want, 1e-9)
	}
	var summary []float64
	for _, c := range result.Outputs["summary"].Columns() {
		summary = append(summary, c.Floats()[0])
	}
	testkit.AllNear(t, "summary", summary, []float64{60, 3, 0.6038859685722, 0.5899872306273, 1.209502924557, -95.01008130387, 198.0201626077, 206.3975408566, 0.5428067333485}, 1e-9)
}

func TestNearlyCollinearPolynomial(t *testing.T) {
	with := "{y: 1 + z + z^2 + z^3 + z^4 + z^5, x: [z, z^2, z^3, z^4, last = z^5]}"
	result := estimate(t, sample(), with)
	testkit.AllNear(t, "value", result.Out.Find("value").Floats(), []float64{1, 1, 1, 1, 1, 1}, 1e-8)
	if names := result.Out.Find("name").Strings(); !slices.Equal(names, []string{"intercept", "z", "z^2", "z^3", "z^4", "last"}) {
		t.Errorf("the names are %q", names)
	}
}

func TestGroupsAndMissingRows(t *testing.T) {
	in := sample().With(table.IntColumn("g", append(slices.Repeat([]int64{1, 2}, 29), 3, 3)))
	result := estimate(t, in, "{y: y, x: [lag(y)], group: g}")
	alone := estimate(t, in, "{y: y, x: [lag(y)], where: g == 2}")
	testkit.AllNear(t, "second group", result.Out.Find("value").Floats()[2:], alone.Out.Find("value").Floats(), 1e-9)
	testkit.AllNear(t, "n", result.Outputs["summary"].Find("n").Floats(), []float64{28, 28}, 1e-9)
	if residual := result.Outputs["fitted"].Find("residual"); len(result.Warnings) != 1 || !residual.Missing(1) || residual.Missing(2) {
		t.Errorf("warnings %q, residuals %v", result.Warnings, residual.Floats())
	}
}

func TestRefusals(t *testing.T) {
	_, err := stagetest.Try(t, stagetest.Call{Stage: "estimate.ols", In: sample(), With: "{y: y, x: [x, twice = 2 * x + 1]}"})
	if err == nil || !strings.Contains(err.Error(), "twice is zero or a linear combination") {
		t.Errorf("got %v", err)
	}
	_, err = stagetest.Try(t, stagetest.Call{Stage: "estimate.ols", In: sample().Slice(0, 2), With: "{y: y, x: x}"})
	if _, skipped := errors.AsType[*stage.SkipError](err); !skipped {
		t.Errorf("got %v", err)
	}
}

func TestAnExactFitHasNoTests(t *testing.T) {
	for _, with := range []string{"{y: 0.1, x: [x, z]}", "{y: 0.3 + 0.7 * x, x: [x, z], errors: white}", "{y: x / 3, x: [x, z], intercept: false}"} {
		result := estimate(t, sample(), with)
		p := result.Out.Find("p_value")
		if len(result.Warnings) != 1 || !strings.Contains(result.Warnings[0], "exactly") || !p.Missing(0) || !p.Constant() {
			t.Errorf("%s: warnings %q, p-values %v", with, result.Warnings, p.Floats())
		}
	}
}

func TestLostRowsGetANotice(t *testing.T) {
	for with, want := range map[string]string{
		`{y: y, x: ["lag(x, 12)"]}`:    "",
		`{y: y, x: ["if(x > 0, x)"]}`:  "rows were left out",
		`{y: y, x: ["1 / (z - 0.1)"]}`: "infinite value were left out",
		`{y: y, x: ["log(z - 0.15)"]}`: "made a missing value",
	} {
		if got := strings.Join(estimate(t, sample(), with).Warnings, "; "); !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%s: warned %q, want %q", with, got, want)
		}
	}
}
