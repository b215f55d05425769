package intervals

import (
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// priceOfInput translates the parameter from.
var priceOfInput = map[string]string{"auto": ticktable.AutoPrice, "trades": ticktable.TradePrice, "bars": ticktable.ClosePrice}

// wanted returns the kind of price that the parameters ask for, which may be auto.
func (p params) wanted() string {
	if p.Price == ticktable.AutoPrice {
		return priceOfInput[p.From]
	}
	return p.Price
}

// choose returns the kind of price to follow.
func (p params) choose(in ticktable.Inputs) (string, error) {
	wanted := p.wanted()
	if wanted == ticktable.AutoPrice && countDays(in.Rows(ticktable.ClosePrice)) > countDays(in.Rows(ticktable.TradePrice)) {
		wanted = ticktable.ClosePrice
	}
	return ticktable.PriceParams{Price: wanted}.Choose(in)
}

func countDays(rows *table.Table) int {
	if rows == nil {
		return 0
	}
	days, _ := ticktable.Dates(rows) // Read reports the faults of the input that is chosen
	return max(1, len(days))
}

// readTicks reads the rows that hold a kind of price.
func readTicks(task *stage.Task, in ticktable.Inputs, price string) (*ticks, error) {
	switch price {
	case ticktable.MidPrice:
		mids, err := ticktable.PriceParams{Price: price}.Read(task, in)
		if err != nil {
			return nil, err
		}
		return &ticks{Ticks: mids.Ticks, close: mids.Values}, nil
	case ticktable.ClosePrice:
		bars, err := readColumns("bars", in.Rows(price), in.Sessions, "close", "volume")
		if err != nil {
			return nil, err
		}
		bars.open = known(bars.Table, "open")
		bars.barLength = max(ticktable.ShortestGap(bars.Times), 1)
		return bars, nil
	}
	trades, err := readColumns("trades", in.Rows(price), in.Sessions, "price", "size")
	if err != nil {
		return nil, err
	}
	trades.sign = known(trades.Table, "sign")
	return trades, nil
}

func readColumns(port string, rows, sessions *table.Table, priceName, sizeName string) (*ticks, error) {
	days, err := ticktable.Read(port, rows, sessions)
	if err != nil {
		return nil, err
	}
	prices, err := rows.Floats(priceName)
	if err != nil {
		return nil, err
	}
	return &ticks{Ticks: days, close: prices, size: known(rows, sizeName)}, days.CheckPrices(priceName, prices)
}

// known returns a numeric column, or nil if it is absent or has no value.
func known(in *table.Table, name string) []float64 {
	values, err := in.Floats(name)
	if err != nil || !slices.ContainsFunc(values, func(x float64) bool { return !math.IsNaN(x) }) {
		return nil
	}
	return values
}
