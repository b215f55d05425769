package spotvol

import (
	"time"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Params of simulate.spotvol, which draws intraday returns whose log variance is an
// Ornstein-Uhlenbeck process, with the components of the paper's six experiments. Time is
// in trading days. Under one seed all six share the diffusions of price and variance.
type simulateParams struct {
	// DGP is the experiment's number. It has the components of the model with that number.
	DGP int `yaml:"dgp" min:"1" max:"6"`
	// Days is the number of trading days.
	Days int `yaml:"days" min:"1" max:"10000"`
	// PerDay is the number of returns in a day.
	PerDay int `yaml:"per_day" min:"1" max:"23400"`
	// K is the number of returns in a block; jumps and announcements come between blocks. It must divide per_day.
	K int `yaml:"k" min:"1"`
	// KappaH is the speed of mean reversion of log variance.
	KappaH float64 `yaml:"kappa_h" above:"0"`
	// MuH is the level of log variance.
	MuH float64 `yaml:"mu_h" min:"-100" max:"100"`
	// SigmaH is the volatility of log variance.
	SigmaH float64 `yaml:"sigma_h" min:"0" max:"100"`
	// Kappa is the probability that a block begins with a jump in log variance.
	Kappa float64 `yaml:"kappa" min:"0" max:"1"`
	// MuEta is the mean of a jump.
	MuEta float64 `yaml:"mu_eta" min:"-100" max:"100"`
	// SigmaEta is the standard deviation of a jump.
	SigmaEta float64 `yaml:"sigma_eta" min:"0" max:"100"`
	// B is the diurnal term at midday. 1 is a flat day.
	B float64 `yaml:"b" min:"0" max:"1"`
	// Rate is the probability that a block begins with an announcement.
	Rate float64 `yaml:"rate" min:"0" max:"1"`
	// Alpha is an announcement's effect on the log variance of its own block.
	Alpha float64 `yaml:"alpha" min:"-100" max:"100"`
	// Beta is the rate, per block, at which that effect decays.
	Beta float64 `yaml:"beta" min:"0"`
	// Lags is the number of blocks, after its own, on which an announcement acts.
	Lags int `yaml:"lags" min:"0" max:"10000"`
}

// Limits on the returns, and on the blocks that announcements act on, counted once for each announcement.
const (
	maxSimulatedReturns = 20_000_000
	maxSimulatedEffects = 1_000_000_000
)

func init() {
	stage.Register(stage.Def[simulateParams]{
		Info: stage.Info{
			Name:    "simulate.spotvol",
			Summary: "Intraday returns with stochastic volatility, volatility jumps, a diurnal term and announcements.",
			Outputs: []stage.Port{
				{Name: "intervals", Doc: "date, time (the end), return and the true log_variance."},
				{Name: "announcements", Doc: "The time of each announcement."},
			},
			Random: true, Simulates: true,
		},
		Defaults: simulateParams{
			DGP: 1, Days: 22, PerDay: 390, K: 5, KappaH: 0.2, MuH: -5, SigmaH: 0.4,
			Kappa: 0.0025, MuEta: 0.8, SigmaEta: 1.2, B: 0.4, Rate: 0.004, Alpha: 0.8, Beta: 0.1, Lags: 5,
		},
		Check: simulateParams.check,
		Run:   runSimulate,
	})
}

func (p simulateParams) check() error {
	switch {
	case p.PerDay%p.K != 0:
		return stage.BadParam("k", "%d does not divide per_day (%d)", p.K, p.PerDay)
	case p.KappaH > float64(p.PerDay):
		return stage.BadParam("kappa_h", "must be at most per_day (%d), or a step overshoots the level", p.PerDay)
	case p.Days*p.PerDay > maxSimulatedReturns:
		return stage.BadParam("days", "gives %d returns; the limit is %d", p.Days*p.PerDay, maxSimulatedReturns)
	}
	model, _ := Numbered(p.DGP) // the tags bound the number
	effects := p.Rate * float64(p.Days*p.PerDay/p.K) * float64(p.Lags+1)
	if model.Announcements && effects > maxSimulatedEffects {
		return stage.BadParam("lags", "gives about %.3g announcement effects; the limit is %d", effects, maxSimulatedEffects)
	}
	return nil
}

func runSimulate(t *stage.Task, p simulateParams) error {
	model, err := Numbered(p.DGP)
	if err != nil {
		return err
	}
	const columns = 7 // four, and the working arrays
	if err := t.CheckSize(float64(p.Days*p.PerDay), columns); err != nil {
		return err
	}
	sample := Process{
		Model: model, KappaH: p.KappaH, MuH: p.MuH, SigmaH: p.SigmaH, Kappa: p.Kappa, MuEta: p.MuEta, SigmaEta: p.SigmaEta,
		B: p.B, NewsRate: p.Rate, Alpha: p.Alpha, Beta: p.Beta, Lags: p.Lags, PerDay: p.PerDay, K: p.K,
	}.Simulate(p.Days, t.Seed())
	if err := t.Context().Err(); err != nil {
		return err
	}

	// The days are weekdays from Monday 2001-01-01, open from 09:30 to 16:00 UTC.
	first := int64(market.DateOf(2001, time.January, 1))
	date := func(i int) int64 { day := int64(i / p.PerDay); return first + day + day/5*2 }
	instant := func(i, steps int) int64 {
		return date(i)*market.Day + int64(market.At(9, 30)) + int64(i%p.PerDay+steps)*390*market.Minute/int64(p.PerDay)
	}
	dates, ends, news := make([]int64, len(sample.Returns)), make([]int64, len(sample.Returns)), make([]int64, len(sample.News))
	for i := range dates {
		dates[i], ends[i] = date(i), instant(i, 1)
	}
	for i, block := range sample.News {
		news[i] = instant(block*p.K, 0)
	}
	t.Emit("intervals", table.Of(table.DateColumn("date", dates), table.TimeColumn("time", ends, "UTC"),
		table.FloatColumn("return", sample.Returns), table.FloatColumn("log_variance", sample.LogVariance)))
	t.Emit("announcements", table.Of(table.TimeColumn("time", news, "UTC")))
	return nil
}
