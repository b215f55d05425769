package intervals

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Params of sample.intervals, which cuts each session into intervals of equal length, with a
// row for every one. The first return after the open, and after a break, runs from the first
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
	cut, err := all.cut(t, p.Every)
	if err != nil {
		return err
	}
	all.warn(t, cut)
	t.Emit("intervals", ticktable.Label(all.table(cut, medianLength(sessions)), in.Table))
	return nil
}

// cut returns the intervals of all days.
func (t *ticks) cut(task *stage.Task, every market.Span) ([]interval, error) {
	count := 0.0
	for _, day := range t.Days {
		for _, stretch := range day.Session.Stretches() {
			count += math.Ceil(float64(stretch.To-stretch.From) / float64(every))
		}
	}
	if count > maxIntervals {
		return nil, stage.BadParam("every", "gives %.0f intervals; the limit is %d", count, maxIntervals)
	}
	const columns = 20 // the fields of an interval, and the output's columns
	if err := task.CheckSize(count, columns); err != nil {
		return nil, fmt.Errorf("an interval every %v: %w", every, err)
	}
	cut := make([]interval, 0, int(count))
	for d, day := range t.Days {
		if err := task.Context().Err(); err != nil {
			return nil, err
		}
		for _, stretch := range day.Session.Stretches() {
			cut = t.cutStretch(cut, &t.Days[d], stretch, int64(every))
		}
	}
	return cut, nil
}

func (t *ticks) warn(task *stage.Task, cut []interval) {
	hasReturn := map[int64]bool{}
	missing := 0
	for _, v := range cut {
		if math.IsNaN(v.logReturn) {
			missing++
		} else {
			hasReturn[v.day.Date] = true
		}
	}
	if 2*missing > len(cut) {
		task.Warn("most intervals have no return, because nothing traded in them; lengthen every")
	}
	ticktable.WarnOfDays(task, "days with too few trades have no returns", t.Days, func(d int) bool { return !hasReturn[t.Days[d].Date] })
	ticktable.WarnOfDays(task, "ticks outside their session are left out", t.Days, func(d int) bool {
		day := t.Days[d]
		inside := 0
		for _, stretch := range day.Session.Stretches() {
			inside += t.Between(day, stretch).Len()
		}
		return inside < day.Len()
	})
	t.WarnOfPartialDays(task, market.Seconds(t.barLength))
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
	all := ticks{Ticks: in, close: prices, size: known(in.Table, sizeName)}
	if bars {
		all.open = known(in.Table, "open")
		all.barLength = shortestGap(all.Times)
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
