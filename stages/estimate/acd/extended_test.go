package acd

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/internal/testkit/modeltest"
	"github.com/tickpaper/tickpaper/internal/testkit/realdata"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func estimatesOf(names []string, values ...float64) map[string]*table.Table {
	return map[string]*table.Table{"estimates": table.Of(table.StringColumn("name", names), table.FloatColumn("value", values))}
}

func TestExtendedMeansEqualACDm(t *testing.T) {
	var days []string
	for _, row := range realdata.Rows(t, "data/acdm/adjDurData.csv.gz") {
		days = append(days, row["time"][:len(time.DateOnly)])
	}
	in := table.Of(table.FloatColumn("duration", adjDur(t)), table.StringColumn("date", days))
	rows := realdata.Rows(t, "reference/field/acd.csv")
	for _, c := range []struct{ measure, setting, with string }{
		{"acd_exponential", "restart=daily", "{restart: daily}"},
		{"exacd_exponential", "", "{mean: exacd}"},
		{"exacd_weibull", "", "{mean: exacd, dist: weibull}"},
		{"amacd_exponential", "", "{mean: amacd}"},
		{"bacd_exponential", "", "{mean: bacd}"},
		{"tacd_exponential", "thresholds=0.5 1.5", "{mean: tacd, thresholds: [0.5, 1.5]}"},
		{"tacd_weibull", "thresholds=0.5 1.5", "{mean: tacd, thresholds: [0.5, 1.5], dist: weibull}"},
	} {
		rename := strings.NewReplacer("delta1", "delta1", "delta2", "delta2", "alpha", "alpha1", "beta", "beta1", "delta", "delta1", "nu", "nu1")
		if strings.HasPrefix(c.measure, "tacd") {
			rename = strings.NewReplacer("omega", "omega_", "alpha", "alpha1_", "beta", "beta1_")
		}
		var names []string
		var values []float64
		logLik := math.NaN()
		for _, row := range rows {
			switch {
			case row["measure"] != c.measure || row["setting"] != c.setting:
			case row["item"] == "loglik":
				logLik = row.Float(t, "value")
			default:
				names = append(names, rename.Replace(row["item"]))
				values = append(values, row.Float(t, "value"))
			}
		}
		given := stagetest.Run(t, stagetest.Call{Stage: "estimate.acd", With: c.with, In: in, Ports: estimatesOf(names, values...)})
		fitted := stagetest.Run(t, stagetest.Call{Stage: "estimate.acd", With: c.with, In: in})
		atGiven := given.Outputs["summary"].Find("loglik").Floats()[0]
		atFit := fitted.Outputs["summary"].Find("loglik").Floats()[0]
		testkit.Near(t, c.with+": loglik at the listed values", atGiven, logLik, 1e-5)
		testkit.Near(t, c.with+": loglik of the fit", atFit, logLik, 1e-3)
		for i, want := range given.Out.Find("value").Floats() {
			testkit.Near(t, c.with+": "+given.Out.Find("name").Text(i), fitted.Out.Find("value").Floats()[i], want, 1e-3*math.Abs(want))
		}
		if len(fitted.Warnings) > 0 {
			t.Errorf("%s: notices %q", c.with, fitted.Warnings)
		}
		t.Logf("%s: loglik off by %.1e at the listed values and %.1e at the fit", c.with, atGiven-logLik, atFit-logLik)
	}
}

