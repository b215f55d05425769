package noise

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/market/intraday"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Params of estimate.two_scale, the two-scale realized variance of Zhang, Mykland and Ait-Sahalia (2005). From the
// subsampled realized variance of slow returns it takes the noise that fast returns show. It uses all of each day's ticks.
// A day needs twice as many ticks as a slow return spans, or three times if robust; otherwise its value is missing.
type twoScaleParams struct {
	// Slow is K, the ticks that a slow return spans. 0 chooses it each day as (12 xi^4 n^2)^(1/3), for n returns and
	// the ratio xi^2 of estimate.kernel, but at least five times fast and at most n/4.
	Slow int `yaml:"slow" min:"0" max:"100000000"`
	// Fast is J, the ticks that a fast return spans. The noise must be uncorrelated at that distance. 0 is 1 if slow is given,
	// and otherwise 2m - 1, where the day's returns have autocorrelations above 2/sqrt(n) in size at all lags from 2 to m.
	Fast int `yaml:"fast" min:"0" max:"100000000"`
	// Robust leaves out the returns that hold a jump, as Boudt and Zhang (2015) do. Their threshold is the same all day,
	// so where volatility is far above the day's mean, as at the open, ordinary returns go too.
	Robust bool `yaml:"robust"`
	// Eta is the multiple of a return's variance above which robust takes its square for a jump.
	Eta float64 `yaml:"eta" min:"1" max:"1e6"`

	ticktable.PriceParams `yaml:",inline"`
	ticktable.YearParams  `yaml:",inline"`
}

// mostTruncated is the share of slow returns that the robust estimate may leave out without a notice.
// At the default eta, normal returns lose 0.3 %, and a stock's on an ordinary day 2 to 6 %.
const mostTruncated = 0.1

func init() {
	stage.Register(stage.Def[twoScaleParams]{
		Info: stage.Info{
			Name:    "estimate.two_scale",
			Summary: "Daily variance on two time scales, robust to noise and if asked to jumps.",
			Inputs:  ticktable.Ports,
			Outputs: []stage.Port{{Name: "daily", Doc: "estimator (two_scale or robust_two_scale), date, value, volatility in annualised percent, " +
				"slow, fast, and if robust truncated, the share of slow returns left out."}},
			By: []string{"symbol"},
		},
		Defaults: twoScaleParams{Eta: 9, PriceParams: ticktable.DefaultPrice, YearParams: ticktable.DefaultYear},
		Check: func(p twoScaleParams) error {
			if p.Slow > 0 && p.Slow <= max(p.Fast, 1) {
				return stage.BadParam("slow", "must be above fast, and at least 2")
			}
			return nil
		},
		Run:     runTwoScale,
		Split:   ticktable.DailyValues[twoScaleParams],
		Columns: ticktable.Columns[twoScaleParams],
	})
}

func runTwoScale(t *stage.Task, p twoScaleParams) error {
	tape, err := p.Load(t)
	if err != nil {
		return err
	}
	defer tape.Release()
	values, truncated := missingFloats(tape), missingFloats(tape)
	slows, fasts := missingInts(tape), missingInts(tape)
	err = eachDay(t, tape, func(d int, day intraday.Day) {
		scales := intraday.Scales{Slow: p.Slow, Fast: p.Fast}.Choose(day)
		if p.Robust {
			values[d], truncated[d] = robustTwoScale(day, scales, p.Eta)
		} else {
			values[d] = scales.Variance(day.LogPrice)
		}
		if !math.IsNaN(values[d]) {
			slows[d] = int64(scales.Slow)
			fasts[d] = int64(scales.Fast)
		}
	})
	if err != nil {
		return err
	}
	tape.WarnOfValues(t, values)
	ticktable.WarnOfDays(t, "the robust estimate took over a tenth of the slow returns for jumps, and may be too low; raise eta",
		tape.Days, func(d int) bool { return truncated[d] > mostTruncated })
	columns := []*table.Column{table.IntColumn("slow", slows), table.IntColumn("fast", fasts)}
	estimator := "two_scale"
	if p.Robust {
		estimator = "robust_two_scale"
		columns = append(columns, table.FloatColumn("truncated", truncated))
	}
	t.Emit("daily", tape.Daily(estimator, values).With(p.Volatility(values)).With(columns...))
	return nil
}
