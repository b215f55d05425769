package intervals

import (
	"fmt"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Params of sample.intervals, which cuts each session into intervals of equal length, with a
// row for every one. The first return after the open, and after a lunch break, runs from the first
// price to the last; the others run from last price to last price. An interval in which nothing
// traded has no return, and the next return has a longer span. Spans are in trading days of the
// median length; position is the interval's end in its own day, from 0 to 1, half days included.
type params struct {
	// Every is the length of an interval, such as 1m or 30s. The last before a close may be shorter.
	Every market.Span `yaml:"every"`
	// From is the input to use. With auto it is the one that covers more days, and trades if they tie.
	From string `yaml:"from" enum:"auto,trades,bars"`
}

const maxIntervals = 50_000_000

func init() {
	stage.Register(stage.Def[params]{
		Info: stage.Info{
			Name:    "sample.intervals",
			Summary: "Log returns and order flow in equal intervals, from trades or bars.",
			Inputs: []stage.Port{
				{Name: "sessions", Doc: "The trading days, from clean."},
				{Name: "trades", Doc: "Clean trades: time, date, price; where known size and sign.", Optional: true},
				{Name: "bars", Doc: "Clean bars: time (the end), date, close; where known open and volume.", Optional: true},
			},
			Outputs: []stage.Port{{Name: "intervals", Doc: "date, time (the end), position, price, return, span and volume. From signed trades " +
				"also buys and sells (counts), imbalance = (buys - sells) / (buys + sells), and net_volume (shares bought less sold)."}},
			By: []string{"symbol"},
		},
		Defaults: params{Every: market.Minute, From: "auto"},
		Check: func(p params) error {
			if p.Every < market.Second/1000 || p.Every > market.Day {
				return stage.BadParam("every", "must lie between 1ms and 24h")
			}
			return nil
		},
		Run: run,
	})
}

func run(t *stage.Task, p params) error {
	port := source(t, p.From)
	if port == "" {
		return stage.Skip("needs %s", map[string]string{"auto": "trades or bars", "trades": "trades", "bars": "bars"}[p.From])
	}
	in := t.Input(port)
	if err := ticktable.OneSymbol(in, t.Input("sessions")); err != nil {
		return err
	}
	days, err := ticktable.ReadSessions(t.Input("sessions"))
	if err != nil {
		return err
	}
	all, dates, err := readTicks(in, port == "bars")
	if err != nil {
		return fmt.Errorf("%s: %w", port, err)
	}
	runs, usual := market.Runs(dates), medianLength(days)
	if count := float64(len(runs)) * usual / p.Every.Seconds(); count > maxIntervals {
		return stage.BadParam("every", "gives %.0f intervals; the limit is %d", count, maxIntervals)
	}
	var cut []interval
	var of []market.Session
	for _, rows := range runs {
		if err := t.Context().Err(); err != nil {
			return err
		}
		session, found := days[dates[rows.From]]
		if !found {
			return fmt.Errorf("%s, row %d: sessions has no %s", port, rows.From+1, market.Date(dates[rows.From]))
		}
		cut = cutDay(cut, all.slice(rows), session, int64(p.Every))
		of = append(of, slices.Repeat([]market.Session{session}, len(cut)-len(of))...)
	}
	if 2*countMissing(cut) > len(cut) {
		t.Warn("most intervals have no return, because nothing traded in them; lengthen every")
	}
	t.Emit("intervals", ticktable.Label(intervalTable(cut, of, usual, &all, in.Find("time").Zone()), in))
	return nil
}

func source(t *stage.Task, from string) (port string) {
	most := 0
	for _, name := range []string{"trades", "bars"} {
		in := t.Input(name)
		if in == nil || in.Len() == 0 || from != "auto" && from != name {
			continue
		}
		dates, _ := in.Ints("date") // readTicks reports a missing column
		if days := max(1, len(market.Runs(dates))); days > most {
			port, most = name, days
		}
	}
	return port
}

func readTicks(in *table.Table, bars bool) (all ticks, dates []int64, err error) {
	priceName, sizeName := "price", "size"
	if bars {
		priceName, sizeName = "close", "volume"
	}
	if all.time, err = in.Ints("time"); err != nil {
		return all, nil, err
	}
	if dates, err = in.Ints("date"); err != nil {
		return all, nil, err
	}
	if all.close, err = in.Floats(priceName); err != nil {
		return all, nil, err
	}
	for i, price := range all.close {
		if !(price > 0) || math.IsInf(price, 0) {
			return all, nil, fmt.Errorf("row %d: %s is %v; clean the data first", i+1, priceName, price)
		}
		if i > 0 && all.time[i] < all.time[i-1] {
			return all, nil, fmt.Errorf("row %d: the time goes back; clean the data first", i+1)
		}
	}
	all.size = known(in, sizeName)
	if bars {
		all.open, all.barLength = known(in, "open"), shortestGap(all.time)
	} else {
		all.sign = known(in, "sign")
	}
	return all, dates, nil
}

// known returns a numeric column, or nil if it is absent or has no value.
func known(in *table.Table, name string) []float64 {
	values, err := in.Floats(name)
	if err != nil || !slices.ContainsFunc(values, func(x float64) bool { return !math.IsNaN(x) }) {
		return nil
	}
	return values
}

// medianLength is in trading seconds.
func medianLength(days map[int64]market.Session) float64 {
	if len(days) == 0 {
		return 0
	}
	var lengths []float64
	for _, day := range days {
		lengths = append(lengths, day.Length())
	}
	slices.Sort(lengths)
	return lengths[len(lengths)/2]
}

func countMissing(cut []interval) (count int) {
	for i := range cut {
		if math.IsNaN(cut[i].logReturn) {
			count++
		}
	}
	return count
}

func intervalTable(cut []interval, of []market.Session, dayLength float64, from *ticks, zone string) *table.Table {
	floats := func(name string, value func(i int) float64) *table.Column {
		values := make([]float64, len(cut))
		for i := range values {
			values[i] = value(i)
		}
		return table.FloatColumn(name, values)
	}
	dates, ends, buys, sells := make([]int64, len(cut)), make([]int64, len(cut)), make([]int64, len(cut)), make([]int64, len(cut))
	for i, v := range cut {
		dates[i], ends[i], buys[i], sells[i] = int64(of[i].Date), v.end, v.buys, v.sells
	}
	out := table.Of(table.DateColumn("date", dates), table.TimeColumn("time", ends, zone),
		floats("position", func(i int) float64 { return of[i].Clock(ends[i]) / of[i].Length() }),
		floats("price", func(i int) float64 { return cut[i].price }),
		floats("return", func(i int) float64 { return cut[i].logReturn }),
		floats("span", func(i int) float64 {
			if math.IsNaN(cut[i].logReturn) {
				return math.NaN()
			}
			return market.Seconds(cut[i].span) / dayLength
		}))
	if from.size != nil {
		out = out.With(floats("volume", func(i int) float64 { return cut[i].volume }))
	}
	if from.sign == nil {
		return out
	}
	out = out.With(table.IntColumn("buys", buys), table.IntColumn("sells", sells), floats("imbalance", func(i int) float64 { return cut[i].imbalance() }))
	if from.size != nil {
		out = out.With(floats("net_volume", func(i int) float64 { return cut[i].net }))
	}
	return out
}
