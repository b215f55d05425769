package forecast

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/internal/testkit/realdata"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// spyForecasts are seven models' rolling forecasts of SPY's realized variance.
func spyForecasts(tb testing.TB) *table.Table {
	variance := map[string]float64{}
	for _, row := range realdata.Rows(tb, "data/highfrequency-misc/SPYRM.csv.gz") {
		variance[row["DT"]] = 1e4 * row.Float(tb, "RV5")
	}
	var models, dates []string
	var actual, forecast []float64
	for _, row := range realdata.Rows(tb, "reference/field/forecasts.csv") {
		models = append(models, row["measure"])
		dates = append(dates, row["item"])
		actual = append(actual, variance[row["item"]])
		forecast = append(forecast, row.Float(tb, "value"))
	}
	return table.Of(table.StringColumn("model", models), table.StringColumn("date", dates),
		table.FloatColumn("actual", actual), table.FloatColumn("forecast", forecast))
}

func TestEqualsTheReference(t *testing.T) {
	in := spyForecasts(t)
	outputs := map[string]*table.Table{}
	value := func(stage, with, model, column string) float64 {
		if outputs[stage+with] == nil {
			got := stagetest.Run(t, stagetest.Call{Stage: stage, With: "{" + with + "}", In: in})
			if len(got.Warnings) > 0 {
				t.Errorf("%s {%s}: notices %q", stage, with, got.Warnings)
			}
			outputs[stage+with] = got.Out
		}
		return cell(t, outputs[stage+with], model, column)
	}
	compared := 0
	worst := map[string]float64{}
	for _, row := range realdata.Rows(t, "reference/field/evaluation.csv") {
		setting := map[string]string{}
		for pair := range strings.SplitSeq(row["setting"], ";") {
			key, text, _ := strings.Cut(pair, "=")
			setting[key] = text
		}
		item := row["item"]
		want := row.Float(t, "value")
		tolerance := 1e-8 * math.Abs(want)
		var got float64
		switch row["measure"] {
		case mse, qlike:
			got = value("forecast.losses", "", item, row["measure"])
		case "diebold_mariano":
			h, _ := strconv.Atoi(setting["h"])
			with := fmt.Sprintf("baseline: %s, loss: %s, kernel: %s, lags: %d", setting["b"], setting["loss"], setting["weights"], h-1)
			got = value("test.diebold_mariano", with, setting["a"], strings.NewReplacer("dm", "uncorrected", "hln", "statistic").Replace(item))
		case "mincer_zarnowitz":
			got = value("test.mincer_zarnowitz", "", setting["model"], strings.Replace(item, "wald", "statistic", 1))
		case "mcs":
			with := fmt.Sprintf("loss: %s, statistic: %s, block: %s, draws: 50000", setting["loss"], setting["statistic"], setting["block"])
			got = value("test.mcs", with, item, "p_value")
			tolerance = max(4*math.Sqrt(want*(1-want)*2/50000), 0.005)
		default:
			continue
		}
		testkit.Near(t, row["measure"]+" "+row["setting"]+" "+item, got, want, tolerance)
		worst[row["measure"]] = max(worst[row["measure"]], math.Abs(got-want)/tolerance)
		compared++
	}
	testkit.Near(t, "values compared", float64(compared), 146, 0)
	t.Logf("largest miss as a share of its tolerance: %v", worst)
}

// cell returns a number from a model's first row.
func cell(tb testing.TB, out *table.Table, model, column string) float64 {
	tb.Helper()
	row := slices.Index(out.Find("model").Strings(), model)
	if row < 0 || !out.Has(column) {
		tb.Fatalf("no %s of %s among %q", column, model, out.Names())
	}
	return out.Find(column).Floats()[row]
}
