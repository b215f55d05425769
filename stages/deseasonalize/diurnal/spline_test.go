package diurnal

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/internal/testkit/realdata"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func TestSplinesEqualTheReference(t *testing.T) {
	const file = "data/acdm/durData.csv.gz"
	var clocks []float64
	for _, row := range realdata.Rows(t, file) {
		instant, err := time.Parse(time.DateTime, row["time"])
		if err != nil {
			t.Fatal(err)
		}
		clocks = append(clocks, float64(instant.Unix()%secondsPerDay))
	}
	in := table.Of(table.FloatColumn("clock", clocks), table.FloatColumn("duration", realdata.Column(t, file, "durations")))
	results := map[string]stagetest.Result{}
	for measure, with := range map[string]string{
		"bin_mean": "", "spline_means": "", "smoothing_spline": "{lambda: 19397.166}", "regression_spline": "{method: regression}",
	} {
		results[measure] = stagetest.Run(t, stagetest.Call{Stage: "deseasonalize.spline", With: with, In: in})
		if len(results[measure].Warnings) > 0 {
			t.Errorf("%s: notices %q", measure, results[measure].Warnings)
		}
	}
	compared := 0
	worst := map[string]float64{}
	for _, row := range realdata.Rows(t, "reference/field/diurnal.csv") {
		if row["source"] == "package" {
			continue
		}
		result := results[row["measure"]]
		name := strings.TrimRight(row["item"], "0123456789.")
		number, _ := strconv.ParseFloat(strings.TrimPrefix(row["item"], name), 64)
		var got float64
		switch name {
		case "minute":
			means := result.Outputs["coefficients"]
			got = means.Find("value").Floats()[slices.Index(means.Find("clock").Floats(), 60*number)]
		case "factor_row":
			got = result.Out.Find("factor").Floats()[int(number)-1]
		case "adjusted_mean":
			got = stats.Describe(result.Out.Find("adjusted").Floats()).Mean
		case "adjusted_sd":
			got = stats.Describe(result.Out.Find("adjusted").Floats()).SD
		}
		tolerance := 1e-8
		if row["measure"] == "smoothing_spline" {
			tolerance = 1e-4
		}
		ratio := got / row.Float(t, "value")
		testkit.Near(t, row["measure"]+" "+row["item"]+" over the reference", ratio, 1, tolerance)
		worst[row["measure"]] = max(worst[row["measure"]], math.Abs(ratio-1))
		compared++
	}
	testkit.Near(t, "values compared", float64(compared), 42, 0)
	t.Logf("largest relative errors: %v", worst)
}

// With knots at 0, 1 and 2, the middle's second derivative is 3/2 times the second difference d,
// and the penalty is 3/2 d^2.
func TestNaturalSplineByHand(t *testing.T) {
	x := []float64{0, 1, 2}
	y := []float64{0, 1, 0}
	spline := naturalSpline(x, y)
	testkit.AllNear(t, "spline", []float64{spline(-1), spline(0.5), spline(1), spline(4)}, []float64{-1.5, 0.6875, 1, -3}, 1e-14)
	got, err := smoothed(x, y, 1)
	if err != nil {
		t.Fatal(err)
	}
	testkit.AllNear(t, "smoothed", got, []float64{0.3, 0.4, 0.3}, 1e-14)

	got, err = smoothed([]float64{0, 1, 3, 4, 7}, []float64{1, 4, 2, 8, 5}, 1e12)
	if err != nil {
		t.Fatal(err)
	}
	const slope = 17.0 / 30
	testkit.AllNear(t, "the least-squares line", got, []float64{4 - 3*slope, 4 - 2*slope, 4, 4 + slope, 4 + 4*slope}, 1e-8)
}

func TestRegressionSplineReproducesASpline(t *testing.T) {
	var clocks, y []float64
	for clock := 34200.0; clock <= 57600; clock += 30 {
		hour := clock / 3600
		clocks = append(clocks, clock)
		y = append(y, 50+math.Pow(hour-12, 3)-2*math.Pow(max(hour-13.25, 0), 3))
	}
	got := stagetest.Run(t, call("spline", `method: regression, knots: ["13:15", "09:30", "11:00"]`, market.NYSE(), clocks, y))
	testkit.AllNear(t, "factor", got.Out.Find("factor").Floats(), y, 1e-9)
	testkit.Near(t, "coefficients", float64(got.Outputs["coefficients"].Len()), 6, 0)
}

func TestSplinesRecoverAPattern(t *testing.T) {
	for _, with := range []string{"width: 30m", "width: 10m, lambda: 3000", "method: regression"} {
		got := stagetest.Run(t, onNYSE("spline", with, 100000))
		if len(got.Warnings) > 0 {
			t.Errorf("%s: notices %q", with, got.Warnings)
		}
		for minute, factor := range got.Outputs["curve"].Find("factor").Floats() {
			testkit.Near(t, fmt.Sprint(with, ": minute ", minute), factor/truth(float64(minute)/390), 1, 0.08)
		}
	}
}

func TestSplineSaysWhatItCannotFit(t *testing.T) {
	clocks := []float64{34200, 36000, 39600, 43200, math.NaN()}
	falling := []float64{1, 1, 100, 1, 1}
	for want, with := range map[string]string{
		"hold no value":   "",
		"fell below":      "",
		"no time of day":  "",
		"outside the day": `knots: ["10:30", "11:30", "17:00"]`,
	} {
		got := stagetest.Run(t, call("spline", with, market.NYSE(), clocks, falling))
		if !strings.Contains(strings.Join(got.Warnings, "\n"), want) || !(slices.Min(got.Out.Find("factor").Floats()[:4]) > 0) {
			t.Errorf("want a notice with %q and positive factors, got %q and %v", want, got.Warnings, got.Out.Find("factor").Floats())
		}
	}
	for want, with := range map[string]string{
		"three intervals": "width: 4h",
		"too few":         "method: regression",
		"only the method": "method: regression, lambda: 1",
		"at least 1m":     "width: 10s",
	} {
		if _, err := stagetest.Try(t, call("spline", with, market.NYSE(), clocks, falling)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}