// The first mean is that of 20 durations of 1 and 3 in turn, so 2. The second follows x = 1, with e = 1/2.
func TestExtendedMeansByHand(t *testing.T) {
	in := table.Of(table.FloatColumn("duration", slices.Repeat([]float64{1, 3}, 10)))
	for _, c := range []struct {
		with, names string
		values      []float64
		want        float64
	}{
		{"{mean: exacd}", "omega alpha1 beta1 delta1", []float64{0.1, 0.2, 0.5, -0.3}, math.Exp(0.1 + 0.1 + 0.5*math.Ln2 - 0.15)},
		{"{mean: amacd}", "omega alpha1 beta1 nu1", []float64{0.1, 0.2, 0.5, 0.3}, 0.1 + 0.2 + 1 + 0.15},
		{"{mean: bacd}", "omega alpha1 beta1 delta1 delta2", []float64{0.1, 0.2, 0.5, 2, 3}, math.Sqrt(0.1 + 0.2/8 + 2)},
		{"{mean: tacd, thresholds: 1, q: 0}", "omega_1 alpha1_1 omega_2 alpha1_2", []float64{1, 0.5, 2, 0.1}, 1.5},
		{"{mean: tacd, thresholds: 0.9, q: 0}", "omega_1 alpha1_1 omega_2 alpha1_2", []float64{1, 0.5, 2, 0.1}, 2.1},
	} {
		got := stagetest.Run(t, stagetest.Call{Stage: "estimate.acd", With: c.with, In: in, Ports: estimatesOf(strings.Fields(c.names), c.values...)})
		testkit.AllNear(t, c.with, got.Outputs["fitted"].Find("mean").Floats()[:2], []float64{2, c.want}, 1e-12)
	}
}

func TestContractOfExtendedMeans(t *testing.T) {
	type parameters = []modeltest.Parameter
	thresholdIn := func(unit float64) string { return fmt.Sprintf("mean: tacd, regressors: [z], thresholds: %.6e", unit) }
	for _, m := range []modeltest.Model{
		{With: "mean: exacd, dist: weibull", N: 1500, Truth: parameters{
			{Name: "omega", Value: -0.1, Level: true}, {Name: "alpha1", Value: 0.3}, {Name: "beta1", Value: 0.8},
			{Name: "delta1", Value: -0.2}, {Name: "gamma", Value: 1.2, Inadmissible: -1},
		}},
		{With: "mean: amacd", N: 2000, Truth: parameters{
			{Name: "omega", Value: 0.1, Level: true}, {Name: "alpha1", Value: 0.15}, {Name: "beta1", Value: 0.6},
			{Name: "nu1", Value: 0.15, Level: true},
		}},
		{With: "mean: bacd, dist: weibull", N: 2000, Truth: parameters{
			{Name: "omega", Value: 0.05, Level: true}, {Name: "alpha1", Value: 0.4, Level: true}, {Name: "beta1", Value: 0.6},
			{Name: "delta1", Value: 0.7}, {Name: "delta2", Value: 1.2}, {Name: "gamma", Value: 1.2},
		}},
		{With: thresholdIn(1), InUnit: thresholdIn, N: 2000, Regressors: []string{"z"}, RegressorPort: "regressors", Truth: parameters{
			{Name: "omega_1", Value: 0.3, Level: true}, {Name: "alpha1_1", Value: 0.3}, {Name: "beta1_1", Value: 0.5},
			{Name: "omega_2", Value: 0.5, Level: true}, {Name: "alpha1_2", Value: 0.2}, {Name: "beta1_2", Value: 0.5},
			{Name: "z", Value: 0.03, Level: true, SlopeOf: "z"},
		}},
	} {
		m.Estimate = "estimate.acd"
		m.Simulate = "simulate.acd"
		m.Samples = 10
		t.Run(m.With, func(t *testing.T) { modeltest.Check(t, m) })
	}
}

func TestDailyRestart(t *testing.T) {
	const n, perDay, train = 600, 100, 450
	x := simulate(t, Model{Mean: Linear, Dist: "exponential", P: 1, Q: 1}, n, 8)
	dates, times := make([]int64, n), make([]int64, n)
	for i := range dates {
		dates[i] = int64(i / perDay)
		// From 08:00 in Tokyo, so that each day crosses midnight in UTC.
		times[i] = (dates[i]*86400 + 23*3600 + int64(i%perDay)*60) * 1e9
	}
	durations := table.Of(table.FloatColumn("duration", x))
	for _, day := range []*table.Column{table.DateColumn("date", dates), table.TimeColumn("time", times, "Asia/Tokyo")} {
		got := stagetest.Run(t, stagetest.Call{
			Stage: "estimate.acd",
			With:  fmt.Sprintf("{restart: daily, p: 2, train: %d, horizons: [1, 2]}", train),
			In:    durations.With(day),
			Ports: estimatesOf([]string{"omega", "alpha1", "alpha2", "beta1"}, 0.2, 0.1, 0.05, 0.7),
		})
		psi := got.Outputs["fitted"].Find("mean").Floats()
		mean := vecmath.Mean(x[:train])
		for i := range psi {
			if testkit.Within(psi[i], mean, 1e-12) != (i%perDay < 2) {
				t.Fatalf("by %s, psi of row %d is %g, and the sample mean %g", day.Name(), i+1, psi[i], mean)
			}
		}
		forecasts := got.Outputs["forecasts"].Find("forecast").Floats()
		testkit.AllNear(t, "one step ahead", forecasts[:n-train], psi[train:], 1e-12)
		twoSteps := forecasts[n-train:]
		testkit.Near(t, "two steps from a day's open", twoSteps[500-train], mean, 1e-12)
		testkit.Near(t, "two steps from its last duration", twoSteps[499-train], 0.2+0.8*psi[499]+0.05*x[498], 1e-12)
	}
}

