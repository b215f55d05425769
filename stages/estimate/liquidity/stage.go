package liquidity

import (
	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Params of estimate.liquidity, which measures each day's quoted, effective and realized spreads, price impact
// and depth from the trades and quotes of clean. Spreads are full, not half. Crossed quotes, and trades at a
// crossed or missing quote, are left out. A trade with no sign counts only towards quoted spreads and depth.
type params struct {
	// Horizon is the time after a trade at which the mid-quote is read for its realized spread and price impact.
	// A trade whose horizon passes the close, or the start of a break, has neither.
	Horizon market.Span `yaml:"horizon"`
	// Locked says whether locked quotes, and the trades at them, are left out or kept with a quoted spread of 0.
	Locked string `yaml:"locked" enum:"drop,keep"`
	// SameTrades takes every mean over the trades that have a realized spread, so that the day's
	// effective spread is its realized spread plus its price impact.
	SameTrades bool `yaml:"same_trades"`
	// QuoteLag is the quote_lag by which clean matched the trades. It finds the sizes of their quotes, for depth.
	QuoteLag market.Span `yaml:"quote_lag"`
	// PerTrade adds the output trades.
	PerTrade bool `yaml:"per_trade"`
}

func init() {
	stage.Register(stage.Def[params]{
		Info: stage.Info{
			Name:    "estimate.liquidity",
			Summary: "Daily quoted, effective and realized spreads, price impact and depth.",
			Inputs: []stage.Port{
				{Name: "trades", Optional: true, Doc: "time, date, price, and the prevailing bid and ask; where known sign, size, bid_size and ask_size."},
				{Name: "quotes", Optional: true, Doc: "time, date, bid and ask; where known bid_size and ask_size."},
				{Name: "sessions", Optional: true, Doc: "Each date's open and close, as clean gives them. Without it a day runs from its first tick to its last."},
			},
			Outputs: []stage.Port{
				{Name: "daily", Doc: "date, measure, weights, value, and n, the number of trades or quotes in it."},
				{Name: "counts", Doc: "A row a day: trades, and those unmatched, locked, crossed, unsigned and with no_horizon; quotes, and locked_quotes, crossed_quotes and one_sided_quotes."},
				{Name: "trades", Doc: "With per_trade, the input's trades with a column for each measure."},
			},
			By: []string{"symbol"},
		},
		Defaults: params{Horizon: 5 * market.Minute, Locked: "drop"},
		Check: func(p params) error {
			if p.Horizon <= 0 || p.Horizon > market.Day {
				return stage.BadParam("horizon", "must be above 0 and at most 24h")
			}
			return nil
		},
		Run: run,
	})
}

func run(t *stage.Task, p params) error {
	in, err := readInputs(t)
	if err != nil {
		return err
	}
	days := in.days()
	var daily dailyRows
	var perTrade []*table.Table
	tallies := make([]tally, len(days))
	for d, day := range days {
		if err := t.Context().Err(); err != nil {
			return err
		}
		daily.date = day.Date
		grid := in.gridOn(day.Date)
		all := newBook(in.quotes.on(day.Date), grid, p.Locked == "keep")
		if in.trades != nil {
			traded, rows := in.tradesOn(day.Date, grid, all.keepLocked)
			measures := p.measureTrades(traded, all, day.Session, in, &tallies[d])
			daily.addTrades(traded, measures)
			if p.PerTrade {
				perTrade = append(perTrade, withMeasures(rows, measures))
			}
		}
		if in.quotes != nil {
			lifetimes := all.lifetimes(day.Session)
			daily.addQuotes(all, lifetimes)
			tallies[d].countQuotes(all, lifetimes)
		}
	}
	p.warn(t, days, tallies, in)
	t.Emit("daily", daily.table())
	t.Emit("counts", countTable(days, tallies))
	switch {
	case !p.PerTrade:
		t.Omit("trades", "needs per_trade: true")
	case in.trades == nil:
		t.Omit("trades", "needs trades")
	default:
		t.Emit("trades", table.Concat(perTrade...))
	}
	return nil
}

// usualStrangers is the share of trades whose quote may be absent from the quotes, as when clean
// removed it after matching. A larger share means that the trades were matched with another lag.
const usualStrangers = 0.01

// measureTrades completes a day's trades from its quotes, and measures and counts them.
func (p params) measureTrades(traded *trades, all *book, session market.Session, in *inputs, counts *tally) []measure {
	if in.quotes != nil {
		traded.lookAhead(all, session, int64(p.Horizon))
	}
	if in.trades.bidSize == nil && in.quotes != nil && in.quotes.bidSize != nil {
		strangers := traded.findSizes(all, int64(p.QuoteLag))
		counts.otherLag = float64(strangers) > usualStrangers*float64(len(traded.time))
	}
	if counts.otherLag {
		traded.bidSize = missing(len(traded.time))
	}
	counts.countTrades(traded)
	measures := traded.measures()
	if p.SameTrades && traded.later != nil {
		traded.keepHorizons(measures)
	}
	return measures
}

func withMeasures(rows *table.Table, measures []measure) *table.Table {
	for _, m := range measures {
		rows = rows.With(table.FloatColumn(m.name, m.values))
	}
	return rows
}

// dailyRows gathers the output daily.
type dailyRows struct {
	date              int64 // of the rows being added
	dates, counts     []int64
	measures, weights []string
	values            []float64
}

func (r *dailyRows) add(name, weights string, value float64, n int) {
	r.dates = append(r.dates, r.date)
	r.measures = append(r.measures, name)
	r.weights = append(r.weights, weights)
	r.values = append(r.values, value)
	r.counts = append(r.counts, int64(n))
}

func (r *dailyRows) addMeans(measures []measure, weightings ...measure) {
	for _, m := range measures {
		for _, weights := range weightings {
			mean, n := weightedMean(m.values, weights.values)
			r.add(m.name, weights.name, mean, n)
		}
	}
}

func (r *dailyRows) addTrades(t *trades, measures []measure) {
	r.addMeans(measures, t.weightings()...)
	if t.size != nil {
		shares, n := t.net(t.size)
		r.add("signed_volume", "shares", shares, n)
		dollars, n := t.net(t.money())
		r.add("signed_volume", "dollars", dollars, n)
	}
	all := len(t.time)
	r.add("trades", "all", float64(all), all)
	buys := t.count(func(i int) bool { return t.sign[i] > 0 })
	r.add("trades", "buys", float64(buys), buys)
	withHorizon := t.count(t.hasHorizon)
	r.add("trades", "with_horizon", float64(withHorizon), withHorizon)
}

func (r *dailyRows) addQuotes(all *book, lifetimes []float64) {
	measures := all.quotedSpreads()
	if all.bidSize != nil {
		measures = append(measures, all.depth())
	}
	r.addMeans(measures, measure{"time_weighted", lifetimes})
}

func (r *dailyRows) table() *table.Table {
	return table.Of(
		table.DateColumn("date", r.dates),
		table.StringColumn("measure", r.measures),
		table.StringColumn("weights", r.weights),
		table.FloatColumn("value", r.values),
		table.IntColumn("n", r.counts),
	)
}
