package ticktable_test

import (
	"math"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func floats(name string, values ...float64) *table.Column { return table.FloatColumn(name, values) }

var (
	quotes = good.Without("price").With(floats("bid", 10, 11, 12, 13), floats("ask", 12, 13, 14, 15))
	bars   = good.Without("price").With(at(20, 25, 35, 40), floats("open", 5, 6, 7, 8), floats("close", 6, 7, 8, 9))
)

// noting returns a task, and a function that gives its notices so far.
func noting() (*stage.Task, func() string) {
	var notices []string
	task := stage.NewTask(stage.Host{Warn: func(text string) { notices = append(notices, text) }})
	return task, func() string { return strings.Join(notices, "\n") }
}

func TestThePriceThatIsFollowed(t *testing.T) {
	trades := []float64{1, 2, 3, 4}
	mids := []float64{11, 12, 13, 14}
	closes := []float64{5, 6, 7, 8, 9}
	all := ticktable.Inputs{Trades: good, Quotes: quotes, Bars: bars}
	nextDay := quotes.With(table.DateColumn("date", []int64{0, 0, 1, 1}))
	for name, c := range map[string]struct {
		price  string
		in     ticktable.Inputs
		want   []float64
		notice string
	}{
		"trades come first":    {"auto", all, trades, ""},
		"then quotes":          {"auto", ticktable.Inputs{Trades: good.Slice(0, 0), Quotes: quotes, Bars: bars}, mids, ""},
		"then bars":            {"auto", ticktable.Inputs{Bars: bars}, closes, ""},
		"mid":                  {"mid", all, mids, ""},
		"close":                {"close", all, closes, ""},
		"matched trades":       {"mid", ticktable.Inputs{Trades: good.With(quotes.Columns()...)}, mids, ""},
		"quotes as only input": {"auto", ticktable.Inputs{Trades: quotes}, mids, ""},
		"bars as only input":   {"auto", ticktable.Inputs{Trades: bars}, closes, ""},
		"a day of quotes":      {"auto", ticktable.Inputs{Trades: good, Quotes: nextDay}, trades, "quotes but no trades are left out, unless price is mid: 1970-01-02"},
		"one-sided quotes":     {"mid", ticktable.Inputs{Quotes: quotes.With(floats("bid", 10, 0, math.NaN(), 13))}, []float64{11, 14}, "lack a bid or an ask"},
		"no open":              {"close", ticktable.Inputs{Bars: bars.Without("open")}, closes[1:], "has no open"},
		"a bar before the day": {"close", ticktable.Inputs{Bars: bars, Sessions: hours(20, 40, 0, 0)}, closes[1:], ""},
	} {
		task, notices := noting()
		prices, err := ticktable.PriceParams{Price: c.price}.Read(task, c.in)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		testkit.AllNear(t, name, prices.Values, c.want, 0)
		if len(prices.Times) != len(c.want) || !strings.Contains(notices(), c.notice) || c.notice == "" && notices() != "" {
			t.Errorf("%s: %d times, and the notices %q", name, len(prices.Times), notices())
		}
	}
}

func TestAMissingPriceSkips(t *testing.T) {
	for price, want := range map[string]string{"mid": "needs quotes", "close": "needs bars"} {
		task, _ := noting()
		_, err := ticktable.PriceParams{Price: price}.Read(task, ticktable.Inputs{Trades: good})
		if err == nil || err.Error() != want {
			t.Errorf("%s gives %v", price, err)
		}
	}
}

func TestBarsStartAtTheirOpenAndLimitSampling(t *testing.T) {
	task, notices := noting()
	tape, err := ticktable.DefaultPrice.LoadFrom(task, ticktable.Inputs{Bars: bars, Sessions: hours(15, 40, 0, 0)})
	if err != nil {
		t.Fatal(err)
	}
	testkit.AllNear(t, "clock", tape.Series[0].Clock, []float64{0, 5, 10, 20, 25}, 0)
	tape.WarnOfFineSampling(task, 5)
	if strings.Contains(notices(), "shorter than the bars") {
		t.Errorf("returns as long as the bars give %q", notices())
	}
	tape.WarnOfFineSampling(task, 4)
	if !strings.Contains(notices(), "returns of 4s are shorter than the bars") {
		t.Errorf("finer returns give %q", notices())
	}
}
