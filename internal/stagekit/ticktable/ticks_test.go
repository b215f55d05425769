package ticktable_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func load(trades, hours *table.Table) (*ticktable.Tape, error) {
	return ticktable.Load(stage.NewTask(stage.Host{Inputs: map[string]*table.Table{"trades": trades, "sessions": hours}, Warn: func(string) {}}))
}

func at(seconds ...int64) *table.Column {
	for i := range seconds {
		if seconds[i] != table.MissingInt {
			seconds[i] *= market.Second
		}
	}
	return table.TimeColumn("time", seconds, "")
}

func hours(open, end, breakStart, breakEnd int64) *table.Table {
	return ticktable.SessionTable([]market.Session{{Open: open * 1e9, Close: end * 1e9, Breaks: []market.Period{{From: breakStart * 1e9, To: breakEnd * 1e9}}}}, "")
}

var good = table.Of(at(12, 20, 30, 35), table.DateColumn("date", []int64{0, 0, 0, 0}), table.FloatColumn("price", []float64{1, 2, 3, 4}))

func TestClocks(t *testing.T) {
	for name, c := range map[string]struct {
		hours  *table.Table
		clocks []float64
		length float64
		ties   bool
	}{
		"no sessions": {nil, []float64{0, 8, 18, 23}, 23, false},
		"a session":   {hours(10, 40, 0, 0), []float64{2, 10, 20, 25}, 30, false},
		"a break":     {hours(10, 40, 20, 30), []float64{2, 10, math.Nextafter(10, 11), 15}, 20, true},
	} {
		tape, err := load(good, c.hours)
		if err != nil {
			t.Fatal(err)
		}
		if day := tape.Series[0]; !slices.Equal(day.Clock, c.clocks) || day.Length != c.length || tape.HasTies != c.ties {
			t.Errorf("%s: got %v, ties %v", name, day, tape.HasTies)
		}
	}
}

func TestBadTradesAreRefused(t *testing.T) {
	prices := func(bad float64) *table.Table { return good.With(table.FloatColumn("price", []float64{1, 2, bad, 4})) }
	for _, c := range []struct {
		trades, hours *table.Table
		want          string
	}{
		{good.Slice(0, 0), nil, "needs trades"},
		{good.Slice(0, 1), nil, "more than one time"},
		{good.Without("price"), nil, "price"},
		{good.With(table.FloatColumn("time", make([]float64, 4))), nil, "column time"},
		{good.With(table.StringColumn("symbol", []string{"A", "A", "B", "B"})), nil, "several symbols"},
		{good.With(at(12, 20, 19, 35)), nil, "row 3 "},
		{good.With(at(table.MissingInt, 20, 30, 35)), nil, "row 1 "},
		{good.With(table.DateColumn("date", []int64{1, 1, 1, 0})), nil, "row 4 "},
		{good.With(table.DateColumn("date", []int64{0, 0, 0, 1})), hours(10, 40, 0, 0), "1970-01-02, which has no session"},
		{good.With(at(12, 20, 30, 1e6)), nil, "within 48 hours"},
		{good, hours(13, 40, 0, 0), "row 1 of trades is outside"},
		{good, hours(10, 34, 0, 0), "row 4 of trades is outside"},
		{good, hours(10, 40, 5, 20), "a break outside"},
		{prices(0), nil, "row 3 of trades has the price 0"},
		{prices(-1), nil, "row 3 "},
		{prices(math.NaN()), nil, "row 3 "},
		{prices(math.Inf(1)), nil, "row 3 "},
	} {
		if _, err := load(c.trades, c.hours); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want an error with %q", err, c.want)
		}
	}
}

func TestSeveralSymbolsHaveTheirOwnDays(t *testing.T) {
	symbols := func(names ...string) *table.Column { return table.StringColumn("symbol", names) }
	interleaved := good.With(symbols("B", "A", "B", "A"))
	sessions := table.Concat(hours(15, 40, 0, 0), hours(10, 30, 0, 0)).With(symbols("A", "B"))
	all, err := ticktable.ReadSymbols("trades", interleaved, sessions)
	if err != nil || len(all) != 2 {
		t.Fatalf("%d symbols, %v", len(all), err)
	}
	for i, want := range []struct {
		symbol string
		clocks []float64
	}{{"B", []float64{2, 20}}, {"A", []float64{5, 20}}} {
		tape, err := all[i].Tape(all[i].Table.Find("price").Floats())
		if err != nil {
			t.Fatal(err)
		}
		if all[i].Symbol != want.symbol || !slices.Equal(tape.Series[0].Clock, want.clocks) {
			t.Errorf("got %s at %v, want %v", all[i].Symbol, tape.Series[0].Clock, want)
		}
	}
	_, err = ticktable.ReadSymbols("trades", interleaved.With(at(12, 20, 30, 15)), nil)
	if err == nil || !strings.Contains(err.Error(), "row 2 of the trades of A is not in time order") {
		t.Errorf("got %v", err)
	}
}
