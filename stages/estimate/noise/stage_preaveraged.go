package noise

import (
	"github.com/tickpaper/tickpaper/internal/market/intraday"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Params of estimate.preaveraged, the pre-averaged variance of Christensen, Kinnebrock and Podolskij (2010), less its bias.
// It uses all of each day's ticks, and is robust to noise, but not to jumps. A day has a missing value unless its
// window holds at least three returns and fits into it twice.
type preaveragedParams struct {
	// Theta makes the window floor(theta sqrt(n)) on a day of n returns. A longer window is safer against
	// dependent noise, and less precise; 0.8 is common. 0 chooses it each day as 4.777 xi, for the ratio xi^2 of
	// estimate.kernel, with a window of at least ten times estimate.two_scale's fast and at most n/4.
	Theta float64 `yaml:"theta" min:"0" max:"1000"`

	ticktable.PriceParams `yaml:",inline"`
	ticktable.YearParams  `yaml:",inline"`
}

func init() {
	stage.Register(stage.Def[preaveragedParams]{
		Info: stage.Info{
			Name:    "estimate.preaveraged",
			Summary: "Daily variance from pre-averaged returns, robust to noise.",
			Inputs:  ticktable.Ports,
			Outputs: []stage.Port{{Name: "daily", Doc: "estimator (preaveraged), date, value, volatility in annualised percent, and window."}},
			By:      []string{"symbol"},
		},
		Defaults: preaveragedParams{PriceParams: ticktable.DefaultPrice, YearParams: ticktable.DefaultYear},
		Run:      runPreaveraged,
		Split:    ticktable.DailyValues[preaveragedParams],
		Columns:  ticktable.Columns[preaveragedParams],
	})
}

func runPreaveraged(t *stage.Task, p preaveragedParams) error {
	tape, err := p.Load(t)
	if err != nil {
		return err
	}
	defer tape.Release()
	values := missingFloats(tape)
	windows := missingInts(tape)
	err = eachDay(t, tape, func(d int, day intraday.Day) {
		scheme := intraday.NewPreaveraging(len(day.LogPrice)-1, p.Theta)
		if p.Theta == 0 {
			scheme = intraday.ChoosePreaveraging(day)
		}
		values[d] = scheme.Variance(day.LogPrice)
		windows[d] = int64(scheme.K)
	})
	if err != nil {
		return err
	}
	tape.WarnOfValues(t, values)
	t.Emit("daily", tape.Daily("preaveraged", values).With(p.Volatility(values), table.IntColumn("window", windows)))
	return nil
}
