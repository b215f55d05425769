package tape

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
	_ "github.com/tickpaper/tickpaper/stages/clean"
	_ "github.com/tickpaper/tickpaper/stages/deseasonalize/diurnal"
	_ "github.com/tickpaper/tickpaper/stages/sample/durations"
)

func simulated(t *testing.T, with string, events ...*table.Column) stagetest.Result {
	t.Helper()
	return stagetest.Run(t, stagetest.Call{Stage: "simulate.tape", With: "{" + with + "}", In: table.Of(events...)})
}

func then(t *testing.T, before stagetest.Result, name, with string) stagetest.Result {
	t.Helper()
	return stagetest.Run(t, stagetest.Call{Stage: name, With: "{" + with + "}", Ports: before.Outputs})
}

func exponentials(n int, mean float64) *table.Column {
	random, x := rng.New([32]byte{}), make([]float64, n)
	for i := range x {
		x[i] = mean * random.Exp()
	}
	return table.FloatColumn("duration", x)
}

func floats(r stagetest.Result, name string) []float64 { return r.Out.Find(name).Floats() }

func TestCleaningRemovesExactlyTheDirt(t *testing.T) {
	for _, with := range []string{"quotes: true", "quotes: false", "quotes: true, resolution: 1s, quote_lead: 1s"} {
		dirty := then(t, simulated(t, "dirt: 0.05, "+with, exponentials(8000, 10)), "clean", "")
		pure := then(t, simulated(t, "dirt: 0, "+with, exponentials(8000, 10)), "clean", "")
		for port, columns := range map[string][]string{"trades": {"time", "price", "size", "sign"}, "quotes": {"time", "bid", "ask"}} {
			for _, name := range columns {
				if got := dirty.Outputs[port]; got != nil && !slices.Equal(got.Find(name).Strings(), pure.Outputs[port].Find(name).Strings()) {
					t.Errorf("%s: the %s of cleaned %s differs from that of a tape without dirt", with, name, port)
				}
			}
		}
		report := dirty.Outputs["report"]
		for i, removed := range report.Find("removed").Ints() {
			if step := report.Find("step").Text(i); removed == 0 && step != "raw" && report.Find("note").Text(i) == "" {
				t.Errorf("%s: the rule %s found no dirt in %s", with, step, report.Find("data").Text(i))
			}
		}
	}
}

func TestEveryDurationAndSignIsRecovered(t *testing.T) {
	given := exponentials(5000, 20)
	signs := make([]float64, given.Len())
	for i := range signs {
		signs[i] = float64(2*(i*i%7%2) - 1)
	}
	for _, place := range [][2]string{{"America/New_York", "auto"}, {"Asia/Shanghai", `"09:30-11:30,13:00-15:00"`}, {"UTC", "always"}, {"America/Chicago", "17:00-16:00"}} {
		raw := simulated(t, fmt.Sprintf("quotes: true, zone: %s, hours: %s", place[0], place[1]), given, table.FloatColumn("sign", signs))
		got := then(t, then(t, raw, "clean", "hours: "+place[1]), "sample.durations", "")
		if !slices.EqualFunc(floats(got, "duration"), given.Floats(), func(a, b float64) bool { return math.Abs(a-b) <= 1e-3 }) {
			t.Errorf("%s: %d durations came back that are not the %d given", place[0], got.Out.Len(), given.Len())
		}
		if !slices.Equal(floats(got, "sign"), signs) {
			t.Errorf("%s: the signs differ", place[0])
		}
	}
}

func TestDummiesRecoverTheDiurnalFactors(t *testing.T) {
	raw := simulated(t, "hours: 10:00-16:00, diurnal: [5, 12, 7]", exponentials(30000, 1))
	fit := then(t, then(t, then(t, raw, "clean", "trim_open: 30m"), "sample.durations", ""), "deseasonalize.dummies", "width: 2h, log: false")
	for k, want := range []float64{5, 12, 7} {
		coefficients := fit.Outputs["coefficients"]
		testkit.Near(t, "a factor", coefficients.Find("value").Floats()[k], want, 4*coefficients.Find("se").Floats()[k])
	}
}

func TestDurationsAreRescaled(t *testing.T) {
	filled := then(t, simulated(t, "days: 7, diurnal: [1, 3], smooth: true", exponentials(4000, 1)), "clean", "")
	testkit.Near(t, "the number of days", float64(filled.Outputs["sessions"].Len()), 7, 0)
	testkit.Near(t, "the last clock", floats(filled, "clock")[filled.Out.Len()-1], 57600, 600)
	for _, raw := range []stagetest.Result{
		simulated(t, "mean_duration: 48.3s, resolution: 1s, diurnal: [1, 3]", exponentials(4000, 1)),
		simulated(t, "mean_duration: 48.3s, days: 100, diurnal: [1, 3, 0.5], smooth: true"),
	} {
		var sum float64
		durations := floats(then(t, then(t, raw, "clean", ""), "sample.durations", ""), "duration")
		for _, x := range durations {
			sum += x
		}
		testkit.Near(t, "the mean duration", sum/float64(len(durations)), 48.3, 1)
	}
}

