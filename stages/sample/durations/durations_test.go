package durations

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/internal/testkit/realdata"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

type ports = map[string]*table.Table

// at builds cleaned ticks from seconds since 1970.
func at(seconds []float64, columns ...*table.Column) *table.Table {
	stamps, date, clock := make([]int64, len(seconds)), make([]int64, len(seconds)), make([]float64, len(seconds))
	for i, s := range seconds {
		date[i], clock[i] = int64(s/86400), math.Mod(s, 86400)
		stamps[i] = date[i]*market.Day + market.Nanoseconds(clock[i])
	}
	return table.Of(table.TimeColumn("time", stamps, ""), table.DateColumn("date", date), table.FloatColumn("clock", clock)).With(columns...)
}

func column(name string, values ...float64) *table.Column { return table.FloatColumn(name, values) }

func call(with string, in ports) stagetest.Call {
	return stagetest.Call{Stage: "sample.durations", With: "{" + with + "}", Ports: in}
}

func expect(t *testing.T, with string, in ports, want map[string]string) {
	t.Helper()
	out := stagetest.Run(t, call(with, in)).Out
	for name, values := range want {
		if got := strings.Join(out.Find(name).Strings(), " "); got != values {
			t.Errorf("%s: %s is %s, want %s", with, name, got, values)
		}
	}
}

var sample = at([]float64{10, 12, 12, 17, 20, 86410, 86413},
	column("price", 10.1, 10.2, 10.2, 10.3, 10.1, 11, 11.2), column("size", 1, 2, 3, 4, 5, 6, 7))

func TestTradeDurationsStayWithinSessions(t *testing.T) {
	expect(t, "", ports{"trades": sample}, map[string]string{"duration": "2 5 3 3", "start": "10 12 17 10", "volume": "5 4 5 7", "trades": "2 1 1 1"})
	expect(t, "zeros: keep", ports{"trades": sample}, map[string]string{"duration": "2 0 5 3 3", "volume": "2 3 4 5 7"})
	lunch := ticktable.SessionTable([]market.Session{{Close: 30e9, Breaks: []market.Period{{From: 12e9, To: 17e9}}}}, "")
	expect(t, "", ports{"trades": sample, "sessions": lunch}, map[string]string{"duration": "2 3 3", "volume": "5 5 7"})
}

func TestAMoveOfExactlyTheThresholdCounts(t *testing.T) {
	expect(t, "event: price, scale: level, threshold: 0.2", ports{"trades": sample},
		map[string]string{"duration": "7 3 3", "price": "10.3 10.1 11.2", "volume": "9 5 7", "threshold": "0.2 0.2 0.2"})
	expect(t, "event: price, threshold: 0.019", ports{"trades": sample}, map[string]string{"duration": "7 3"})
	expect(t, "event: volume, threshold: 7", ports{"trades": sample}, map[string]string{"duration": "7 3", "volume": "9 7"})
}

func TestMidQuoteEventsGatherTheirTrades(t *testing.T) {
	quotes := at([]float64{9, 11, 12, 15, 16, 19}, column("bid", 10, 10, 10.25, 10, 9.75, 10.25), column("ask", 10.25, 10.5, 10.5, 10.5, 10.25, 10.75))
	expect(t, "event: price, price: mid, scale: level, threshold: 0.25", ports{"trades": sample, "quotes": quotes}, map[string]string{
		"clock": "12 16 19", "price": "10.375 10 10.5", "volume": "6 0 4", "trades": "3 0 1", "spread": "0.25 0.5 0.5", "mean_spread": "0.375 0.5 0.5"})
	expect(t, "", ports{"trades": sample, "quotes": quotes}, map[string]string{"spread": "0.25 0.5 0.5 "})
}

func walk(days, n int) *table.Table {
	random, price := rng.New([32]byte{}), 100.0
	var seconds, prices, sizes []float64
	for day := range days {
		for i := range n {
			price *= math.Exp(1e-4 * float64(day%3+1) * random.Normal())
			seconds, prices, sizes = append(seconds, float64(86400*day+2*i)), append(prices, price), append(sizes, math.Ceil(100*random.Exp()))
		}
	}
	return at(seconds, column("price", prices...), column("size", sizes...))
}

