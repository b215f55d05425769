package liquidity

import (
	"slices"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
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
	// QuoteLag is the quote_lag by which clean matched the trades. It finds the sizes of their quotes, for depth. If it is not
	// set, it is whichever of 0, 1ns, 1ms, 1s, 2s and 5s gives most of a day's trades their own bid and ask,
	// with a notice if those leave the sizes in doubt.
	QuoteLag *market.Span `yaml:"quote_lag"`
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
		Split: func(s *stage.Split, _ params) error {
			return ticktable.RowsByDay(s, ticktable.Tally{}, "trades", "quotes")
		},
		Columns: columns,
	})
}

func columns(p params, port string) []string {
	if port == "sessions" || port == "trades" && p.PerTrade {
		return nil
	}
	return []string{"symbol", "time", "date", "price", "size", "sign", "bid", "ask", "bid_size", "ask_size"}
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
		r := rules{grid: in.gridOn(day.Date), keepLocked: p.Locked == "keep"}
		all := in.quotes.on(day.Date)
		if in.trades != nil {
			traded, rows := in.tradesOn(day.Date, r)
			if in.quotes != nil {
				traded.lookAhead(&all, day.Session, int64(p.Horizon))
				tallies[d].lag = p.addSizes(traded, &all)
			}
			tallies[d].countTrades(traded)
			daily.addTrades(traded, p.SameTrades)
			if p.PerTrade {
				perTrade = append(perTrade, withMeasures(rows, traded))
			}
		}
		if in.quotes != nil {
			tallies[d].quotes = r.overTime(&all, day.Session)
			daily.addQuotes(tallies[d].quotes, all.bidSize != nil)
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

// usualLags are those of clean's rules and of the literature.
var usualLags = []int64{0, 1, market.Second / 1000, market.Second, 2 * market.Second, 5 * market.Second}

// lagFit says how well a day's trades fit the lag at which their sizes were looked up.
type lagFit int

const (
	sureLag lagFit = iota
	doubtfulLag
	otherLag // the trades are left without sizes
)

// addSizes gives a day's trades the sizes of their quotes.
func (p params) addSizes(traded *trades, all *quotes) lagFit {
	if traded.bidSize != nil || all.bidSize == nil {
		return sureLag
	}
	lags := usualLags
	if p.QuoteLag != nil {
		lags = []int64{int64(*p.QuoteLag)}
	}
	found := traded.findSizes(all, lags)
	traded.bidSize = found.bid
	traded.askSize = found.ask
	switch {
	case float64(found.strangers) > usualStrangers*float64(len(traded.time)):
		clear(traded.bidSize)
		return otherLag
	case p.QuoteLag == nil && !traded.settles(all, found, slices.Max(usualLags)):
		return doubtfulLag
	}
	return sureLag
}

func withMeasures(rows *table.Table, traded *trades) *table.Table {
	traded.measures(func(m measure) {
		rows = rows.With(table.FloatColumn(m.name, slices.Clone(m.values)))
	})
	return rows
}
