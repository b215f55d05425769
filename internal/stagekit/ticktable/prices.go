package ticktable

import (
	"fmt"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// The values of the parameter price.
const (
	AutoPrice  = "auto"
	TradePrice = "trade"
	MidPrice   = "mid"
	ClosePrice = "close"
)

// PriceParams say which price a stage follows.
type PriceParams struct {
	// Price is the price that is followed: that of trades, the mid-quote, or the bars' close, with each day's
	// first open before it. auto takes the first of these that the data have.
	Price string `yaml:"price" enum:"auto,trade,mid,close"`
}

// DefaultPrice follows whatever price there is.
var DefaultPrice = PriceParams{Price: AutoPrice}

// Inputs are one symbol's tables. Any may be nil. Quotes or bars may stand in the place of
// Trades, as they do when a spec gives a stage a single table.
type Inputs struct {
	Trades, Quotes, Bars, Sessions *table.Table
}

// InputsOf returns the tables on a task's Ports.
func InputsOf(task *stage.Task) Inputs {
	return Inputs{
		Trades:   task.Input("trades"),
		Quotes:   task.Input("quotes"),
		Bars:     task.Input("bars"),
		Sessions: task.Input("sessions"),
	}
}

// Rows returns the table that holds a kind of price, or nil.
func (in Inputs) Rows(price string) *table.Table {
	hasRows := func(rows *table.Table) bool { return rows != nil && rows.Len() > 0 }
	switch {
	case price == MidPrice && hasRows(in.Quotes):
		return in.Quotes
	case price == ClosePrice && hasRows(in.Bars):
		return in.Bars
	case !hasRows(in.Trades):
		return nil
	}
	hasMid := in.Trades.Has("bid", "ask")
	hasClose := in.Trades.Has("close")
	hasTrade := in.Trades.Has("price") || !hasMid && !hasClose // with no price at all, reading names the column
	if price == TradePrice && hasTrade || price == MidPrice && hasMid || price == ClosePrice && hasClose {
		return in.Trades
	}
	return nil
}

// rowsOf names the rows that hold each kind of price.
var rowsOf = map[string]string{AutoPrice: "trades, quotes or bars", TradePrice: "trades", MidPrice: "quotes", ClosePrice: "bars"}

// Choose returns the kind of price to follow, which is never auto. It skips the task if the inputs lack it.
func (p PriceParams) Choose(in Inputs) (string, error) {
	for _, price := range []string{TradePrice, MidPrice, ClosePrice} {
		if (p.Price == price || p.Price == AutoPrice) && in.Rows(price) != nil {
			return price, nil
		}
	}
	return "", stage.Skip("needs %s", rowsOf[p.Price])
}

// Prices is ticks with one price each.
type Prices struct {
	*Ticks
	Values []float64
	// BarLengths holds the seconds that each day's bars last. It is nil unless the prices come from bars.
	BarLengths []float64
}

// Read returns the prices to follow, and says what they leave out.
func (p PriceParams) Read(task *stage.Task, in Inputs) (*Prices, error) {
	price, err := p.Choose(in)
	if err != nil {
		return nil, err
	}
	ticks, err := Read(rowsOf[price], in.Rows(price), in.Sessions)
	if err != nil {
		return nil, err
	}
	if p.Price == AutoPrice {
		warnOfOtherDays(task, in, price, ticks.Days)
	}
	switch price {
	case MidPrice:
		return ticks.midQuotes(task, in.Sessions)
	case ClosePrice:
		return ticks.barPrices(task, in.Sessions)
	}
	values, err := ticks.Table.Floats("price")
	if err != nil {
		return nil, err
	}
	return &Prices{Ticks: ticks, Values: values}, nil
}

// warnOfOtherDays names the days that only a price which was passed over has.
func warnOfOtherDays(task *stage.Task, in Inputs, chosen string, days []Day) {
	for _, other := range []string{MidPrice, ClosePrice} {
		rows := in.Rows(other)
		if rows == nil || rows == in.Rows(chosen) {
			continue
		}
		otherDays, _ := Dates(rows) // the faults of an input that is not used do not matter
		warnOfDaysLeftOut(task, chosen, days, other, otherDays)
	}
}

func warnOfDaysLeftOut(task *stage.Task, chosen string, days []Day, other string, otherDays []Day) {
	text := fmt.Sprintf("days with %s but no %s are left out, unless price is %s", rowsOf[other], rowsOf[chosen], other)
	WarnOfDays(task, text, otherDays, func(d int) bool {
		_, found := FindDay(days, otherDays[d].Date)
		return !found
	})
}

// FindDay returns the position of a date among days, and whether it is there.
func FindDay(days []Day, date int64) (int, bool) {
	return slices.BinarySearchFunc(days, date, func(day Day, date int64) int { return int(day.Date - date) })
}

// UsualMissingMids is the share of a day's rows that may lack a mid-quote without a notice,
// as the trades before the first quote do.
const UsualMissingMids = 0.05

// ValidPrice reports whether a price is positive and at most market.MaxPrice.
func ValidPrice(price float64) bool { return price > 0 && price <= market.MaxPrice }

// Mids returns each quote's midpoint, or NaN where a side has no valid price.
func Mids(bids, asks []float64) []float64 {
	mids := make([]float64, len(bids))
	for i := range mids {
		mids[i] = math.NaN()
		if ValidPrice(bids[i]) && ValidPrice(asks[i]) {
			mids[i] = market.Mid(bids[i], asks[i])
		}
	}
	return mids
}

// midQuotes returns the rows that have both a bid and an ask, with their midpoints.
func (t *Ticks) midQuotes(task *stage.Task, sessions *table.Table) (*Prices, error) {
	bids, err := t.Table.Floats("bid")
	if err != nil {
		return nil, err
	}
	asks, err := t.Table.Floats("ask")
	if err != nil {
		return nil, err
	}
	mids := Mids(bids, asks)
	if !slices.ContainsFunc(mids, math.IsNaN) {
		return &Prices{Ticks: t, Values: mids}, nil
	}
	twoSided := make([]bool, len(mids))
	missing := make([]float64, len(t.Days))
	for d, day := range t.Days {
		for row := day.From; row < day.To; row++ {
			twoSided[row] = !math.IsNaN(mids[row])
			if !twoSided[row] {
				missing[d]++
			}
		}
	}
	kept, err := Read(t.name, t.Table.Filter(twoSided), sessions)
	if err != nil {
		return nil, err
	}
	if kept == nil {
		return nil, stage.Skip("needs quotes with both a bid and an ask")
	}
	WarnOfDays(task, "quotes that lack a bid or an ask are left out", t.Days, func(d int) bool {
		return missing[d] > UsualMissingMids*float64(t.Days[d].Len())
	})
	return &Prices{Ticks: kept, Values: slices.DeleteFunc(mids, math.IsNaN)}, nil
}
