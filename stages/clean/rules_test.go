package clean

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func TestEachTradeRuleRemovesItsRowAndCanBeSwitchedOff(t *testing.T) {
	in := ports{tradesPort: ticks("price,exchange,correction,condition,bid,ask",
		"10:00:00,10.1,N,00,@F I,10.1,10.2", "10:00:01,0,N,00,,,", "09:29:59,10.1,N,00,,10.1,10.2", "10:00:02,10.1,T,00,,10.1,10.2",
		"10:00:03,10.1,N,08,,10.1,10.2", "10:00:04,10.1,N,0,F Z,10.1,10.2", "10:00:00,10.1,N,,,10.1,10.2", "10:00:05,10.31,N,00,,10.1,10.2",
		"10:00:06,10.3,N,00,,10.1,10.2", "10:00:07,10,N,00,,10.1,10.2", "10:00:08,12,N,00,,10.2,10.1")}
	got := cleaned(t, "exchange: busiest", in)
	expect(t, got.Out, "price", "10.1 10.3 10 12")
	for _, rule := range []string{nonzeroPrice, exchangeHours, oneExchange, uncorrected, saleCondition, mergeSameTime, withinQuotes} {
		if removed := reported(t, got.Outputs["report"], tradesPort, rule, "removed"); removed != "1" {
			t.Errorf("%s removed %s rows, want 1", rule, removed)
		}
		if n := cleaned(t, "exchange: N, without: "+rule, in).Out.Len(); n != 5 {
			t.Errorf("without %s there are %d trades, want 5", rule, n)
		}
	}
	expect(t, cleaned(t, "exchange: N, conditions: FZ", in).Out, "clock,trades", "36000,1 36004,1 36006,1 36007,1 36008,1")
}

// steady returns 200 quotes a second apart that flicker by a cent, with some replaced.
func steady(replaced map[int]string) *table.Table {
	rows := make([]string, 200)
	for i := range rows {
		quote, ok := replaced[i]
		if !ok {
			quote = []string{"10.01,10.02", "10.02,10.03", "10.03,10.04"}[i%3]
		}
		rows[i] = fmt.Sprintf("10:%02d:%02d,%s", i/60, i%60, quote)
	}
	return ticks("bid,ask", rows...)
}

func TestEachQuoteRuleRemovesItsRow(t *testing.T) {
	in := ports{quotesPort: steady(map[int]string{0: "11,11.01", 10: "0,10.02", 20: "10.03,10.02", 30: "10.02,10.02",
		40: "9.77,10.27", 50: "9.77,10.28", 100: "10.4,10.41", 199: "9,9.01"})}
	for set, want := range map[string]map[string]string{
		"bnhls":         {nonzeroQuotes: "1", negativeSpread: "1", largeSpread: "1", outliers: "3"},
		"highfrequency": {nonzeroQuotes: "1", positiveSpread: "2", largeSpread: "2", outliers: "3"},
	} {
		report := cleaned(t, "rules: "+set, in).Outputs["report"]
		for rule, removed := range want {
			if got := reported(t, report, quotesPort, rule, "removed"); got != removed {
				t.Errorf("%s: %s removed %s quotes, want %s", set, rule, got, removed)
			}
		}
	}
}

func TestOutliersSpareJumpsAndFlickers(t *testing.T) {
	x := slices.Concat(slices.Repeat([]float64{100}, 100), []float64{101, 100}, slices.Repeat([]float64{100}, 100), slices.Repeat([]float64{150}, 100))
	x[40], x[150] = 99, 101
	finder := outlierFinder{side: 25, deviations: 10}
	if found := finder.byWindow(x); found != nil {
		t.Errorf("found %v", found)
	}
	x[70] = 110
	if found := finder.byWindow(x); !slices.Equal(found, []int{70}) {
		t.Errorf("found %v, want row 70", found)
	}
}

func sortedMedian(x []float64) float64 {
	sorted := slices.Sorted(slices.Values(x))
	return (sorted[(len(x)-1)/2] + sorted[len(x)/2]) / 2
}

// plainOutliers is rule Q4 in both variants, with no shortcut.
func plainOutliers(x []float64, side int, deviations float64) (byWindow, byDay []int) {
	var moves, away []float64
	centre := sortedMedian(x)
	for i := range x {
		away = append(away, math.Abs(x[i]-centre))
		if i > 0 && x[i] != x[i-1] {
			moves = append(moves, math.Abs(x[i]-x[i-1]))
		}
	}
	floor, limit := 2*sortedMedian(moves), deviations*1.4826*sortedMedian(away)
	for i := range x {
		near := slices.Concat(x[max(i-side, 0):i], x[i+1:min(i+side+1, len(x))])
		centre, sum := sortedMedian(near), 0.0
		for _, level := range near {
			sum += math.Abs(level - centre)
		}
		distance := math.Abs(x[i] - centre)
		if distance > deviations*(sum/float64(len(near))) && distance > floor {
			byWindow = append(byWindow, i)
		}
		if distance >= limit && limit > 0 {
			byDay = append(byDay, i)
		}
	}
	return byWindow, byDay
}

