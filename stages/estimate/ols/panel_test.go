package ols

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// panel is unbalanced, with 12 firms and 17 days.
func panel() *table.Table {
	var firms, days, x, z, y []float64
	for row := range 240 {
		i := float64(row + 1)
		firms = append(firms, math.Mod(7*i, 12))
		days = append(days, math.Mod(i*i+math.Floor(i/9), 17))
		x = append(x, math.Sin(i)+firms[row]/10)
		z = append(z, math.Cos(1.3*i))
		y = append(y, 1+2*x[row]-z[row]+math.Sin(firms[row])+math.Cos(days[row])*(1+x[row])+math.Cos(0.7*i)*(1+math.Abs(math.Sin(i))))
	}
	return table.Of(table.FloatColumn("firm", firms), table.FloatColumn("day", days), table.FloatColumn("x", x), table.FloatColumn("z", z), table.FloatColumn("y", y))
}

func withCells(in *table.Table, name string, from, to int, value float64) *table.Table {
	values := slices.Clone(in.Find(name).Floats())
	for row := from; row < to; row++ {
		values[row] = value
	}
	return in.With(table.FloatColumn(name, values))
}

// The figures are from R's lm with factors and predict, and from vcovHC and vcovCL of sandwich 3.0-2 at its defaults.
func TestPanelAgainstR(t *testing.T) {
	for effects, want := range map[string]struct{ value, classical, hc1, oneWay, twoWay, fit, predicted []float64 }{
		"[]": {
			[]float64{1.976917565222, -1.321882620001}, []float64{0.1521967812024, 0.1721616519624}, []float64{0.1637343782722, 0.1771267245139},
			[]float64{0.193825854872, 0.1720386019315}, []float64{0.2293263241511, 0.1504872285577},
			[]float64{0.4935636928934, 0.4892899687828, 989.9529385751}, []float64{3.685993647583, 4.340168593543},
		},
		"[firm]": {
			[]float64{2.27079676731, -1.296802473526}, []float64{0.1580670031097, 0.1578105098817}, []float64{0.1666630528287, 0.1644307270853},
			[]float64{0.1287631547626, 0.1733020848973}, []float64{0.1789524117847, 0.1839019837699},
			[]float64{0.5953037387241, 0.5720247502436, 958.130118292}, []float64{4.800540224305, 5.238309028635},
		},
		"[firm, day]": {
			[]float64{1.984875026854, -1.26406481028}, []float64{0.1204723079669, 0.1194097810026}, []float64{0.1272144311715, 0.1240302960538},
			[]float64{0.09420232607746, 0.07946241585326}, []float64{0.1874329655757, 0.09080856239239},
			[]float64{0.7935176780039, 0.7650034525854, 828.6288352658}, []float64{6.094815087704, 3.964620757567},
		},
	} {
		with := "{y: y, x: [x, z], fixed_effects: " + effects
		for errors, se := range map[string][]float64{"errors: classical": want.classical, "errors: hc1": want.hc1, "cluster: firm": want.oneWay, "cluster: [firm, day]": want.twoWay} {
			result := estimate(t, panel(), with+", "+errors+"}")
			slopes := result.Out.Slice(result.Out.Len()-2, result.Out.Len())
			testkit.AllNear(t, effects+" value", slopes.Find("value").Floats(), want.value, 1e-11)
			testkit.AllNear(t, effects+" "+errors, slopes.Find("se").Floats(), se, 1e-11)
			for i, name := range []string{"r2", "adjusted_r2", "aic"} {
				testkit.Near(t, effects+" "+name, result.Outputs["summary"].Find(name).Floats()[0], want.fit[i], 1e-9)
			}
		}
		fitted := estimate(t, withCells(panel(), "y", 0, 2, math.NaN()), with+"}").Outputs["fitted"]
		testkit.AllNear(t, effects+" predicted", fitted.Find("fitted").Floats()[:2], want.predicted, 1e-11)
		if !fitted.Find("residual").Missing(0) {
			t.Errorf("%s: a row with no y has a residual", effects)
		}
	}
}

