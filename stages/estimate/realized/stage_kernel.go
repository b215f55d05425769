package realized

import (
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/market/intraday"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Params of estimate.kernel, the Parzen realized kernel of all of each day's
// tick-to-tick returns. It is robust to noise, but not to jumps.
type kernelParams struct {
	// Form weighs lag h by the Parzen function at h/(H+1) (non_negative), at (h-1)/H (flat_top),
	// or by the latter times n/(n-h) (flat_top_dof). The flat tops can give a negative value, which has a notice and no volatility.
	Form string `yaml:"form" enum:"non_negative,flat_top,flat_top_dof"`
	// Bandwidth is H, the number of lags. 0 chooses it each day as 3.5134 xi^(4/5) n^(3/5), for
	// n returns and the ratio xi^2 of the noise's variance to the day's.
	Bandwidth int `yaml:"bandwidth" min:"0" max:"100000"`
	// NoiseReturns is the mean length of the returns whose mean square, halved, is that noise variance.
	NoiseReturns market.Span `yaml:"noise_returns"`
	// VarianceReturns is the mean length of the returns whose subsampled realized variance is the day's in that ratio.
	VarianceReturns market.Span `yaml:"variance_returns"`

	ticktable.PriceParams `yaml:",inline"`
	ticktable.YearParams  `yaml:",inline"`
}

func init() {
	stage.Register(stage.Def[kernelParams]{
		Info: stage.Info{
			Name:    "estimate.kernel",
			Summary: "Daily variance by the Parzen realized kernel.",
			Inputs:  ticktable.Ports,
			Outputs: []stage.Port{{Name: "daily", Doc: "estimator (RK), date, value, volatility in annualised percent, and bandwidth."}},
			By:      []string{"symbol"},
		},
		Defaults: kernelParams{
			Form: string(NonNegative), NoiseReturns: intraday.NoiseSeconds * market.Second, VarianceReturns: intraday.VarianceSeconds * market.Second,
			PriceParams: ticktable.DefaultPrice, YearParams: ticktable.DefaultYear,
		},
		Run:     runKernel,
		Split:   ticktable.DailyValues[kernelParams],
		Columns: ticktable.Columns[kernelParams],
	})
}

func runKernel(t *stage.Task, p kernelParams) error {
	tape, err := p.Load(t)
	if err != nil {
		return err
	}
	defer tape.Release()
	noiseStride := tape.Stride(p.NoiseReturns.Seconds())
	varianceStride := tape.Stride(p.VarianceReturns.Seconds())
	values := slices.Repeat([]float64{math.NaN()}, len(tape.Days))
	bandwidths := slices.Repeat([]int64{table.MissingInt}, len(tape.Days))
	calculator := Calculator{done: t.Context().Done()}
	for d, day := range tape.Series {
		if day.Instantaneous() {
			continue
		}
		bandwidth := p.Bandwidth
		if bandwidth == 0 {
			bandwidth = calculator.Bandwidth(day.LogPrice, noiseStride, varianceStride)
		}
		values[d] = calculator.Kernel(day.LogPrice, bandwidth, KernelForm(p.Form))
		bandwidths[d] = int64(bandwidth)
		if err := t.Context().Err(); err != nil {
			return err
		}
	}
	tape.WarnOfValues(t, values)
	t.Emit("daily", tape.Daily("RK", values).With(p.Volatility(values), table.IntColumn("bandwidth", bandwidths)))
	return nil
}
