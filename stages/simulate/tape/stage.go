// Package tape registers the stage that turns simulated durations or prices into
// raw trades and quotes, which stand in for data that cannot be shipped.
package tape

import (
	"fmt"
	"math"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Params of simulate.tape, which writes a raw tape with the outputs of read.ticks.
// Each row of its input is a trade. The row's time comes from the column time; or
// from clock (seconds since midnight) with date or day (counted from 1); or from
// duration, laid end to end after a trade at each open; or, given only price, from
// step. With none of these, trades arrive at random for as many days as asked. The
// columns price (the mid-quote), size or volume, spread, and sign or buy_probability
// are used where present and simulated otherwise. Cleaning by the bnhls rules removes the dirt.
type params struct {
	// Symbol names the stock if the input has no such column.
	Symbol string `yaml:"symbol"`
	// Start is the first date. Weekends are passed over unless the market never
	// closes, and in New York so are holidays and half days.
	Start market.Date `yaml:"start"`
	// Zone is the market's IANA time zone.
	Zone string `yaml:"zone"`
	// Hours are the trading hours, such as "09:30-11:30,13:00-15:00". With auto they are 09:30-16:00.
	Hours market.Hours `yaml:"hours"`
	// Days is the number of trading days. Given durations are rescaled to fill them.
	Days int `yaml:"days" min:"0" max:"25000"`
	// MeanDuration is the mean time between random trades. Given durations are rescaled to it, unless days is set.
	MeanDuration market.Span `yaml:"mean_duration"`
	// Step is the time between given prices that have no times. Each day has a price at its open and its close.
	Step market.Span `yaml:"step"`
	// Resolution is the precision of the stamps. No duration is rounded to zero.
	Resolution market.Span `yaml:"resolution"`
	// Diurnal multiplies the durations that start in each of as many equal slices of the day.
	Diurnal []float64 `yaml:"diurnal" above:"0"`
	// Smooth reads the diurnal factors as evenly spaced points from open to close, joined by lines.
	Smooth bool `yaml:"smooth"`

	// Price is where a simulated price starts.
	Price float64 `yaml:"price" above:"0" max:"1e8"`
	// Volatility is a simulated price's yearly volatility, over 252 days with no overnight move.
	Volatility float64 `yaml:"volatility" min:"0" max:"10"`
	// VolatilityShape is the relative volatility at evenly spaced points from open to close.
	VolatilityShape []float64 `yaml:"volatility_shape" above:"0"`
	// VolatilityOfVolatility is the standard deviation of log volatility, an Ornstein-Uhlenbeck process.
	VolatilityOfVolatility float64 `yaml:"volatility_of_volatility" min:"0" max:"3"`
	// HalfLife is that process's half-life in trading days.
	HalfLife float64 `yaml:"half_life" above:"0"`
	// Jumps is the mean number of price jumps a day.
	Jumps float64 `yaml:"jumps" min:"0"`
	// JumpSize is the standard deviation of a jump in the log price.
	JumpSize float64 `yaml:"jump_size" min:"0" max:"1"`

	// TickSize is the grid of prices.
	TickSize float64 `yaml:"tick_size" min:"1e-9" max:"1e6"`
	// Spread is the bid-ask spread, rounded to at least one tick. Buys are at the ask
	// and sells at the bid, except that given prices without quotes are only rounded.
	Spread float64 `yaml:"spread" min:"0" max:"1e6"`
	// MeanSize is the mean of simulated sizes, which are lots of 100.
	MeanSize float64 `yaml:"mean_size" min:"100" max:"1e12"`
	// Quotes adds a quote for each trade.
	Quotes bool `yaml:"quotes"`
	// QuoteLead is how long before its trade a quote is stamped, where there is room.
	QuoteLead market.Span `yaml:"quote_lead"`
	// Signed gives the trades their true sign.
	Signed bool `yaml:"signed"`
	// Bars adds bars of this length, such as 1m.
	Bars market.Span `yaml:"bars"`
	// Dirt is the number of bad or split rows for each good one.
	Dirt float64 `yaml:"dirt" min:"0" max:"0.5"`
}

// Limits on one symbol's random trades and price jumps.
const (
	maxTrades = 100_000_000
	maxJumps  = 1_000_000_000
)

// checkEvery is how many draws a loop makes between looks at its context.
const checkEvery = 1 << 16

func init() {
	stage.Register(stage.Def[params]{
		Info: stage.Info{
			Name:    "simulate.tape",
			Summary: "Turn simulated durations or prices into raw trades, quotes and bars.",
			Inputs: []stage.Port{
				{Name: "events", Optional: true, Doc: "A row a trade, or only the column symbol."},
				{Name: "diurnal", Optional: true, Doc: "The column factor, by symbol, in place of the parameter diurnal."},
			},
			Outputs: []stage.Port{
				{Name: "trades", Doc: "symbol, time, date, price, size, condition, correction and, if signed, sign."},
				{Name: "quotes", Doc: "symbol, time, date, bid, ask, bid_size, ask_size."},
				{Name: "bars", Doc: "symbol, time (the bar's end), date, open, high, low, close, volume."},
			},
			By: []string{"symbol"}, Random: true, Simulates: true,
		},
		Defaults: params{
			Symbol: "SIM", Start: market.Date(market.DateOf(2013, 1, 2)), Zone: market.NewYork,
			Step: market.Minute, Resolution: market.Second / 1000,
			Price: 50, Volatility: 0.25, HalfLife: 20, JumpSize: 0.004,
			TickSize: 0.01, MeanSize: 500, Dirt: 0.01,
		},
		Check: check,
		Run:   run,
	})
}

func check(p params) error {
	if _, err := market.LoadZone(p.Zone); err != nil {
		return stage.BadParam("zone", "%v", err)
	}
	if p.Resolution == 0 || p.Resolution > market.Minute {
		return stage.BadParam("resolution", "must be from 1ns to 1m")
	}
	if p.Step < p.Resolution {
		return stage.BadParam("step", "must be at least the resolution, %v", p.Resolution)
	}
	if p.Start < 0 || p.Start > market.Date(market.DateOf(2150, 1, 1)) {
		return stage.BadParam("start", "must lie between 1970 and 2150")
	}
	return p.checkJumps(max(p.Days, 1))
}

func (p params) checkJumps(days int) error {
	if expected := p.Jumps * float64(days); expected > maxJumps {
		return stage.BadParam("jumps", "gives about %.3g jumps; the limit is %d", expected, maxJumps)
	}
	return nil
}

// checkSize refuses more trades than fit in memory, with their flawed copies and working arrays.
func (p params) checkSize(task *stage.Task, trades float64) error {
	columns := 20.0
	if p.Quotes {
		columns += 10
	}
	return task.CheckSize(trades*(1+p.Dirt), columns)
}

func run(task *stage.Task, p params) error {
	events := task.Input("events")
	if events == nil {
		events = table.Of()
	}
	if err := ticktable.OneSymbol(events, task.Input("diurnal")); err != nil {
		return err
	}
	if events.Has("symbol") && events.Len() > 0 {
		p.Symbol = events.Find("symbol").Text(0)
	} else if symbol, ok := task.Labels().Get("symbol"); ok {
		p.Symbol = symbol
	}
	if in := task.Input("diurnal"); in != nil {
		var err error
		if p.Diurnal, err = positive(in, "factor"); err != nil {
			return fmt.Errorf("diurnal: %w", err)
		}
	}
	if err := p.checkSize(task, float64(events.Len())); err != nil {
		return err
	}
	random := rng.New(task.Seed())
	t := newTape(p)
	if err := t.schedule(task, events, random.Split("times")); err != nil {
		return err
	}
	if len(t.time) == 0 {
		return stage.Skip("needs events")
	}
	if err := p.checkJumps(t.day[len(t.day)-1] + 1); err != nil {
		return err
	}
	if err := t.mark(task.Context(), events, random); err != nil {
		return err
	}
	if err := task.Context().Err(); err != nil {
		return err
	}
	task.Emit("trades", t.trades(random.Split("trade dirt")))
	if p.Quotes {
		task.Emit("quotes", t.quotes(random.Split("quotes")))
	} else {
		task.Omit("quotes", "the simulated tape has no quotes")
	}
	if p.Bars > 0 {
		task.Emit("bars", t.bars())
	} else {
		task.Omit("bars", "the simulated tape has no bars")
	}
	return nil
}

// positive returns a column that must hold positive numbers.
func positive(in *table.Table, name string) ([]float64, error) {
	values, err := in.Floats(name)
	for i, x := range values {
		if !(x > 0) || math.IsInf(x, 0) {
			return nil, fmt.Errorf("row %d of the column %s is %g, but must be positive and finite", i+1, name, x)
		}
	}
	return values, err
}
