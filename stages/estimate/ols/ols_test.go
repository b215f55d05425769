package ols

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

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

func fit(t *testing.T, in *table.Table, with string) stagetest.Result {
	t.Helper()
	return stagetest.Run(t, stagetest.Call{Stage: "estimate.ols", In: in, With: with})
}

func near(t *testing.T, name string, got []float64, want ...float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= 1e-8*math.Abs(b) }) {
		t.Errorf("%s: got %v, want %v", name, got, want)
	}
}

// The figures are from R's lm, and from the sandwich formula with full n by n weight matrices in R.
func TestAgainstR(t *testing.T) {
	result := fit(t, sample(), "{y: y, x: [x, z]}")
	near(t, "value", result.Out.Find("value").Floats(), 1.050822947626, 2.049597404831, -0.08305978634633)
	near(t, "se", result.Out.Find("se").Floats(), 0.3163557544037, 0.2211708558958, 0.09016768591743)
	near(t, "p_value", result.Out.Find("p_value").Floats(), 0.001566089395894, 5.67296957681e-13, 0.3608440566899)
	for with, want := range map[string][]float64{
		"white":               {0.3072986921728, 0.2422631476037, 0.08777885660575},
		"hc1":                 {0.3152818057933, 0.2485567449494, 0.09005920664829},
		"newey_west":          {0.4241060629129, 0.3255573685083, 0.1229343220427},
		"newey_west, lags: 7": {0.1900597693998, 0.3818548999732, 0.06283897471485},
	} {
		near(t, with, fit(t, sample(), "{y: y, x: [x, z], errors: "+with+"}").Out.Find("se").Floats(), want...)
	}
	var summary []float64
	for _, c := range result.Outputs["summary"].Columns() {
		summary = append(summary, c.Floats()[0])
	}
	near(t, "summary", summary, 60, 3, 0.6038859685722, 0.5899872306273, 1.209502924557, -95.01008130387, 198.0201626077, 206.3975408566, 0.5428067333485)
}

func TestNearlyCollinearPolynomial(t *testing.T) {
	with := "{y: 1 + z + z^2 + z^3 + z^4 + z^5, x: [z, z^2, z^3, z^4, last = z^5]}"
	result := fit(t, sample(), with)
	near(t, "value", result.Out.Find("value").Floats(), 1, 1, 1, 1, 1, 1)
	if names := result.Out.Find("name").Strings(); !slices.Equal(names, []string{"intercept", "z", "z^2", "z^3", "z^4", "last"}) {
		t.Errorf("the names are %q", names)
	}
}

func TestGroupsAndMissingRows(t *testing.T) {
	in := sample().With(table.IntColumn("g", append(slices.Repeat([]int64{1, 2}, 29), 3, 3)))
	result := fit(t, in, "{y: y, x: [lag(y)], group: g}")
	alone := fit(t, in, "{y: y, x: [lag(y)], where: g == 2}")
	near(t, "second group", result.Out.Find("value").Floats()[2:], alone.Out.Find("value").Floats()...)
	near(t, "n", result.Outputs["summary"].Find("n").Floats(), 28, 28)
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
