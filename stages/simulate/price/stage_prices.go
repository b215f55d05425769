package price

import (
	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/market/intraday"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Params of simulate.prices, which draws an efficient log price step by step,
// by Euler's scheme, over full trading days of the New York Stock Exchange from
// 2010-01-04. A year has 252 days, and the price does not move overnight.
type pricesParams struct {
	// Days is the number of trading days.
	Days int `yaml:"days" min:"1" max:"2520"`
	// Step is the time between the path's points. It must divide the day's 6.5 hours.
	Step market.Span `yaml:"step"`

	modelParams  `yaml:",inline"`
	marketParams `yaml:",inline"`
}

const (
	secondsPerDay = 23400
	dayLength     = secondsPerDay * market.Second
)

func init() {
	stage.Register(stage.Def[pricesParams]{
		Info: stage.Info{
			Name:    "simulate.prices",
			Summary: "Draw one efficient price, or several correlated ones, with stochastic volatility and jumps.",
			Outputs: []stage.Port{
				{Name: "path", Doc: "log_price at each day's open and after each step, day after day. With assets, every output has a column symbol."},
				{Name: "sessions", Doc: "date, open, close, and the day's true_variance (without jumps), true_volatility (annualised percent), jumps and jump_variation."},
				{Name: "jumps", Doc: "date, time (the end of its step) and size of each jump in the log price."},
				{Name: "covariance", Doc: "With assets, a row for every ordered pair: date, symbol, other, and the day's true_covariance, true_correlation and true_beta, without jumps."},
			},
			Random:    true,
			Simulates: true,
		},
		Defaults: pricesParams{Days: 60, Step: market.Second, modelParams: modelParams{Model: "MD1", Start: 60}},
		Check: func(p pricesParams) error {
			if p.Step < market.Second/1000 || dayLength%p.Step != 0 {
				return stage.BadParam("step", "must be at least 1ms, and divide 6.5 hours")
			}
			return p.checkAssets()
		},
		Run: runPrices,
	})
}

func (p pricesParams) steps() int { return int(dayLength / p.Step) }

func runPrices(t *stage.Task, p pricesParams) error {
	if p.Assets != nil {
		return runAssets(t, p)
	}
	points := p.steps() + 1
	if err := t.CheckSize(float64(p.Days+1)*float64(points), 1); err != nil {
		return err
	}
	simulator := NewSimulator(p.model(), p.Start, p.steps(), NewRand(t.Seed()))
	logPrice := make([]float64, p.Days*points)
	days := fullDays(p.Days)
	var truths truthColumns
	for d, day := range days {
		if err := t.Context().Err(); err != nil {
			return err
		}
		truths.addDay(simulator.Day(logPrice[d*points:][:points]))
		truths.addJumps(simulator.jumps, day, p.Step)
	}
	t.Emit("path", table.Of(table.FloatColumn("log_price", logPrice)))
	t.Emit("sessions", truths.sessionTable(days))
	t.Emit("jumps", truths.jumpTable())
	t.Omit("covariance", "needs assets")
	return nil
}

// fullDays returns the exchange's first sessions of 6.5 hours from 2010-01-04.
func fullDays(count int) []market.Session {
	calendar := market.NYSE()
	var days []market.Session
	for date := market.DateOf(2010, 1, 4); len(days) < count; date++ {
		if market.NYSEFullDay(date) {
			days = append(days, calendar.Session(date))
		}
	}
	return days
}

// truthColumns gathers what is true of one asset's days.
type truthColumns struct {
	variances, volatilities, jumpVariations []float64
	jumps                                   []int64

	// Of each jump:
	jumpDates, jumpTimes []int64
	jumpSizes            []float64
}

func (c *truthColumns) addDay(truth Truth) {
	c.variances = append(c.variances, truth.Variance)
	c.volatilities = append(c.volatilities, intraday.AnnualPercent(truth.Variance, daysPerYear))
	c.jumps = append(c.jumps, int64(truth.Jumps))
	c.jumpVariations = append(c.jumpVariations, truth.JumpVariation)
}

func (c *truthColumns) addJumps(jumps []jump, day market.Session, step market.Span) {
	for _, j := range jumps {
		c.jumpDates = append(c.jumpDates, int64(day.Date))
		c.jumpTimes = append(c.jumpTimes, day.Open+int64(j.step+1)*int64(step))
		c.jumpSizes = append(c.jumpSizes, j.size)
	}
}

func (c *truthColumns) sessionTable(days []market.Session) *table.Table {
	return ticktable.SessionTable(days, market.NewYork).Without("break_start", "break_end").With(
		table.FloatColumn("true_variance", c.variances),
		table.FloatColumn("true_volatility", c.volatilities),
		table.IntColumn("jumps", c.jumps),
		table.FloatColumn("jump_variation", c.jumpVariations),
	)
}

func (c *truthColumns) jumpTable() *table.Table {
	return table.Of(
		table.DateColumn("date", c.jumpDates),
		table.TimeColumn("time", c.jumpTimes, market.NewYork),
		table.FloatColumn("size", c.jumpSizes),
	)
}
