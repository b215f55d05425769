package ljungbox

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/internal/testkit/realdata"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func TestEqualsR(t *testing.T) {
	x := realdata.Column(t, "data/acdm/adjDurData.csv.gz", "adjDur")
	for _, want := range realdata.Rows(t, "reference/test_statistics.csv") {
		if want["test"] != "ljung_box" {
			continue
		}
		in := table.Of(table.FloatColumn("x", x[:int(want.Float(t, "last_row"))]))
		out := stagetest.Run(t, stagetest.Call{Stage: "test.ljung_box", With: "{lags: " + want["lag"] + "}", In: in}).Out
		for _, column := range []string{"statistic", "p_value"} {
			testkit.Near(t, column+" at lag "+want["lag"], out.Find(column).Floats()[0], want.Float(t, column), 1e-8)
		}
	}
}

func TestAdjustSpendsDegreesOfFreedom(t *testing.T) {
	call := stagetest.Call{Stage: "test.ljung_box", With: "{lags: [3, 1, 9], adjust: true}", In: table.Of(table.FloatColumn("x", []float64{1, 2, 3, 4}))}
	if _, err := stagetest.Try(t, call); err == nil {
		t.Error("adjusted without a summary")
	}
	call.Ports = map[string]*table.Table{"summary": table.Of(fit.Int("lag_parameters", 1))}
	p := stagetest.Run(t, call).Out.Find("p_value").Floats()
	statistic := 24 * (0.25*0.25/3 + 0.3*0.3/2 + 0.45*0.45)
	if !testkit.Within(p[0], math.Exp(-statistic/2), 1e-12) || !math.IsNaN(p[1]) || !math.IsNaN(p[2]) {
		t.Errorf("p-values %v", p)
	}
}

func TestDegenerateSeriesCarryANotice(t *testing.T) {
	for _, c := range []struct {
		x       []float64
		notice  string
		missing bool
	}{
		{nil, "no longer than", true},
		{[]float64{1, 3, 2}, "no longer than", true},
		{slices.Repeat([]float64{0.3, math.Nextafter(0.3, 1)}, 20), "constant", true},
		{slices.Repeat([]float64{1e200, 3e200}, 20), "floating point", true},
		{[]float64{1, 3, 2, 5, 4}, "unreliable", false},
	} {
		got := stagetest.Run(t, stagetest.Call{Stage: "test.ljung_box", With: "{lags: 3}", In: table.Of(table.FloatColumn("x", c.x))})
		if len(got.Warnings) != 1 || !strings.Contains(got.Warnings[0], c.notice) || got.Out.Find("p_value").Missing(0) != c.missing {
			t.Errorf("%v: p-value %v with the notices %q", c.x, got.Out.Find("p_value").Floats(), got.Warnings)
		}
	}
}
