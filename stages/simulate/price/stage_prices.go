package price

import (
	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/market/intraday"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Params of simulate.prices, which draws an efficient log price second by second,
// by Euler's scheme, over full trading days of the New York Stock Exchange from
// 2010-01-04. A year has 252 days, and the price does not move overnight.
type pricesParams struct {
	// Model is one of Dong and Tse's (2017, Table 3). MD1 and MD2 are Heston models with a long-run
	// variance of 0.25 and 0.04. MD3 has two variance factors and a U-shaped day. MD4's volatility is
	// deterministic, with MD3's U shape. MD5 is MD1 with a jump of about 2 % every two days.
	Model string `yaml:"model" enum:"MD1,MD2,MD3,MD4,MD5"`
	// Days is the number of trading days.
	Days int `yaml:"days" min:"1" max:"2520"`
	// Start is the first price.
	Start float64 `yaml:"start" above:"0" max:"1e9"`
}

const secondsPerDay = 23400

func init() {
	stage.Register(stage.Def[pricesParams]{
		Info: stage.Info{
			Name:    "simulate.prices",
			Summary: "Draw a second-by-second efficient price with stochastic volatility and jumps.",
			Outputs: []stage.Port{
				{Name: "path", Doc: "log_price at each day's open and after each second, day after day."},
				{Name: "sessions", Doc: "date, open, close, and the day's true_variance (without jumps), true_volatility (annualised percent), jumps and jump_variation."},
			},
			Random:    true,
			Simulates: true,
		},
		Defaults: pricesParams{Model: "MD1", Days: 60, Start: 60},
		Run:      runPrices,
	})
}

func runPrices(t *stage.Task, p pricesParams) error {
	model, _ := Published(p.Model)
	simulator := NewSimulator(model, p.Start, secondsPerDay, NewRand(t.Seed()))
	const points = secondsPerDay + 1
	if err := t.CheckSize(float64(p.Days)*points, 1); err != nil {
		return err
	}
	logPrice := make([]float64, p.Days*points)
	var days []market.Session
	var jumps []int64
	calendar := market.NYSE()
	var variances, volatilities, jumpVariations []float64
	for date := market.DateOf(2010, 1, 4); len(days) < p.Days; date++ {
		if !market.NYSEFullDay(date) {
			continue
		}
		if err := t.Context().Err(); err != nil {
			return err
		}
		truth := simulator.Day(logPrice[len(days)*points:][:points])
		days = append(days, calendar.Session(date))
		variances = append(variances, truth.Variance)
		volatilities = append(volatilities, intraday.AnnualPercent(truth.Variance, daysPerYear))
		jumps = append(jumps, int64(truth.Jumps))
		jumpVariations = append(jumpVariations, truth.JumpVariation)
	}
	t.Emit("path", table.Of(table.FloatColumn("log_price", logPrice)))
	t.Emit("sessions", ticktable.SessionTable(days, market.NewYork).Without("break_start", "break_end").With(
		table.FloatColumn("true_variance", variances), table.FloatColumn("true_volatility", volatilities),
		table.IntColumn("jumps", jumps), table.FloatColumn("jump_variation", jumpVariations)))
	return nil
}