func TestUnidentifiedRowsAreNotPredicted(t *testing.T) {
	in := withCells(withCells(panel(), "firm", 100, 110, 50), "day", 100, 110, 50) // a firm with a day of its own
	in = withCells(withCells(withCells(in, "y", 0, 3, math.NaN()), "firm", 0, 1, 99), "firm", 1, 2, 50)
	result := estimate(t, in, "{y: y, x: x, fixed_effects: [firm, day]}")
	if fitted := result.Outputs["fitted"].Find("fitted"); !fitted.Missing(0) || !fitted.Missing(1) || fitted.Missing(2) {
		t.Errorf("predicted %v", fitted.Floats()[:3])
	}
	testkit.Near(t, "parameters", result.Outputs["summary"].Find("parameters").Floats()[0], 1+13+18-2, 0)
}

func TestPanelRefusals(t *testing.T) {
	for with, words := range map[string]string{
		"x: [x, size = firm / 7], fixed_effects: firm":         "size is a linear combination of the fixed effects",
		"x: [x, age = firm + day], fixed_effects: [firm, day]": "age is a linear combination of the fixed effects",
		"x: x, fixed_effects: absent":                          "absent",
		"x: x, cluster: firm, errors: white":                   "leave this out",
		"x: x, fixed_effects: firm, train: 0.5":                "make their y missing",
	} {
		_, err := stagetest.Try(t, stagetest.Call{Stage: "estimate.ols", In: panel(), With: "{y: y, " + with + "}"})
		if err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("%s: got %v", with, err)
		}
	}
}

func TestRollingForecastsEqualSingleFits(t *testing.T) {
	const window, horizon = 50, 3
	in := withCells(panel(), "x", 100, 101, math.NaN())
	result := estimate(t, in, `{y: y, x: [x, "lag(z, 3)"], window: 50, refit: 1, horizon: 3}`)
	got := result.Outputs["forecasts"]
	testkit.Near(t, "first origin", got.Find("origin").Floats()[0], 3+window, 0)
	testkit.Near(t, "first refit", result.Outputs["refits"].Find("origin").Floats()[0], 3+window, 0)
	for _, i := range []int{0, 70, got.Len() - 1} {
		origin := int(got.Find("origin").Ints()[i])
		known := withCells(withCells(in, "y", origin, 240, math.NaN()), "y", 0, origin-window, math.NaN())
		want := estimate(t, known, `{y: y, x: [x, "lag(z, 3)"]}`).Outputs["fitted"].Find("fitted").Floats()[origin+horizon-1]
		testkit.Near(t, fmt.Sprint("origin ", origin), got.Find("forecast").Floats()[i], want, 1e-11)
		testkit.Near(t, "actual", got.Find("actual").Floats()[i], in.Find("y").Floats()[origin+horizon-1], 0)
	}
}

func TestNoForecastLooksAhead(t *testing.T) {
	const origin = 150
	for _, sampling := range []string{"train: 150", "train: 60, refit: 5", "window: 40, refit: 1, horizon: 2"} {
		with := `{y: y, x: ["lag(y, 2)", "lag(x, 2)"], ` + sampling + "}"
		want := estimate(t, panel(), with).Outputs["forecasts"]
		got := estimate(t, withCells(withCells(panel(), "y", origin, 200, 9), "x", origin, 170, 9), with).Outputs["forecasts"].Find("forecast").Floats()
		until := slices.Index(want.Find("origin").Ints(), origin) + 1
		testkit.AllNear(t, sampling, got[:until], want.Find("forecast").Floats()[:until], 0)
		if until == 0 || slices.Equal(got, want.Find("forecast").Floats()) {
			t.Errorf("%s: no forecast moved", sampling)
		}
	}
}
