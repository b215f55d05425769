package spotvol

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/market/dirt"
	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Params of simulate.spotvol_trades, which draws a month of raw trades from each row of
// parameters of Model 5, with the variance constant within five-minute blocks. Trading days
// are weekdays; in New York the NYSE's holidays and half days apply.
type tradesParams struct {
	// Hours are the trading hours, such as "09:30-11:30,13:00-15:00".
	Hours market.Hours `yaml:"hours"`
	// Zone is the IANA zone of the hours.
	Zone string `yaml:"zone"`
	// Price is where each month starts.
	Price float64 `yaml:"price" above:"0" max:"1e6"`
	// Tick is the price grid and the spread.
	Tick float64 `yaml:"tick" min:"1e-6" max:"1000"`
	// Rate is the mean number of trades in a minute.
	Rate float64 `yaml:"rate" min:"0.1" max:"1000"`
	// Informed is the share of the price's variance that comes from the direction of trades.
	Informed float64 `yaml:"informed" min:"0" max:"1"`
	// Dirt is the share of trades that are followed by a zero price or a cancelled print.
	Dirt float64 `yaml:"dirt" min:"0" max:"1"`
}

func init() {
	stage.Register(stage.Def[tradesParams]{
		Info: stage.Info{
			Name:    "simulate.spotvol_trades",
			Summary: "Months of raw trades whose spot variance follows given estimates of Model 5.",
			Inputs:  []stage.Port{{Name: "months", Doc: "month (as 2015-11), phi, mu, sigma, kappa, mu_eta, sigma_eta and b."}},
			Outputs: []stage.Port{{Name: "trades", Doc: "time, price, size, bid, ask and correction."}},
			By:      []string{"symbol"},
			Random:  true, Simulates: true,
		},
		Defaults: tradesParams{Hours: market.NYSE().Hours, Zone: market.NewYork, Price: 200, Tick: 0.01, Rate: 10, Informed: 0.3, Dirt: 0.002},
		Check: func(p tradesParams) error {
			if _, err := market.LoadZone(p.Zone); err != nil {
				return stage.BadParam("zone", "%v", err)
			}
			if !p.Hours.Given() {
				return stage.BadParam("hours", "cannot be auto, as there are no data to take them from")
			}
			return nil
		},
		Run: runTrades,
	})
}

func runTrades(t *stage.Task, p tradesParams) error {
	zone, err := market.LoadZone(p.Zone)
	if err != nil {
		return err
	}
	in := t.Input("months")
	model := Model{Jumps: true, Diurnal: true}
	calendar := market.Calendar{Zone: zone, Hours: p.Hours}
	calendar.NYSEHalfDays = p.Zone == market.NewYork && p.Hours.Equal(market.NYSE().Hours)
	months, err := in.Strings("month")
	if err != nil {
		return err
	}
	const daysPerMonth, columns = 23, 14 // the good trades, their lines, and the output
	minutes := calendar.Session(market.DateOf(2015, time.November, 2)).Length() / 60
	if err := t.CheckSize(float64(len(months))*daysPerMonth*minutes*p.Rate*(1+p.Dirt), columns); err != nil {
		return err
	}
	d := dealer{tick: p.Tick, informed: p.Informed, rate: p.Rate}
	d.mix = dirt.Mix{Rate: p.Dirt, Flaws: []dirt.Flaw{dirt.ZeroPrice, dirt.Corrected}, Step: stampStep}
	for row, month := range months {
		first, err := time.Parse("2006-01", month)
		if err != nil || first.Year() < 1900 || first.Year() > 2200 {
			return fmt.Errorf("row %d: the month is %q; write it as 2015-11, between 1900 and 2200", row+1, month)
		}
		params, err := readParams(in, row, model)
		if err != nil {
			return err
		}
		d.random = rng.New(t.Seed()).Split(month)
		d.logPrice = vecmath.Log1(p.Price)
		if err := d.tradeMonth(t.Context(), monthSessions(calendar, first), model, &params); err != nil {
			return err
		}
		if !(d.logPrice < math.Log(market.MaxPrice/100)) {
			return fmt.Errorf("row %d: the variance is so large that the price leaves the range of prices", row+1)
		}
	}
	printed := dirt.Print(d.lines, d.price, d.size)
	t.Emit("trades", table.Of(table.TimeColumn("time", dirt.Times(d.lines), p.Zone),
		table.FloatColumn("price", printed.Price), table.FloatColumn("size", printed.Size),
		table.FloatColumn("bid", dirt.Copy(d.lines, d.bid)), table.FloatColumn("ask", dirt.Copy(d.lines, d.ask)),
		table.IntColumn("correction", printed.Correction)))
	return nil
}

func readParams(in *table.Table, row int, model Model) (Params, error) {
	var params Params
	for _, a := range model.parameters(nil) {
		values, err := in.Floats(a.name)
		if err != nil {
			return params, err
		}
		if !a.allows(values[row]) {
			return params, fmt.Errorf("row %d: %s is %v, which is outside its range", row+1, a.name, values[row])
		}
		*a.in(&params) = values[row]
	}
	return params, nil
}

func monthSessions(calendar market.Calendar, first time.Time) []market.Session {
	var days []market.Session
	for day := first; day.Month() == first.Month(); day = day.AddDate(0, 0, 1) {
		date := market.DateOf(day.Date())
		open := day.Weekday() != time.Saturday && day.Weekday() != time.Sunday
		if calendar.NYSEHalfDays {
			_, half := market.NYSEEarlyClose(date)
			open = half || market.NYSEFullDay(date)
		}
		if open {
			days = append(days, calendar.Session(date))
		}
	}
	return days
}

func (d *dealer) tradeMonth(ctx context.Context, days []market.Session, model Model, params *Params) error {
	const block = 300.0
	var position, lengths []float64
	var firsts []int
	for _, day := range days {
		firsts = append(firsts, len(position))
		lengths = append(lengths, day.Length())
		for start := 0.0; start < day.Length(); start += block {
			position = append(position, min(1, (start+block)/day.Length()))
		}
	}
	logVariance := simulateBlocks(d.random, model, params, Series{Position: position})
	flaws := d.random.Split("dirt")
	for i, day := range days {
		if err := ctx.Err(); err != nil {
			return err
		}
		first := len(d.time)
		d.tradeDay(day, logVariance[firsts[i]:], block, slices.Max(lengths))
		d.lines = d.mix.AppendDay(d.lines, d.time, market.Rows{From: first, To: len(d.time)}, flaws)
	}
	return nil
}
