// Package acf holds the stage that estimates autocorrelations.
package acf

import (
	"errors"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Estimates the autocorrelations of a series. It is demeaned, and every lag is divided by the whole
// sample's sum of squares. Missing values at either end are dropped.
type params struct {
	// Column holds the series. The default is residual, then adjusted, then duration, then the only numeric column.
	Column string `yaml:"column"`
	// Lags is the longest lag. Lags that the series is too short for are left out.
	Lags int `yaml:"lags" min:"1" max:"20000"`
}

func init() {
	stage.Register(stage.Def[params]{
		Info: stage.Info{
			Name: "estimate.acf", Summary: "Estimate autocorrelations and partial autocorrelations.", By: []string{"symbol"},
			Inputs:  []stage.Port{{Name: "series", Doc: "Rows in order of time."}},
			Outputs: []stage.Port{{Name: "acf", Doc: "lag, acf, pacf, and lower and upper, the 95 % band of an independent series."}},
		},
		Defaults: params{Lags: 50},
		Run:      run,
	})
}

func run(t *stage.Task, p params) error {
	x, err := fit.Values(t.Input("series"), p.Column, "residual", "adjusted", "duration")
	if err != nil {
		return err
	}
	if len(x) < 3 {
		return stage.Skip("autocorrelations need at least 3 values, and there are %d", len(x))
	}
	if fit.Constant(x) {
		return stage.Skip("the series is constant, so it has no autocorrelations")
	}
	acf := stats.ACF(x, min(p.Lags, len(x)-1))
	if math.IsNaN(acf[0]) {
		return errors.New("the squares of the values are beyond floating point; rescale them")
	}
	if len(acf) < p.Lags {
		t.Warn("the series is no longer than the lags, so the longest are left out and the last rest on a few pairs")
	}
	lags := make([]int64, len(acf))
	for i := range lags {
		lags[i] = int64(i + 1)
	}
	band := 1.959963984540054 / math.Sqrt(float64(len(x)))
	t.Emit("acf", table.Of(table.IntColumn("lag", lags), table.FloatColumn("acf", acf), table.FloatColumn("pacf", stats.PACF(acf)),
		table.FloatColumn("lower", slices.Repeat([]float64{-band}, len(acf))), table.FloatColumn("upper", slices.Repeat([]float64{band}, len(acf)))))
	return nil
}