func TestOutliersEqualTheirPlainTwin(t *testing.T) {
	random, seen := rng.New([32]byte{}), 0
	for trial := range 40 {
		x, level, activity := make([]float64, 100+random.IntN(2500)), 1e11, random.Uniform()
		for i := range x {
			if random.Uniform() < activity {
				level += 1e7 * math.Round(random.Normal())
			}
			if x[i] = level; random.Uniform() < 0.03 {
				x[i] += 1e7 * math.Round(math.Pow(4*random.Normal(), 3))
			}
		}
		finder := outlierFinder{side: 5 + random.IntN(30), deviations: 1.5 + 10*random.Uniform()}
		byWindow, byDay := plainOutliers(x, finder.side, finder.deviations)
		if !slices.Equal(finder.byWindow(x), byWindow) || !slices.Equal(finder.byDay(x), byDay) {
			t.Errorf("trial %d differs from the plain rule", trial)
		}
		seen += min(len(byWindow), len(byDay))
	}
	if seen < 100 {
		t.Errorf("the trials held only %d outliers", seen)
	}
}

func TestMerging(t *testing.T) {
	trades := ports{tradesPort: ticks("price,size,sign", "10:00:00,10.1,100,1", "10:00:00,10.2,100,1", "10:00:00,10.7,700,-1", "10:00:00,10.4,100,1", "10:00:01,10.3,5,")}
	for method, price := range map[string]string{"median": "10.3", "vwap": "10.56", "last": "10.4"} {
		expect(t, cleaned(t, "merge: "+method, trades).Out, "price,size,trades,sign", price+",1000,4,-1 10.3,5,1,")
	}
	quotes := ports{quotesPort: ticks("bid,ask,bid_size,sequence", "10:00:00,10.1,10.2,1,9", "10:00:00,10.2,10.5,2,8")}
	expect(t, cleaned(t, "merge_quotes: median", quotes).Outputs[quotesPort], "bid,ask,bid_size", "10.15,10.35,3")
	expect(t, cleaned(t, "rules: holden-jacobsen", quotes).Outputs[quotesPort], "bid,ask,bid_size", "10.1,10.2,1")
	expect(t, cleaned(t, "merge_quotes: last", quotes).Outputs[quotesPort], "bid", "10.1")
	expect(t, cleaned(t, "rules: holden-jacobsen, merge_quotes: median", quotes).Outputs[quotesPort], "bid", "10.15")
	expect(t, trades[tradesPort], "price,size", "10.1,100 10.2,100 10.7,700 10.4,100 10.3,5") // inputs are not written to
}

func TestSnappingRestoresEighths(t *testing.T) {
	in := ports{tradesPort: ticks("price,bid,ask", "10:00:00,105.625,105.5,105.62", "10:00:01,105.5625,105.5,105.62")}
	got := cleaned(t, "tick_size: 0.125, sign: emo", in)
	expect(t, got.Out, "price,ask,sign", "105.625,105.625,1 105.5625,105.625,-1")
	expect(t, got.Outputs[quotesPort], "ask", "105.625 105.625")
	expect(t, cleaned(t, "tick_size: 0.125, snap_trades: true", in).Out, "price", "105.625 105.625")
}

func TestWrongCallsSayWhy(t *testing.T) {
	good := ticks("price", "10:00:00,1", "10:00:01,1")
	for want, call := range map[string]stagetest.Call{
		`there is no rule "outlier"`:     {With: "{without: outlier}"},
		"listed under without too":       {With: "{without: outliers, also: outliers}"},
		"not a market's hours":           {With: "{hours: 9-4}"},
		"does not lie within":            {With: `{hours: "09:30-13:00,11:30-15:00"}`},
		"is not a date":                  {With: `{early_closes: {xmas: "13:00"}}`},
		"cannot be auto":                 {With: "{hours_from: {2024-11-05: auto}}"},
		"needs the rule merge_same_time": {With: "{merge_within: 1ms, without: merge_same_time}"},
		"needs tick_size":                {With: "{snap_trades: true}"},
		"leaves nothing":                 {With: "{trim_open: 7h}", In: good},
		"needs trades, quotes or bars":   {},
		"trades: row 2 has no time":      {In: good.With(table.TimeColumn("time", []int64{1, table.MissingInt}, ""))},
		"price":                          {In: good.Without("price")},
		"size":                           {In: good.With(table.StringColumn("size", []string{"a", "b"}))},
		"by: [symbol]":                   {In: good.With(table.StringColumn("symbol", []string{"a", "b"}))},
	} {
		call.Stage = "clean"
		if _, err := stagetest.Try(t, call); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	got := cleaned(t, "exchange: Q", ports{tradesPort: ticks("price,exchange", "10:00:00,1,N")})
	if want := "the rule one_exchange left no trades"; got.Omitted[tradesPort] != want {
		t.Errorf("got %q, want %q", got.Omitted[tradesPort], want)
	}
}
