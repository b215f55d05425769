package intervals

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/internal/testkit/tickstest"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

var nan = math.NaN()

// at makes the columns time and date from minutes since the epoch.
func at(minutes ...float64) *table.Table {
	var times, dates []int64
	for _, m := range minutes {
		times, dates = append(times, int64(m*market.Minute)), append(dates, int64(m/1440))
	}
	return table.Of(table.TimeColumn("time", times, "UTC"), table.DateColumn("date", dates))
}

func session(date int32, minutes int64) market.Session {
	return market.Session{Date: date, Open: int64(date) * market.Day, Close: int64(date)*market.Day + minutes*market.Minute}
}

func call(port string, ticks *table.Table, days ...market.Session) stagetest.Call {
	return stagetest.Call{Stage: "sample.intervals", In: ticktable.SessionTable(days, "UTC"), Ports: map[string]*table.Table{port: ticks}}
}

func expect(t *testing.T, out *table.Table, name string, want ...float64) {
	t.Helper()
	got := out.Find(name).Floats()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return testkit.Within(a, b, 1e-12) || math.IsNaN(a) && math.IsNaN(b) }) {
		t.Errorf("%s = %v, want %v", name, got, want)
	}
}

func TestTradesWithAGapAndAHalfDay(t *testing.T) {
	trades := at(0, 0.5, 1, 2.5, 3.2, 4, 1440.5, 1441.5).With(
		table.FloatColumn("price", []float64{10, 12, 11, 13, 14, 13, 20, 21}),
		table.FloatColumn("size", []float64{1, 2, 3, 4, 5, 6, 7, 8}),
		table.IntColumn("sign", []int64{table.MissingInt, 1, 1, -1, 1, -1, 1, 1}))
	out := stagetest.Run(t, call("trades", trades, session(0, 4), session(1, 2))).Out
	expect(t, out, "return", math.Log(1.1), nan, math.Log(13.0/11), 0, nan, math.Log(1.05))
	expect(t, out, "span", 0.25, nan, 0.5, 0.25, nan, 0.25)
	expect(t, out, "position", 0.25, 0.5, 0.75, 1, 0.5, 1)
	expect(t, out, "price", 11, 11, 13, 13, 20, 21)
	expect(t, out, "imbalance", 1, nan, -1, 0, 1, 1)
	expect(t, out, "net_volume", 5, 0, -4, -1, 7, 8)
	expect(t, out, "volume", 6, 0, 4, 11, 7, 8)
}

func TestBarsRestartAfterLunch(t *testing.T) {
	day := session(0, 12)
	day.Breaks = []market.Period{{From: 2 * market.Minute, To: 10 * market.Minute}}
	bars := at(1, 2, 11, 12).With(table.FloatColumn("open", []float64{10, 99, 20, 99}), table.FloatColumn("close", []float64{11, 12, 22, 24}))
	out := stagetest.Run(t, call("bars", bars, day)).Out
	expect(t, out, "return", math.Log(1.1), math.Log(12.0/11), math.Log(1.1), math.Log(24.0/22))
	expect(t, out, "position", 0.25, 0.5, 0.75, 1)
	if out.Has("imbalance") {
		t.Error("bars gave order flow")
	}
}

func TestBarsLongerThanTheIntervalKeepTheirSpan(t *testing.T) {
	bars := at(3, 6).With(table.FloatColumn("open", []float64{10, 11}), table.FloatColumn("close", []float64{11, 12}))
	result := stagetest.Run(t, call("bars", bars, session(0, 6)))
	expect(t, result.Out, "span", nan, nan, 0.5, nan, nan, 0.5)
	if len(result.Warnings) != 1 {
		t.Errorf("warnings: %q", result.Warnings)
	}
}

func TestBadInput(t *testing.T) {
	prices := func(values ...float64) *table.Column { return table.FloatColumn("price", values) }
	for want, trades := range map[string]*table.Table{
		"row 2 of trades has the price 0":      at(1, 2).With(prices(1, 0)),
		"row 2 of trades is not in time order": at(2, 1).With(prices(1, 1)),
		"row 2 of trades is on 1970-01-02":     at(1, 1441).With(prices(1, 1)),
	} {
		if _, err := stagetest.Try(t, call("trades", trades, session(0, 4))); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
	}
	_, err := stagetest.Try(t, call("trades", nil, session(0, 4)))
	if _, skipped := errors.AsType[*stage.SkipError](err); !skipped {
		t.Errorf("without ticks: %v", err)
	}
}

func TestNoReturnSpansAnyBreak(t *testing.T) {
	result := stagetest.Run(t, stagetest.Call{Stage: "sample.intervals", With: "{every: 5m}", Ports: tickstest.NightTicks()})
	expect(t, result.Out, "return", slices.Repeat([]float64{0.001}, 24+15+12+18)...)
	if len(result.Warnings) > 0 {
		t.Errorf("warnings: %q", result.Warnings)
	}
}

func TestFractionalSizesAddUpExactly(t *testing.T) {
	trades := at(0.1, 0.2, 0.3).With(table.FloatColumn("price", []float64{1, 2, 3}),
		table.FloatColumn("size", []float64{0.1, 0.2, 0.3}), table.IntColumn("sign", []int64{1, 1, -1}))
	out := stagetest.Run(t, call("trades", trades, session(0, 1))).Out
	testkit.Near(t, "the volume", out.Find("volume").Floats()[0], 0.6, 0)
	testkit.Near(t, "the net volume", out.Find("net_volume").Floats()[0], 0, 0)
}

func TestLossesAreNamed(t *testing.T) {
	trades := at(0, 1, 2, 3, 4, 9, 1441).With(table.FloatColumn("price", []float64{1, 2, 3, 4, 5, 6, 7}))
	c := call("trades", trades, session(0, 4), session(1, 4))
	result := stagetest.Run(t, c)
	tickstest.Warned(t, result, "outside their session are left out: 1970-01-01")
	tickstest.Warned(t, result, "have no returns: 1970-01-02")

	c = call("trades", trades, session(0, 400), session(1, 400))
	c.With, c.Memory = "{every: 1ms}", 2<<30
	if _, err := stagetest.Try(t, c); err == nil || !strings.Contains(err.Error(), "memory budget") {
		t.Errorf("48 million intervals give %v", err)
	}
}

func TestMidQuotesTakeTheFlowOfTrades(t *testing.T) {
	quotes := at(0, 0.5, 1.5).With(table.FloatColumn("bid", []float64{9, 11, 14}), table.FloatColumn("ask", []float64{11, 13, 16}))
	c := call("quotes", quotes, session(0, 2))
	expect(t, stagetest.Run(t, c).Out, "return", math.Log(1.2), math.Log(1.25))

	c.With = "{price: mid}"
	c.Ports["trades"] = at(0, 1, 1.2).With(table.FloatColumn("price", []float64{1, 2, 3}),
		table.FloatColumn("size", []float64{10, 20, 40}), table.FloatColumn("sign", []float64{1, -1, 1}))
	out := stagetest.Run(t, c).Out
	expect(t, out, "price", 12, 15)
	expect(t, out, "net_volume", -10, 40)

	c.With = "{price: mid, from: bars}"
	if _, err := stagetest.Try(t, c); err == nil || !strings.Contains(err.Error(), "give only price") {
		t.Errorf("price against from gives %v", err)
	}
}
