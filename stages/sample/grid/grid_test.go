package grid

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/market/intraday"
	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/internal/testkit/realdata"
	"github.com/tickpaper/tickpaper/internal/testkit/tickstest"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func steep(day int, share float64) float64 { return 1e-4 * math.Exp(-3*share) * float64(1+3*(day%2)) }

func TestCalendarGridMatchesHighfrequency(t *testing.T) {
	out, row := tickstest.Reference(t, "sample.grid", "{minutes: 5}"), 0
	for _, want := range realdata.Rows(t, "reference/realized_5min_grid.csv") {
		if want["time"] == "09:30:00" {
			continue
		}
		if stamp := out.Find("time").Text(row); out.Find("price").Floats()[row] != want.Float(t, "price") || !strings.Contains(stamp, want["time"]) {
			t.Errorf("got %s at %s, want %v", out.Find("price").Text(row), stamp, want)
		}
		row++
	}
	if row != out.Len() || out.Find("clock").Floats()[0] != 34500 {
		t.Errorf("%d returns, want %d, the first ending at 34500", out.Len(), row)
	}
}

// Business time is estimated from the returns that it samples, which trims their tails: the kurtosis falls a little below 3.
func TestOnlyBusinessTimeRestoresNormality(t *testing.T) {
	s := tickstest.Walk(1, 60, 5, steep)
	for scheme, normal := range map[string]bool{"calendar": false, "tick": false, "business": true} {
		out := stagetest.Run(t, tickstest.Call("sample.grid", "{scheme: "+scheme+"}", s)).Out
		tickstest.Near(t, scheme+" returns a day", float64(out.Len())/60, 78, 0.02)
		if kurtosis := stats.Describe(out.Find("return").Floats()).Kurtosis; normal && !testkit.Within(kurtosis, 2.8, 0.3) || !normal && !(kurtosis >= 5) {
			t.Errorf("%s returns have the kurtosis %.2f", scheme, kurtosis)
		}
	}
}

func TestBlocks(t *testing.T) {
	in := table.Of(table.DateColumn("date", []int64{1, 1, 1, 1, 2, 2, 2, 2}), table.FloatColumn("return", []float64{1, -1, 1, 3, 1, 1, -1, 3}))
	for with, want := range map[string][]float64{
		"{returns: 3}":                    {1, 5},
		"{days: 1}":                       {4, 4},
		"{returns: 3, demean: true}":      {-2, 2},
		"{returns: 2, rule: abfn}":        {4, 4},       // a threshold of 6
		"{returns: 2, rule: abfn_search}": {1, 3, 1, 3}, // just under 3
	} {
		if got := stagetest.Run(t, stagetest.Call{Stage: "sample.blocks", With: with, In: in}).Out.Find("return").Floats(); !slices.Equal(got, want) {
			t.Errorf("%s gives %v, want %v", with, got, want)
		}
	}
	for _, bad := range []stagetest.Call{
		{With: "{}", In: in}, {With: "{days: 1, returns: 2}", In: in}, {With: "{days: 3}", In: in}, {With: "{days: 1}", In: table.Concat(in, in)},
		{With: "{days: 1}", In: in.With(table.FloatColumn("return", slices.Repeat([]float64{math.NaN()}, 8)))},
	} {
		bad.Stage = "sample.blocks"
		if _, err := stagetest.Try(t, bad); err == nil {
			t.Errorf("%s on %d rows is accepted", bad.With, bad.In.Len())
		}
	}
}

func TestClocks(t *testing.T) {
	s := tickstest.Walk(2, 40, 5, steep)
	out := stagetest.Run(t, tickstest.Call("sample.clocks", "{step: 13m}", s)).Out
	if out.Len() != 30 || out.Find("hour").Floats()[29] != 16 || int(vecmath.Sum(out.Find("trades").Floats())) != s.Ticks() {
		t.Fatalf("%d slices, which must end at 16:00 and hold all trades", out.Len())
	}
	for j, share := range out.Find("calendar_share").Floats() {
		tickstest.Near(t, "the share of trades", out.Find("trade_share").Floats()[j], share, 0.04)
		tickstest.Near(t, "the share of variance", out.Find("business_share").Floats()[j], math.Expm1(-3*share)/math.Expm1(-3), 0.12)
		tickstest.Near(t, "the volatility", out.Find("volatility").Floats()[j], 100*math.Sqrt(252*2.5*steep(0, share-1.0/60)), 0.4)
	}
}

func TestANightSessionWithThreeBreaks(t *testing.T) {
	out := stagetest.Run(t, stagetest.Call{Stage: "sample.grid", Ports: tickstest.NightTicks()}).Out
	want := slices.Repeat([]float64{0.001}, 24+15+12+18)
	for _, afterBreak := range []int{24, 24 + 15, 24 + 15 + 12} {
		want[afterBreak] += 0.1
	}
	testkit.AllNear(t, "the returns", out.Find("return").Floats(), want, 1e-12)
	testkit.AllNear(t, "the clock around the weekend", out.Find("clock").Floats()[23:25], []float64{-3600, 9*3600 + 300}, 0)

	ticks := stagetest.Run(t, stagetest.Call{Stage: "sample.grid", With: "{scheme: tick}", Ports: tickstest.NightTicks()}).Out
	if !slices.Equal(ticks.Find("time").Ints(), tickstest.NightTicks()["trades"].Find("time").Ints()[1:]) {
		t.Errorf("every tick is sampled, at the times %v", ticks.Find("time").Strings())
	}
}

func TestADayOfOneTickAddsNoZeroReturns(t *testing.T) {
	s := tickstest.Walk(3, 1, 10, tickstest.Flat)
	both := append(slices.Clone(s), intraday.Day{Clock: []float64{9}, LogPrice: []float64{4}, Length: tickstest.DaySeconds})
	for name, column := range map[string]string{"sample.grid": "return", "sample.clocks": "volatility"} {
		result := stagetest.Run(t, tickstest.Call(name, "{}", both))
		tickstest.Warned(t, result, "no returns: 2020-01-07")
		want := stagetest.Run(t, tickstest.Call(name, "{}", s)).Out
		testkit.AllNear(t, name+"'s "+column, result.Out.Find(column).Floats(), want.Find(column).Floats(), 0)
	}
}

func TestAGridMustFitInMemory(t *testing.T) {
	call := tickstest.Call("sample.grid", "{minutes: 0.0001}", tickstest.Walk(3, 20, 100, tickstest.Flat))
	call.Memory = 2 << 30
	if _, err := stagetest.Try(t, call); err == nil || !strings.Contains(err.Error(), "memory budget") {
		t.Errorf("got %v", err)
	}
}

func TestADayWithoutItsNightIsPooledByTheTimeOfDay(t *testing.T) {
	result := stagetest.Run(t, stagetest.Call{Stage: "sample.clocks", With: "{step: 5m}", Ports: tickstest.NightlessTicks()})
	want := slices.Concat(slices.Repeat([]int64{1}, 24), slices.Repeat([]int64{2}, 15+12+18))
	if days := result.Out.Find("days").Ints(); !slices.Equal(days, want) || len(result.Warnings) > 0 {
		t.Errorf("the slices have %v days, with the notices %q", days, result.Warnings)
	}
}
