package intervals

import (
	"cmp"
	"fmt"
	"math"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
)

// Params of sample.intervals, which cuts each session into intervals of equal length, with a
// row for every one. The first return after the open, and after a break, runs from the first
// price to the last; the others run from last price to last price. An interval in which nothing
// traded has no return, and the next return has a longer span. Spans are in trading days of the
// median length; position is the interval's end in its own day, from 0 to 1, half days included.
type params struct {
	// Every is the length of an interval, such as 1m or 30s. The last before a close may be shorter.
	Every market.Span `yaml:"every"`
	// Price is the price that is followed: that of trades, the mid-quote, or the bars' close. auto takes trades or
	// bars, whichever cover more days, and without either the mid-quote. With mid, order flow is still that of the trades.
	Price string `yaml:"price" enum:"auto,trade,mid,close"`
	// From is another way to set price: trades for trade, and bars for close.
	From string `yaml:"from" enum:"auto,trades,bars"`
}

const maxIntervals = 50_000_000

func init() {
	stage.Register(stage.Def[params]{
		Info: stage.Info{
			Name:    "sample.intervals",
			Summary: "Log returns and order flow in equal intervals, from trades, quotes or bars.",
			Inputs: []stage.Port{
				{Name: "sessions", Doc: "The trading days, from clean."},
				{Name: "trades", Doc: "Clean trades: time, date, price; where known size and sign.", Optional: true},
				{Name: "bars", Doc: "Clean bars: time (the end), date, close; where known open and volume.", Optional: true},
				{Name: "quotes", Doc: "Clean quotes: time, date, bid and ask.", Optional: true},
			},
			Outputs: []stage.Port{{Name: "intervals", Doc: "date, time (the end), position, price, return, span and volume. From signed trades " +
				"also buys and sells (counts), imbalance = (buys - sells) / (buys + sells), and net_volume (shares bought less sold)."}},
			By: []string{"symbol"},
		},
		Defaults: params{Every: market.Minute, Price: ticktable.AutoPrice, From: "auto"},
		Check: func(p params) error {
			if p.Every < market.Second/1000 || p.Every > market.Day {
				return stage.BadParam("every", "must lie between 1ms and 24h")
			}
			if p.From != "auto" && p.Price != ticktable.AutoPrice && p.Price != priceOfInput[p.From] {
				return stage.BadParam("from", "%s do not have the price %s; give only price", p.From, p.Price)
			}
			return nil
		},
		Run:   run,
		Split: split,
	})
}

func split(s *stage.Split, p params) error {
	price, err := ticktable.PriceParams{Price: p.wanted()}.Follows(s)
	if err != nil || price == ticktable.MidPrice {
		return ticktable.RowsByDay(s, emptyIntervals, "trades", "quotes")
	}
	return ticktable.RowsByDay(s, emptyIntervals, "trades")
}

func run(t *stage.Task, p params) error {
	in := ticktable.InputsOf(t)
	price, err := p.choose(in)
	if err != nil {
		return err
	}
	all, err := readTicks(t, in, price)
	if err != nil {
		return err
	}
	if err := cmp.Or(ticktable.OneSymbol(in.Sessions), all.CheckSessions()); err != nil {
		return err
	}
	dayLength, err := ticktable.UsualSession(t, in.Sessions)
	if err != nil {
		return err
	}
	cut, err := all.cut(t, p.Every)
	if err != nil {
		return err
	}
	if price == ticktable.MidPrice && in.Rows(ticktable.TradePrice) != nil {
		trades, err := readTicks(t, in, ticktable.TradePrice)
		if err != nil {
			return err
		}
		all.takeFlow(cut, trades)
	}
	all.warn(t, cut, p.Every)
	t.Emit("intervals", ticktable.Label(all.table(cut, dayLength), all.Table))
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

var emptyIntervals = ticktable.Tally{Name: "empty intervals", Judge: func(task *stage.Task, counts []int64) {
	empty, all := counts[0], counts[1]
	if 2*empty > all {
		task.Warn("most intervals have no return, because nothing traded in them; lengthen every")
	}
}}

func (t *ticks) warn(task *stage.Task, cut []interval, every market.Span) {
	hasReturn := map[int64]bool{}
	missing := 0
	for _, v := range cut {
		if math.IsNaN(v.logReturn) {
			missing++
		} else {
			hasReturn[v.day.Date] = true
		}
	}
	if int64(every) < t.barLength {
		task.Warn("intervals of %s are shorter than the bars, so a return spans a whole bar and the intervals between have none; lengthen every", every)
	} else {
		emptyIntervals.Count(task, int64(missing), int64(len(cut)))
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
