package liquidity

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/internal/testkit/cputime"
	"github.com/tickpaper/tickpaper/internal/testkit/realdata"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
	_ "github.com/tickpaper/tickpaper/stages/clean"
	_ "github.com/tickpaper/tickpaper/stages/read"
)

// matching is the call that matches and signs two days of cleaned ticks as the reference values do.
func matching(tb testing.TB, lag string) stagetest.Call {
	read := func(file, port string) *table.Table {
		with := fmt.Sprintf("{path: %q}", realdata.Path(tb, "data/taq-xxx-2018/"+file))
		return stagetest.Run(tb, stagetest.Call{Stage: "read.ticks", With: with}).Outputs[port]
	}
	return stagetest.Call{
		Stage: "clean",
		With:  "{rules: highfrequency, without: [within_quotes, large_spread, outliers], quote_lag: " + lag + "}",
		Ports: map[string]*table.Table{"trades": read("sampleTData.csv", "trades"), "quotes": read("sampleQData.csv.gz", "quotes")},
	}
}

func TestReferenceValues(t *testing.T) {
	results := map[string]stagetest.Result{}
	for lag, horizon := range map[string]string{"0": "300", "1": "60"} {
		results[lag] = stagetest.Run(t, stagetest.Call{
			Stage: "estimate.liquidity",
			With:  fmt.Sprintf("{per_trade: true, horizon: %s}", horizon),
			Ports: stagetest.Run(t, matching(t, lag)).Outputs,
		})
		if notices := results[lag].Warnings; len(notices) > 0 {
			t.Errorf("ordinary days have the notices %q", notices)
		}
	}
	checked := 0
	for _, row := range realdata.Rows(t, "reference/field/liquidity.csv") {
		if row["source"] == "package" {
			continue
		}
		result := results["0"]
		if strings.HasPrefix(row["setting"], "lag=1") {
			result = results["1"]
		}
		got := values(result.Out)[row["measure"]+" "+row["item"]]
		if trade, err := strconv.Atoi(strings.TrimPrefix(row["item"], "trade")); err == nil {
			got = result.Outputs["trades"].Find(row["measure"]).Floats()[trade-1]
		}
		want := row.Float(t, "value")
		testkit.Near(t, row["measure"]+" "+row["setting"]+" "+row["item"], got, want, 1e-8*math.Abs(want))
		checked++
	}
	testkit.Near(t, "values checked", float64(checked), 130, 0)
}

// BenchmarkLiquidity measures 7,168 trades and 46,564 quotes, with and without matching them first.
func BenchmarkLiquidity(b *testing.B) {
	clean := matching(b, "0")
	matched := stagetest.Run(b, clean).Outputs
	for _, inputs := range []string{"matched", "unmatched"} {
		b.Run(inputs, func(b *testing.B) {
			start := cputime.Seconds(b)
			for b.Loop() {
				if inputs == "unmatched" {
					matched = stagetest.Run(b, clean).Outputs
				}
				stagetest.Run(b, stagetest.Call{Stage: "estimate.liquidity", Ports: matched})
			}
			b.ReportMetric(1000*(cputime.Seconds(b)-start)/float64(b.N), "cpu-ms/op")
		})
	}
}