// variances returns the yearly realized variance before and after 12:45, and the largest return.
func variances(t *testing.T, with string) (morning, afternoon, largest float64) {
	got := then(t, then(t, simulated(t, "days: 60, mean_duration: 30s, tick_size: 1e-6, dirt: 0, "+with), "clean", "rules: basic"), "sample.durations", "")
	for i, r := range floats(got, "return") {
		if largest = max(largest, math.Abs(r)); floats(got, "clock")[i] < 45900 {
			morning += r * r * 252 / 60
		} else {
			afternoon += r * r * 252 / 60
		}
	}
	return morning, afternoon, largest
}

func TestVolatilityHasItsLevelShapeAndJumps(t *testing.T) {
	morning, afternoon, largest := variances(t, "volatility: 0.3, volatility_shape: [3, 1]")
	testkit.Near(t, "the variance", morning+afternoon, 0.09, 0.004)
	testkit.Near(t, "the ratio of the halves", morning/afternoon, 19.0/7, 0.2) // the integrals of a line's square
	morning, afternoon, peak := variances(t, "volatility: 0.3, volatility_of_volatility: 0.5, half_life: 0.02")
	testkit.Near(t, "the stochastic variance", morning+afternoon, 0.09, 0.012)
	if !(peak > largest) {
		t.Errorf("stochastic volatility did not widen the largest return: %g against %g", peak, largest)
	}
	morning, afternoon, _ = variances(t, "volatility: 0, jumps: 20, jump_size: 0.001")
	testkit.Near(t, "the jump variance", morning+afternoon, 252*20*1e-6, 0.001)
}

func TestGivenPricesKeepTheirTimesAndMakeBars(t *testing.T) {
	price := table.FloatColumn("price", []float64{10.004, 10.016, 9.99, 10.03})
	raw := simulated(t, "dirt: 0, bars: 1m, start: 2013-07-03", price, table.FloatColumn("size", []float64{1, 2, 3, 4}),
		table.IntColumn("day", []int64{1, 1, 1, 2}), table.FloatColumn("clock", []float64{34200, 34260, 34261, 57600}))
	var got []string
	for _, name := range []string{"date", "open", "close", "volume"} {
		got = append(got, raw.Outputs["bars"].Find(name).Strings()...)
	}
	if want := "2013-07-05 2013-07-05 2013-07-08 10 9.99 10.03 10.02 9.99 10.03 3 3 4"; strings.Join(got, " ") != want {
		t.Errorf("bars are %v, want %s", got, want)
	}
	even := then(t, simulated(t, "step: 3h15m, quotes: true, spread: 0.03", price), "clean", "")
	if !slices.Equal(floats(even, "clock"), []float64{34200, 45900, 57600, 34200}) {
		t.Errorf("even clocks are %v", floats(even, "clock"))
	}
	for i, mid := range price.Floats() {
		testkit.Near(t, "the mid-quote", market.Mid(floats(even, "bid")[i], floats(even, "ask")[i]), mid, 0.00501)
		testkit.Near(t, "the spread", market.Spread(floats(even, "bid")[i], floats(even, "ask")[i]), 0.03, 0)
	}
}

func TestBadInputIsNamed(t *testing.T) {
	for want, call := range map[string]stagetest.Call{
		"days and mean_duration":           {},
		"row 2 of the column duration":     {In: table.Of(table.FloatColumn("duration", []float64{1, -1}))},
		"prices must be positive":          {In: table.Of(table.FloatColumn("price", []float64{0}))},
		"do not fit in 1 days":             {With: "{days: 1, resolution: 1m}", In: table.Of(exponentials(500, 1))},
		"unknown time zone":                {With: "{zone: Mars}"},
		"the limit is":                     {With: "{days: 1000, mean_duration: 1ms}"},
		"row 2 has no time, or is earlier": {In: table.Of(table.TimeColumn("time", []int64{2, 1}, ""))},
	} {
		call.Stage = "simulate.tape"
		if _, err := stagetest.Try(t, call); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestAbsurdSizesAreRefused(t *testing.T) {
	sparse := table.Of(table.FloatColumn("clock", []float64{40000, 40000}), table.IntColumn("day", []int64{1, 2}))
	for _, c := range []struct {
		with, want string
		in         *table.Table
	}{
		{"{days: 1, mean_duration: 5s, jumps: 1e15}", "1e+15 jumps", nil},
		{"{days: 20000, mean_duration: 5m, jumps: 1e6}", "2e+10 jumps", nil},
		{"{jumps: 9e8}", "1.8e+09 jumps", sparse},
		{"{days: 1000, mean_duration: 1s}", "memory budget", nil},
	} {
		_, err := stagetest.Try(t, stagetest.Call{Stage: "simulate.tape", With: c.with, In: c.in, Memory: 1 << 30})
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s gave %v, want %q", c.with, err, c.want)
		}
	}
}

func TestAnInterruptEndsTheJumps(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	jumpy := &tape{params: params{Jumps: 1e6}}
	if err := jumpy.addJumps(ctx, []float64{0}, []float64{1}, rng.New([32]byte{})); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
