package intervals

import (
	"cmp"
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
	in, err := ticktable.Read(port, t.Input(port), t.Input("sessions"))
	if err != nil {
		return err
	}
	if err := cmp.Or(ticktable.OneSymbol(t.Input("sessions")), in.CheckSessions()); err != nil {
		return err
	}
	all, err := readColumns(in, port == "bars")
	if err != nil {
		return err
	}
	sessions, err := ticktable.ReadSessions(t.Input("sessions"))
	if err != nil {
		return err
	}
	usual := medianLength(sessions)
	if count := float64(len(in.Days)) * usual / p.Every.Seconds(); count > maxIntervals {
		return stage.BadParam("every", "gives %.0f intervals; the limit is %d", count, maxIntervals)
	}
	var cut []interval
	var of []market.Session
	for _, day := range in.Days {
		if err := t.Context().Err(); err != nil {
			return err
		}
		cut = cutDay(cut, all.slice(day.Rows), day.Session, int64(p.Every))
		of = append(of, slices.Repeat([]market.Session{day.Session}, len(cut)-len(of))...)
	}
	if 2*countMissing(cut) > len(cut) {
		t.Warn("most intervals have no return, because nothing traded in them; lengthen every")
	}
	t.Emit("intervals", ticktable.Label(intervalTable(cut, of, usual, &all, in.Table.Find("time").Zone()), in.Table))
	return nil
}

func source(t *stage.Task, from string) (port string) {
	most := 0
	for _, name := range []string{"trades", "bars"} {
		in := t.Input(name)
		if in == nil || in.Len() == 0 || from != "auto" && from != name {
			continue
		}
		days, _ := ticktable.Dates(in) // Read reports the faults of the input that is chosen
		if count := max(1, len(days)); count > most {
			port, most = name, count
		}
	}
	return port
}

func readColumns(in *ticktable.Ticks, bars bool) (ticks, error) {
	priceName, sizeName := "price", "size"
	if bars {
		priceName, sizeName = "close", "volume"
	}
	prices, err := in.Table.Floats(priceName)
	if err != nil {
		return ticks{}, err
	}
	all := ticks{time: in.Times, close: prices, size: known(in.Table, sizeName)}
	if bars {
		all.open = known(in.Table, "open")
		all.barLength = shortestGap(all.time)
	} else {
		all.sign = known(in.Table, "sign")
	}
	return all, in.CheckPrices(priceName, prices)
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
