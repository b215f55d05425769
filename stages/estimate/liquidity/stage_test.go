package liquidity

import (
	"math"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/internal/testkit/tickstest"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

var nan = math.NaN()

// ticks makes a table of 1970-01-01 whose rows start with their second.
func ticks(names string, rows ...[]float64) *table.Table {
	times := make([]int64, len(rows))
	for i, row := range rows {
		times[i] = market.Nanoseconds(row[0])
	}
	out := table.Of(table.TimeColumn("time", times, ""), table.DateColumn("date", make([]int64, len(rows))))
	for k, name := range strings.Fields(names) {
		values := make([]float64, len(rows))
		for i, row := range rows {
			values[i] = row[k+1]
		}
		out = out.With(table.FloatColumn(name, values))
	}
	return out
}

// smallDay trades from second 0 to 100 and from 200 to 300, and has one trade of each kind.
func smallDay(with string) stagetest.Call {
	session := market.Session{Close: 300 * market.Second, Breaks: []market.Period{{From: 100 * market.Second, To: 200 * market.Second}}}
	quotes := ticks("bid ask bid_size ask_size",
		[]float64{10, 10.00, 10.04, 1, 3},
		[]float64{30, 10.02, 10.02, 5, 5}, // locked
		[]float64{40, 10.05, 10.03, 5, 5}, // crossed
		[]float64{50, 10.04, 10.06, 2, 6},
		[]float64{250, 10.10, 10.20, 4, 4},
	)
	trades := ticks("price size sign bid ask",
		[]float64{5, 10.00, 100, 1, nan, nan},
		[]float64{20, 10.04, 100, 1, 10.00, 10.04}, // its horizon meets the crossed quote
		[]float64{35, 10.02, 100, 1, 10.02, 10.02},
		[]float64{45, 10.04, 100, 1, 10.05, 10.03},
		[]float64{60, 10.05, 100, nan, 10.04, 10.06},
		[]float64{81, 10.04, 200, -1, 10.04, 10.06}, // its horizon passes the break
		[]float64{230, 10.04, 300, -1, 10.04, 10.06},
		[]float64{281, 10.15, 400, 1, 10.10, 10.20}, // its horizon passes the close
	)
	return stagetest.Call{Stage: "estimate.liquidity", With: "{horizon: 20s, " + with + "}", In: trades,
		Ports: map[string]*table.Table{"quotes": quotes, "sessions": ticktable.SessionTable([]market.Session{session}, "")}}
}

// values returns the first day's, by measure and weights.
func values(daily *table.Table) map[string]float64 {
	byName := map[string]float64{}
	for row, value := range daily.Find("value").Floats() {
		if daily.Find("date").Compare(row, 0) == 0 {
			byName[daily.Find("measure").Text(row)+" "+daily.Find("weights").Text(row)] = value
		}
	}
	return byName
}

func expect(t *testing.T, daily *table.Table, want map[string]float64) {
	t.Helper()
	got := values(daily)
	for name, value := range want {
		if _, found := got[name]; !found {
			t.Errorf("no %s", name)
		}
		testkit.Near(t, name, got[name], value, 1e-12*math.Abs(value))
	}
}

func TestADayWorkedOut(t *testing.T) {
	result := stagetest.Run(t, smallDay(""))
	expect(t, result.Out, map[string]float64{
		"quoted_spread mean":              (0.04 + 3*0.02 + 0.10) / 5,
		"quoted_spread time_weighted":     (20*0.04 + 100*0.02 + 50*0.10) / 170,
		"depth time_weighted":             (20*2 + 100*4 + 50*4) / 170.0,
		"effective_spread mean":           (0.04 + 0.02 + 0.02 + 0) / 4,
		"effective_spread share_weighted": (4 + 4 + 6) / 1000.0,
		"realized_spread mean":            (0.04 + 0.22) / 2,
		"realized_spread_log mean":        math.Log(10.04/10.02) - math.Log(10.04/10.15),
		"price_impact mean":               (0 - 0.20) / 2,
		"price_impact_relative mean":      -0.20 / 10.05 / 2,
		"price_impact dollar_weighted":    -0.20 * 300 / 400,
		"depth mean":                      (2 + 4*4) / 5.0,
		"depth_ratio mean":                (3 + 2/3.0 + 1) / 4,
		"signed_volume shares":            300,
		"trades with_horizon":             2,
	})
	for name, want := range map[string]string{
		"trades": "8", "unmatched": "1", "locked": "1", "crossed": "1", "unsigned": "1", "no_horizon": "2",
		"quotes": "5", "locked_quotes": "1", "crossed_quotes": "1", "one_sided_quotes": "0",
	} {
		if got := result.Outputs["counts"].Find(name).Text(0); got != want {
			t.Errorf("%s = %s, want %s", name, got, want)
		}
	}
	for _, text := range []string{"no quote or a crossed one", "at a locked quote", "no sign", "of the time"} {
		tickstest.Warned(t, result, text)
	}
}

func TestLockedQuotesCanBeKept(t *testing.T) {
	expect(t, stagetest.Run(t, smallDay("locked: keep")).Out, map[string]float64{
		"quoted_spread mean":          0.20 / 6,
		"quoted_spread time_weighted": 7.8 / 180,
		"price_impact mean":           (0 + 0.06 - 0.20) / 3,
	})
}

func TestSpreadsAddUpOverTheSameTrades(t *testing.T) {
	got := values(stagetest.Run(t, smallDay("same_trades: true")).Out)
	testkit.Near(t, "effective spread", got["effective_spread mean"], 0.03, 1e-15)
	for _, unit := range []string{" ", "_relative ", "_log "} {
		for _, weights := range []string{"mean", "share_weighted", "dollar_weighted"} {
			name := unit + weights
			tickstest.Near(t, name, got["realized_spread"+name]+got["price_impact"+name], got["effective_spread"+name], 1e-12)
		}
	}
}

func TestEachTrade(t *testing.T) {
	trades := stagetest.Run(t, smallDay("per_trade: true")).Outputs["trades"]
	got := strings.Join(trades.Find("effective_spread").Strings(), "|")
	if want := "|0.04||||0.02|0.02|0"; got != want {
		t.Errorf("effective spreads %s, want %s", got, want)
	}
}

func TestTinyPricesKeepTheirSpreads(t *testing.T) {
	call := stagetest.Call{Stage: "estimate.liquidity", In: ticks("bid ask", []float64{0, 1.00e-9, 1.02e-9}, []float64{9, 1e-9, 2e-9})}
	expect(t, stagetest.Run(t, call).Out, map[string]float64{"quoted_spread time_weighted": 2e-11, "quoted_spread_log time_weighted": math.Log(1.02)})
}

func TestDepthIsNotTakenFromOtherQuotes(t *testing.T) {
	result := stagetest.Run(t, smallDay("quote_lag: 15s"))
	tickstest.Warned(t, result, "give quote_lag as clean had it")
	if depth := values(result.Out)["depth mean"]; !math.IsNaN(depth) {
		t.Errorf("depth is %g", depth)
	}
}

func TestDepthFindsTheLagOfTheMatch(t *testing.T) {
	call := smallDay("")
	call.In = ticks("price sign bid ask", []float64{50, 10.05, 1, 10.05, 10.03}, []float64{250, 10.06, 1, 10.04, 10.06})
	call.Ports["quotes"] = ticks("bid ask bid_size ask_size", []float64{50, 10.04, 10.06, 2, 6}, []float64{250, 10.10, 10.20, 9, 9})
	expect(t, stagetest.Run(t, call).Out, map[string]float64{"depth mean": 4})
}

func TestADayWithoutQuotesHasNoValues(t *testing.T) {
	call := smallDay("")
	call.In = table.Concat(call.In, ticks("price size sign", []float64{86500, 10, 100, 1}).With(table.DateColumn("date", []int64{1})))
	delete(call.Ports, "sessions")
	result := stagetest.Run(t, call)
	tickstest.Warned(t, result, "are left out: 1970-01-01, 1970-01-02")
	second := result.Out.Slice(result.Out.Len()/2, result.Out.Len())
	if spread := values(second)["quoted_spread mean"]; !math.IsNaN(spread) {
		t.Errorf("the quoted spread is %g", spread)
	}
}

func TestBadInput(t *testing.T) {
	for want, spoil := range map[string]func(*stagetest.Call){
		"horizon":             func(c *stagetest.Call) { c.With = "{horizon: 0}" },
		"no bid and ask":      func(c *stagetest.Call) { c.In = c.In.Without("bid") },
		"has the price -1":    func(c *stagetest.Call) { c.In = ticks("price bid ask", []float64{1, -1, 1, 2}) },
		"outside its session": func(c *stagetest.Call) { c.In = ticks("price bid ask", []float64{150, 1, 1, 2}) },
		"not in time order":   func(c *stagetest.Call) { c.In = c.In.Take([]int{1, 0}) },
		"needs quotes": func(c *stagetest.Call) {
			c.In = c.In.Without("bid", "ask")
			delete(c.Ports, "quotes")
		},
	} {
		call := smallDay("")
		spoil(&call)
		if _, err := stagetest.Try(t, call); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// Each trade takes most of the size at once, and leaves the prices as they are.
func TestALagThatThePricesLeaveOpenIsMarked(t *testing.T) {
	const notice = "rests on a guess"
	var traded, quoted [][]float64
	for second := 1.0; second <= 200; second++ {
		traded = append(traded, []float64{second, 10.01, 1, 10, 10.01})
		quoted = append(quoted, []float64{second - 0.5, 10, 10.01, 9, 9}, []float64{second, 10, 10.01, 1, 1})
	}
	run := func(with string) stagetest.Result {
		return stagetest.Run(t, stagetest.Call{Stage: "estimate.liquidity", With: with, In: ticks("price sign bid ask", traded...),
			Ports: map[string]*table.Table{"quotes": ticks("bid ask bid_size ask_size", quoted...)}})
	}
	tickstest.Warned(t, run("{horizon: 1s}"), notice)
	given := run("{horizon: 1s, quote_lag: 100ms}")
	expect(t, given.Out, map[string]float64{"depth mean": 9})

	quoted[101][2] = 10.02 // one trade moves the ask, which rules out 0, and over 500ms at the next
	found := run("{horizon: 1s}")
	expect(t, found.Out, map[string]float64{"depth mean": 9})
	if notices := append(given.Warnings, found.Warnings...); len(notices) > 0 {
		t.Errorf("sure lags have the notices %q", notices)
	}

	traded[10][4], traded[20][4] = 10.05, 10.05 // at no quote of any usual lag
	tickstest.Warned(t, run("{horizon: 1s}"), notice)
}
