package har

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/internal/testkit/realdata"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// spy returns highfrequency's SPYRM, with variances multiplied by a factor. Its quarticity is in percent.
func spy(tb testing.TB, factor float64) *table.Table {
	var dates []int64
	var rv, bv, rq []float64
	for _, row := range realdata.Rows(tb, "data/highfrequency-misc/SPYRM.csv.gz") {
		date, err := time.Parse(time.DateOnly, row["DT"])
		if err != nil {
			tb.Fatal(err)
		}
		dates = append(dates, date.Unix()/86400)
		rv = append(rv, factor*row.Float(tb, "RV5"))
		bv = append(bv, factor*row.Float(tb, "BPV5"))
		rq = append(rq, row.Float(tb, "RQ5"))
	}
	return table.Of(table.DateColumn("DT", dates), table.FloatColumn("rv", rv), table.FloatColumn("bipower", bv), table.FloatColumn("quarticity", rq))
}

// settingsOf turns a name such as log_harj into parameters.
func settingsOf(measure string) string {
	if measure == "ar1" {
		return "periods: [1], train: 1022"
	}
	transform, model, transformed := strings.Cut(measure, "_")
	if !transformed {
		return "returns_per_day: 78, model: " + measure
	}
	return "model: " + model + ", transform: " + transform
}

func TestEstimatesEqualTheReference(t *testing.T) {
	in := spy(t, 1e4)
	compared := 0
	worst := 0.0
	for _, row := range realdata.Rows(t, "reference/field/har.csv") {
		measure, item := row["measure"], row["item"]
		if row["source"] == "package" || row["sample"] != "all" {
			continue
		}
		horizon := 1
		if measure == "jump_days" {
			measure, item = "harcj", measure
		} else if _, err := fmt.Sscanf(row["setting"], "h=%d", &horizon); err != nil {
			t.Fatal(err)
		}
		result := estimate(t, in, fmt.Sprintf("%s, horizons: %d", settingsOf(measure), horizon))
		found := map[string]float64{}
		for _, column := range result.Outputs["summary"].Columns() {
			found[column.Name()] = column.Floats()[0]
		}
		for i, name := range result.Out.Find("name").Strings() {
			found[name] = result.Out.Find("value").Floats()[i]
			found["se_"+name] = result.Out.Find("se").Floats()[i]
		}
		want := row.Float(t, "value")
		testkit.Near(t, measure+" "+row["setting"]+" "+item, found[item], want, 1e-8*math.Abs(want))
		if len(result.Warnings) > 0 {
			t.Errorf("%s: notices %q", measure, result.Warnings)
		}
		worst = max(worst, math.Abs(found[item]/want-1))
		compared++
	}
	t.Logf("%d values, the worst off by %.1g", compared, worst)
	if compared < 100 {
		t.Errorf("compared only %d values", compared)
	}
}

func TestRollingForecastsEqualTheReference(t *testing.T) {
	in := spy(t, 1e4)
	rows := realdata.Rows(t, "reference/field/forecasts.csv")
	for _, measure := range []string{"ar1", "har", "harj", "harcj", "harq", "log_har"} {
		result := estimate(t, in, settingsOf(measure)+", window: 1000, refit: 1, filter: true")
		got := result.Outputs["forecasts"]
		if got.Len() != 473 || len(result.Warnings) > 0 {
			t.Fatalf("%s: %d forecasts, notices %q", measure, got.Len(), result.Warnings)
		}
		i := 0
		worst := 0.0
		for _, row := range rows {
			if row["measure"] != measure {
				continue
			}
			want := row.Float(t, "value")
			forecast := got.Find("forecast").Floats()[i]
			testkit.Near(t, measure+" for "+row["item"], forecast, want, 1e-8*want)
			if date := got.Find("date").Text(i); date != row["item"] {
				t.Fatalf("%s: forecast %d is dated %s, want %s", measure, i+1, date, row["item"])
			}
			worst = max(worst, math.Abs(forecast/want-1))
			i++
		}
		testkit.Near(t, measure+": compared", float64(i), 473, 0)
		t.Logf("%s: the worst is off by %.1g", measure, worst)
	}
}

func TestTheUnitsOfSPYRMAreNoticed(t *testing.T) {
	wantNotice(t, estimate(t, spy(t, 1), "model: harq"), "units seem to differ")
}
