package tickfile

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Day sums up one symbol's rows of one date.
type Day struct {
	Symbol string
	Date   int64
	Rows   [3]int64 // by kind
	// Kind is what the rest is taken from: trades if the day has any, else bars,
	// else quotes, whose price is their midpoint.
	Kind        Kind
	First, Last market.Clock
	// These are NaN if they are not known.
	Open, Close, Volume float64
}

// Days sums up the data by symbol and date.
func (d *Data) Days() ([]Day, error) {
	type key struct {
		symbol string
		date   int64
	}
	days := map[key]Day{}
	for _, kind := range []Kind{Trades, Bars, Quotes} {
		err := d.Parts(kind, func(part *table.Table) {
			dates := part.Find("date").Ints()
			for _, run := range market.Runs(dates) {
				k := key{part.Find("symbol").Text(0), dates[run.From]}
				day, seen := days[k]
				if !seen {
					day = Day{Symbol: k.symbol, Date: k.date, Kind: kind, Open: math.NaN(), Close: math.NaN(), Volume: math.NaN()}
				}
				if day.Kind == kind {
					day.extend(part.Slice(run.From, run.To))
				}
				day.Rows[kind] += int64(run.Len())
				days[k] = day
			}
		})
		if err != nil {
			return nil, err
		}
	}
	return slices.SortedFunc(maps.Values(days), func(a, b Day) int {
		return cmp.Or(strings.Compare(a.Symbol, b.Symbol), cmp.Compare(a.Date, b.Date))
	}), nil
}

// extend takes in the day's next rows.
func (d *Day) extend(rows *table.Table) {
	stamps := rows.Find("time")
	wall := market.NewWall(stamps.Location())
	if d.Rows[d.Kind] == 0 {
		_, d.First = wall.Read(stamps.Ints()[0])
	}
	_, d.Last = wall.Read(stamps.Ints()[rows.Len()-1])
	names := [...][2]string{Trades: {"price", "price"}, Quotes: {"bid", "ask"}, Bars: {"open", "close"}}[d.Kind]
	opens, closes := rows.Find(names[0]).Floats(), rows.Find(names[1]).Floats()
	for row, open := range opens {
		last := closes[row]
		if d.Kind == Quotes {
			if !(open > 0 && last > 0) {
				continue
			}
			open = midpoint(open, last)
			last = open
		}
		if d.Close = last; math.IsNaN(d.Open) {
			d.Open = open
		}
	}
	if sizes := cmp.Or(rows.Find("size"), rows.Find("volume")); sizes != nil {
		for _, size := range sizes.Floats() {
			if math.IsNaN(d.Volume) {
				d.Volume = size
			} else if !math.IsNaN(size) {
				d.Volume += size
			}
		}
	}
}

// midpoint is exact in decimals, unless the prices are finer than the market's units.
func midpoint(bid, ask float64) float64 {
	if market.Price(market.Units(bid)) != bid || market.Price(market.Units(ask)) != ask {
		return (bid + ask) / 2
	}
	return market.Mid(bid, ask)
}