func TestPathsBelowZeroCarryANotice(t *testing.T) {
	got := stagetest.Run(t, stagetest.Call{
		Stage: "estimate.acd",
		With:  "{mean: bacd, horizons: 30}",
		In:    table.Of(table.FloatColumn("duration", slices.Repeat([]float64{2, 0.01}, 20))),
		Ports: estimatesOf([]string{"omega", "alpha1", "beta1", "delta1", "delta2"}, -0.1, 0.3, 0.8, 0.9, 1),
	})
	forecast := got.Outputs["forecasts"].Find("forecast").Floats()[0]
	if !(forecast > 0) || !strings.Contains(strings.Join(got.Warnings, " "), "counts as zero") {
		t.Errorf("the forecast is %g, with the notices %q", forecast, got.Warnings)
	}
}

func TestExtendedSettingsAreChecked(t *testing.T) {
	const values = "values: {omega_1: 0.1, alpha1_1: 0.2, beta1_1: 0.7, omega_2: 0.3, alpha1_2: 0.1, beta1_2: 0.7}"
	data := stagetest.Run(t, stagetest.Call{Stage: "simulate.acd", With: "{mean: tacd, thresholds: 1, " + values + "}"}).Out
	estimates := stagetest.Run(t, stagetest.Call{Stage: "estimate.acd", With: "{mean: tacd, thresholds: 1}", In: data}).Out
	if regimes := estimates.Find("regime").Ints(); !slices.Equal(regimes, []int64{1, 1, 1, 2, 2, 2}) {
		t.Errorf("the estimates have the regimes %v", regimes)
	}
	ports := map[string]*table.Table{"estimates": estimates}
	everyRow := data.With(data.Find("duration").Renamed("date"))
	for want, call := range map[string]stagetest.Call{
		"needs thresholds":        {Stage: "estimate.acd", With: "{mean: tacd}", In: data},
		"only the mean tacd":      {Stage: "estimate.acd", With: "{thresholds: 1}", In: data},
		"rise":                    {Stage: "estimate.acd", With: "{mean: tacd, thresholds: [2, 1]}", In: data},
		"regime 2 holds only 0":   {Stage: "estimate.acd", With: "{mean: tacd, thresholds: 500}", In: data},
		"thresholds: [1]}":        {Stage: "estimate.acd", With: "{mean: tacd, thresholds: 2}", In: data, Ports: ports},
		"needs the column date":   {Stage: "estimate.acd", With: "{restart: daily}", In: data},
		"restarts leave too few":  {Stage: "estimate.acd", With: "{restart: daily}", In: everyRow},
		"needs the start-up mean": {Stage: "estimate.acd", With: "{restart: daily, startup: one}", In: data},
		"from values":             {Stage: "simulate.acd", With: "{mean: exacd}"},
		"nu1 is missing":          {Stage: "simulate.acd", With: "{mean: amacd, values: {omega: 1, alpha1: 0.1}}"},
		"leave omega":             {Stage: "simulate.acd", With: "{mean: tacd, thresholds: 1, omega: 3, " + values + "}"},
		"not both":                {Stage: "simulate.acd", With: "{mean: tacd, thresholds: 1, " + values + "}", Ports: ports},
	} {
		if _, err := stagetest.Try(t, call); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}