func TestSearchesMeetTheirTargets(t *testing.T) {
	in := ports{"trades": walk(3, 11700)}
	for _, event := range []string{"price", "volume"} {
		for _, goal := range []string{"target: 5m", "count: 78"} {
			with := "event: " + event + ", " + goal
			daily := stagetest.Run(t, call(with, in)).Outputs["thresholds"]
			for day, events := range daily.Find("events").Floats() {
				if mean := daily.Find("mean_duration").Floats()[day]; !testkit.Within(events, 78, 2) || !testkit.Within(mean, 300, 12) {
					t.Errorf("%s: day %d has %g events of %g s", with, day, events, mean)
				}
			}
			overall := stagetest.Run(t, call(with+", search: overall", in))
			met := float64(overall.Out.Len()) / (3 * 78)
			if strings.HasPrefix(goal, "target") {
				met = vecmath.Mean(overall.Out.Find("duration").Floats()) / 300
			}
			if !overall.Out.Find("threshold").Constant() || !testkit.Within(met, 1, 0.02) {
				t.Errorf("%s overall: reached %g of the goal", with, met)
			}
			fixed := stagetest.Run(t, call("event: "+event+", threshold: "+overall.Out.Find("threshold").Text(0), in))
			if !slices.Equal(fixed.Out.Find("time").Ints(), overall.Out.Find("time").Ints()) {
				t.Errorf("%s: the reported threshold does not give the same events", with)
			}
		}
	}
}

func TestWrongCallsSayWhy(t *testing.T) {
	flat := at([]float64{1, 2}, column("price", 5, 5))
	for want, c := range map[string]stagetest.Call{
		"needs quotes":          call("event: price, price: mid, target: 5m", ports{"trades": sample}),
		"needs volume":          call("event: volume, count: 5", ports{"trades": flat}),
		"needs trades":          call("", nil),
		"no day has a complete": call("event: price, target: 5m", ports{"trades": flat}),
		"exactly one of":        call("event: price, count: 1, target: 5m", nil),
		"take no threshold":     call("threshold: 1", nil),
		"not in time order":     call("", ports{"trades": at([]float64{2, 1}, column("price", 5, 5))}),
		"the stage clean first": call("", ports{"trades": flat.Without("clock")}),
		"by: [symbol]":          call("", ports{"trades": flat.With(table.StringColumn("symbol", []string{"A", "B"}))}),
	} {
		if _, err := stagetest.Try(t, c); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestTradeDurationsMatchACDm(t *testing.T) {
	seconds := func(row realdata.Row) float64 {
		stamp, err := time.Parse(time.DateTime, row["time"])
		if err != nil {
			t.Fatal(err)
		}
		return float64(stamp.Unix())
	}
	var stamps, price, size []float64
	for _, row := range realdata.Rows(t, "data/acdm/transData.csv.gz") {
		stamps, price, size = append(stamps, seconds(row)), append(price, row.Float(t, "price")), append(size, row.Float(t, "volume"))
	}
	out := stagetest.Run(t, call("", ports{"trades": at(stamps, column("price", price...), column("size", size...))})).Out
	matched := 0
	for _, want := range realdata.Rows(t, "data/acdm/durData.csv.gz") {
		i, found := slices.BinarySearch(out.Find("time").Ints(), int64(seconds(want))*market.Second)
		if found && out.Find("duration").Floats()[i] == want.Float(t, "durations") &&
			out.Find("volume").Floats()[i] == want.Float(t, "volume") && float64(out.Find("trades").Ints()[i]) == want.Float(t, "Ntrans") {
			matched++
		}
	}
	if matched != 34767 {
		t.Errorf("only %d of ACDm's 34,767 durations match in length, volume and trades", matched)
	}
}

func BenchmarkDailyThresholds(b *testing.B) {
	c := call("event: price, target: 5m", ports{"trades": walk(20, 11700)})
	for b.Loop() {
		stagetest.Run(b, c)
	}
}

func TestPriceEventsWithoutTrades(t *testing.T) {
	const with = "event: price, scale: level, threshold: 2"
	quotes := at([]float64{1, 2, 5}, column("bid", 9, 10, 11), column("ask", 11, 12, 13))
	expect(t, with, ports{"quotes": quotes}, map[string]string{"duration": "4", "price": "12"})
	bars := at([]float64{120, 180, 240}, column("open", 10, 11, 12), column("close", 11, 12, 14))
	expect(t, with, ports{"bars": bars}, map[string]string{"start": "60 180", "duration": "120 60", "price": "12 14"})
}
