package covariance

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/internal/testkit/cputime"
	"github.com/tickpaper/tickpaper/internal/testkit/realdata"
	"github.com/tickpaper/tickpaper/internal/testkit/tickstest"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// threeSymbols is a call on the interleaved trades behind the reference values.
func threeSymbols(tb testing.TB) stagetest.Call {
	var symbols []string
	var times, dates []int64
	var prices []float64
	for _, row := range realdata.Rows(tb, "data/highfrequency-misc/sampleMultiTradeData.csv.gz") {
		stamp, err := time.Parse(time.DateTime, row["DT"])
		if err != nil {
			tb.Fatal(err)
		}
		symbols = append(symbols, row["SYMBOL"])
		times = append(times, stamp.UnixNano())
		dates = append(dates, stamp.UnixNano()/market.Day)
		prices = append(prices, row.Float(tb, "PRICE"))
	}
	session := market.Calendar{Zone: time.UTC, Hours: market.NYSE().Hours}.Session(int32(dates[0]))
	return stagetest.Call{
		Stage: "estimate.covariance",
		In:    table.Of(table.StringColumn("symbol", symbols), table.TimeColumn("time", times, ""), table.DateColumn("date", dates), table.FloatColumn("price", prices)),
		Ports: map[string]*table.Table{"sessions": ticktable.SessionTable([]market.Session{session}, "")},
	}
}

func TestReferenceValues(t *testing.T) {
	estimators := map[string]string{
		"refresh_cov": "refresh", "refresh_count": "refresh", "correlation": "cov", "beta": "cov",
		"bipower_cov": "bipower", "threshold_cov": "threshold", "two_scale_cov": "two_scale",
		"kernel_flat_top": "kernel, form: flat_top", "kernel_flat_top_dof": "kernel, form: flat_top_dof",
		"preaveraged_cov":          "preaveraged",
		"preaveraged_cov_unscaled": "preaveraged, preaveraging: unscaled",
		"preaveraged_cov_psd":      "preaveraged, preaveraging: psd",
	}
	keys := strings.NewReplacer(";delta=0.1", "", "H=", "bandwidth: ", "K=", "slow: ", "J=", "fast: ", "=", ": ", ";", ", ")
	call := threeSymbols(t)
	results := map[string]*table.Table{}
	checked := 0
	for _, row := range realdata.Rows(t, "reference/field/covariance.csv") {
		measure := row["measure"]
		if row["source"] == "package" || measure == "trades" || measure == "refresh_clock" {
			continue
		}
		estimator, renamed := estimators[measure]
		if !renamed {
			estimator = measure
		}
		symbols := strings.Split(row["item"], ":")
		pairwise := measure == "refresh_count" && len(symbols) == 2
		call.With = fmt.Sprintf("{estimators: %s, pairwise: %t, %s}", estimator, pairwise, keys.Replace(row["setting"]))
		if results[call.With] == nil {
			results[call.With] = stagetest.Run(t, call).Out
		}
		column, want := "value", row.Float(t, "value")
		switch measure {
		case "correlation", "beta":
			column = measure
		case "refresh_count":
			column = "returns"
			want--
		}
		tickstest.Near(t, call.With+" "+row["item"], cell(t, results[call.With], column, symbols[0], symbols[1]), want, 1e-8)
		checked++
	}
	testkit.Near(t, "values checked", float64(checked), 170, 0)
}

func benchmark(b *testing.B, call stagetest.Call) {
	start := cputime.Seconds(b)
	for b.Loop() {
		stagetest.Run(b, call)
	}
	b.ReportMetric(1000*(cputime.Seconds(b)-start)/float64(b.N), "cpu-ms/op")
}

// BenchmarkTwoScale takes 43,581 trades in three symbols.
func BenchmarkTwoScale(b *testing.B) {
	call := threeSymbols(b)
	call.With = "{estimators: two_scale, slow: 300}"
	b.Run("interleaved", func(b *testing.B) { benchmark(b, call) })
	groups, _ := call.In.Groups("symbol")
	call.In = call.In.Take(slices.Concat(groups...))
	b.Run("by symbol", func(b *testing.B) { benchmark(b, call) })
}

// BenchmarkHundredSymbols takes a day of 20,000 trades in each.
func BenchmarkHundredSymbols(b *testing.B) {
	assets := make([]string, 100)
	for k := range assets {
		assets[k] = fmt.Sprintf("{symbol: S%d}", k)
	}
	_, call := simulated(b, "days: 1, step: 100ms, correlation: 0.5, assets: ["+strings.Join(assets, ", ")+"]", "sparsity: 1.12, nsr: 0.005")
	for _, estimator := range []string{"kernel", "preaveraged", "hayashi_yoshida", "two_scale"} {
		call.With = "{estimators: " + estimator + "}"
		b.Run(estimator, func(b *testing.B) { benchmark(b, call) })
	}
}
