// Package ljungbox holds the stage that tests a series for autocorrelation.
package ljungbox

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Tests that the first autocorrelations of a series are zero, by the statistic of Ljung and Box.
// The series may be any column, such as a fit's residual or pit. A statistic is missing, with a notice,
// if the series is constant or no longer than the lags.
type params struct {
	// Column holds the series. The default is residual, then adjusted, then duration, then the only numeric column.
	Column string `yaml:"column"`
	// Lags lists how many autocorrelations to test; each gives a row.
	Lags []int `yaml:"lags" min:"1" max:"20000"`
	// Adjust takes the summary's lag_parameters off the degrees of freedom.
	Adjust bool `yaml:"adjust"`
}

func init() {
	stage.Register(stage.Def[params]{
		Info: stage.Info{
			Name: "test.ljung_box", Summary: "Test a series or a fit's residuals for autocorrelation.", By: []string{"symbol", "sample"},
			Inputs: []stage.Port{
				{Name: "fitted", Doc: "A fit's rows, or any series in order of time."},
				{Name: "summary", Doc: "The fit's summary, for adjust.", Optional: true},
			},
			Outputs: []stage.Port{{Name: "test", Doc: "lags, statistic, df, p_value, n."}},
		},
		Defaults: params{Lags: []int{50}},
		Check: func(p params) error {
			if len(p.Lags) == 0 {
				return stage.BadParam("lags", "name at least one")
			}
			return nil
		},
		Run: run,
	})
}

func run(t *stage.Task, p params) error {
	x, err := fit.Values(t.Input("fitted"), p.Column, "residual", "adjusted", "duration")
	if err != nil {
		return err
	}
	spent := 0
	if p.Adjust {
		spent, err = lagParameters(t.Input("summary"))
		if err != nil {
			return err
		}
	}
	acf := stats.ACF(x, slices.Max(p.Lags))
	if fit.Constant(x) {
		vecmath.Fill(acf, math.NaN())
	}
	if doubt := doubtOf(x, acf); doubt != "" {
		t.Warn("%s", doubt)
	}
	if slices.Min(p.Lags) <= spent {
		t.Warn("the model's lag parameters leave no degree of freedom, so there is no p-value; use more lags")
	}
	for _, lags := range p.Lags {
		df := max(lags-spent, 0)
		test := stats.ChiSquare(stats.LjungBoxStatistic(acf[:lags], len(x)), df)
		t.Emit("test", table.Of(fit.Int("lags", lags), fit.Float("statistic", test.Statistic),
			fit.Int("df", df), fit.Float("p_value", test.P), fit.Int("n", len(x))))
	}
	return nil
}

// doubtOf says why the test at the longest lag is missing or unreliable, or is empty.
func doubtOf(x, acf []float64) string {
	switch {
	case len(x) <= len(acf):
		return "the series is no longer than the lags, so there is no Ljung-Box statistic"
	case math.IsNaN(acf[0]):
		return "the series is constant, or its squares are beyond floating point, so there is no Ljung-Box statistic"
	case len(x) < 2*len(acf):
		return "the lags span over half of the series, so the Ljung-Box p-value is unreliable"
	}
	return ""
}

func lagParameters(summary *table.Table) (int, error) {
	if summary == nil {
		return 0, errors.New("adjust needs the fit's summary as an input")
	}
	if summary.Len() != 1 {
		return 0, fmt.Errorf("the summary holds %d fits; name the columns that tell them apart in by", summary.Len())
	}
	counts, err := summary.Ints("lag_parameters")
	if err != nil {
		return 0, fmt.Errorf("adjust: %w", err)
	}
	if counts[0] < 0 {
		return 0, errors.New("adjust: the summary's lag_parameters is missing or negative")
	}
	return int(counts[0]), nil
}
