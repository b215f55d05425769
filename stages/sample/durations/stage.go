// Package durations registers the stage that turns ticks into trade, price and
// volume durations.
package durations

import (
	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

const (
	tradeEvent  = "trade"
	priceEvent  = "price"
	volumeEvent = "volume"
)

// Params of sample.durations, which measures the times between events. A day's
// first tick starts its first duration, the unfinished one at its end is left out,
// and none spans a night or a break. Price and volume events need one of
// threshold, target and count.
type params struct {
	// Event is what ends a duration: a trade, a price that has moved by the
	// threshold since the last event, or a volume that has added up to it.
	Event string `yaml:"event" enum:"trade,price,volume"`
	// Price is the price that is followed: that of trades, the mid-quote, or for price events the bars' close.
	// auto takes the first of these that the data have.
	Price string `yaml:"price" enum:"auto,trade,mid,close"`
	// Scale says whether a price threshold is a change in the log price or in its level.
	Scale string `yaml:"scale" enum:"log,level"`
	// Threshold is a fixed price move, or volume.
	Threshold float64 `yaml:"threshold" min:"0"`
	// Target searches for the threshold whose mean duration is closest to this, such as 5m.
	Target market.Span `yaml:"target"`
	// Count searches for the threshold that gives this many durations a day.
	Count int `yaml:"count" min:"0" max:"100000000"`
	// Search finds a threshold for each day, or one for the whole sample.
	Search string `yaml:"search" enum:"daily,overall"`
	// Zeros says whether ticks that share a stamp are one event, or give durations of zero.
	Zeros string `yaml:"zeros" enum:"merge,keep"`
}

func init() {
	stage.Register(stage.Def[params]{
		Info: stage.Info{
			Name:    "sample.durations",
			Summary: "Measure trade, price or volume durations.",
			Inputs: []stage.Port{
				{Name: "trades", Optional: true, Doc: "Cleaned trades."},
				{Name: "quotes", Optional: true, Doc: "Cleaned quotes, for mid-quote events and spreads."},
				{Name: "bars", Optional: true, Doc: "Cleaned bars, for events in their closes."},
				{Name: "sessions", Optional: true, Doc: "Trading days, for their breaks."},
			},
			Outputs: []stage.Port{
				{Name: "durations", Doc: "date; time and clock at the end; start (its clock); duration in seconds; price; return (in logs); " +
					"where known volume, trades, sign (of the last trade), bid, ask and spread at the end, mean_spread and threshold."},
				{Name: "thresholds", Doc: "A row a day: date, threshold, events, mean_duration."},
				{Name: "sessions", Doc: "The input of that name, for the stages that follow."},
			},
			By: []string{"symbol"},
		},
		Defaults: params{Event: tradeEvent, Price: ticktable.AutoPrice, Scale: "log", Search: "daily", Zeros: "merge"},
		Check:    check,
		Run:      run,
		Split:    split,
		Columns:  columns,
	})
}

func split(s *stage.Split, p params) error {
	if p.Search == "overall" && p.Threshold == 0 && p.Event != tradeEvent {
		return stage.ErrWhole
	}
	return ticktable.RowsByDay(s, splitOrders, "trades", "quotes")
}

func columns(_ params, port string) []string {
	if port == "sessions" {
		return nil
	}
	return []string{"symbol", "time", "date", "clock", "price", "size", "trades", "sign", "bid", "ask", "open", "close"}
}

func check(p params) error {
	given := 0
	for _, set := range []bool{p.Threshold > 0, p.Target > 0, p.Count > 0} {
		if set {
			given++
		}
	}
	switch {
	case p.Event == tradeEvent && given > 0:
		return stage.BadParam("event", "trade durations take no threshold, target or count; set event to price or volume")
	case p.Event != tradeEvent && given != 1:
		return stage.BadParam("event", "%s durations need exactly one of threshold, target and count", p.Event)
	case p.Event != priceEvent && p.Price == ticktable.ClosePrice:
		return stage.BadParam("price", "bars have no %s durations; set event to price", p.Event)
	case p.Event != volumeEvent && p.Scale == "level" && p.Threshold > market.MaxPrice:
		return stage.BadParam("threshold", "must be at most %g", market.MaxPrice)
	}
	return nil
}

// follow returns the ticks among which events are sought, and their prices.
func (p params) follow(trades, quotes *ticks) (*ticks, []float64, error) {
	switch {
	case p.Price == ticktable.MidPrice && p.Event == priceEvent && quotes.hasQuotes():
		return quotes, quotes.mids(), nil
	case p.Price == ticktable.MidPrice && !trades.hasQuotes() && !quotes.hasQuotes():
		return nil, nil, stage.Skip("needs quotes")
	case trades == nil:
		return nil, nil, stage.Skip("needs trades")
	case p.Event == volumeEvent && trades.size == nil:
		return nil, nil, stage.Skip("needs volume")
	case p.Price == ticktable.MidPrice && !trades.hasQuotes():
		return nil, nil, stage.Skip("needs trades that are matched to quotes")
	case p.Price == ticktable.MidPrice:
		return trades, trades.mids(), nil
	}
	_, err := trades.Table.Floats("price")
	return trades, trades.price, err
}

// choosePrice settles auto. Only price events can do without trades.
func (p params) choosePrice(task *stage.Task) (string, error) {
	switch {
	case p.Price != ticktable.AutoPrice:
		return p.Price, nil
	case p.Event != priceEvent:
		return ticktable.TradePrice, nil
	}
	return ticktable.DefaultPrice.Choose(ticktable.InputsOf(task))
}

// read returns the trades and quotes. With the price close, the bars stand for the trades.
func (p params) read(task *stage.Task) (trades, quotes *ticks, err error) {
	quotes, err = readTicks(task, "quotes")
	if err != nil {
		return nil, nil, err
	}
	if p.Price == ticktable.ClosePrice {
		trades, err = readBars(task)
	} else {
		trades, err = readTicks(task, "trades")
	}
	return trades, quotes, err
}

func run(task *stage.Task, p params) (err error) {
	p.Price, err = p.choosePrice(task)
	if err != nil {
		return err
	}
	trades, quotes, err := p.read(task)
	if err != nil {
		return err
	}
	source, price, err := p.follow(trades, quotes)
	if err != nil {
		return err
	}
	source.warnOfMissingPrices(task, price, p.Price == ticktable.MidPrice)
	source.warnOfPauses(task)
	found, daily, err := newFinder(task, p, source, price).find(task)
	if err != nil {
		return err
	}
	if len(found.end) == 0 {
		return stage.Skip("no day has a complete %s duration", p.Event)
	}
	out := found.table(price)
	warnOfSplitOrders(task, out.Find("duration").Floats())
	if trades != nil && p.Price != ticktable.ClosePrice {
		out = out.With(found.tradeMarks(trades)...)
	}
	if source.hasQuotes() {
		out = out.With(found.quoteMarks(source)...)
	} else if quotes.hasQuotes() {
		out = out.With(found.quoteMarks(quotes)...)
	}
	if p.Event != tradeEvent {
		out = out.With(table.FloatColumn("threshold", found.threshold))
	}
	task.Emit("durations", ticktable.Label(out, source.Table))
	task.Emit("thresholds", ticktable.Label(daily, source.Table))
	if in := task.Input("sessions"); in != nil {
		task.Emit("sessions", in)
	} else {
		task.Omit("sessions", "no sessions were given")
	}
	return nil
}
