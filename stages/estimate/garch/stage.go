package garch

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Fits the variance of returns by the normal quasi-likelihood: v = omega + alpha e(-1)^2 + beta v(-1), where e is the
// return less its mean mu, and v starts at the mean of e^2. No weight is negative, and stationarity is not imposed.
// Forecasts are of the variance on the target's own day. Rows before the first return are left out.
type estimateParams struct {
	fit.Params `yaml:",inline"`
	// Model is garch; gjr, which adds gamma to alpha after a fall; or heavy, which measure also selects.
	Model string `yaml:"model" enum:"garch,gjr,heavy"`
	// Measure is a column of realized variance, which takes the place of e^2. That is the HEAVY model. Its forecasts
	// beyond one day use a second equation, for the measure: omega_measure, alpha_measure and beta_measure.
	Measure string `yaml:"measure"`
	// Mean is constant, which takes the sample mean as mu, or zero.
	Mean string `yaml:"mean" enum:"constant,zero"`
	// Prices says that the column holds prices. The returns are then 100 times the changes of their logarithm.
	Prices bool `yaml:"prices"`
	// Actual is the column that the forecasts are set against, such as a realized variance. The default is the squared return.
	Actual string `yaml:"actual"`
}

func init() {
	stage.Register(stage.Def[estimateParams]{
		Info: stage.Info{
			Name: "estimate.garch", Summary: "Fit a GARCH(1,1), GJR or HEAVY model to returns.", By: []string{"symbol"},
			Inputs: []stage.Port{{Name: "returns", Doc: "One row a return, in order of time."}, fit.DurationInputs[1]},
			Outputs: []stage.Port{
				fit.Also(fit.EstimatesPort, "Both errors are the sandwich, since returns are seldom normal."),
				{Name: "summary", Doc: "loglik (of the returns), n, parameters, aic, bic, converged, persistence; for HEAVY, loglik_measure; " +
					"under refit, fits, failed_fits and unconverged_fits."},
				{Name: "fitted", Doc: "The input with variance, the standardised residual, pit, logdensity, and sample (in, out) under train; for HEAVY, measure_mean."},
				fit.ForecastsPort, fit.RefitsPort,
			},
		},
		Defaults: estimateParams{Params: fit.Defaults(), Model: symmetric, Mean: "constant"},
		Check:    estimateParams.check,
		Divide:   func(p estimateParams) *stage.Division { return p.fitter().Division() },
		Run:      func(t *stage.Task, p estimateParams) error { return p.fitter().Run(t) },
	})
}

func (p estimateParams) check() error {
	switch {
	case p.Model == heavy && p.Measure == "":
		return stage.BadParam("model", "heavy needs measure, a column of realized variance")
	case p.Model == asymmetric && p.Measure != "":
		return stage.BadParam("measure", "it makes the model HEAVY, which has no gamma; leave model out")
	}
	return p.Check()
}

func (p estimateParams) fitter() fit.Fitter {
	m := stageModel{kind: p.Model, measure: p.Measure, hasMean: p.Mean == "constant"}
	if p.Measure != "" {
		m.kind = heavy
	}
	return fit.Fitter{Params: p.Params, Model: fit.Fixed(m), Read: p.read}
}

func (p estimateParams) read(t *stage.Task) (fit.Series, error) {
	in := t.Input("returns")
	if err := fit.CheckOneSeries(in); err != nil {
		return fit.Series{}, err
	}
	if err := fit.CheckOrder(in); err != nil {
		return fit.Series{}, err
	}
	s, err := p.readReturns(in)
	if err != nil {
		return fit.Series{}, err
	}
	s.Outcomes = make([]float64, len(s.All))
	vecmath.Mul(s.Outcomes, s.All, s.All)
	squares := s.Outcomes[s.Unusable:]
	if p.Measure != "" {
		measure, err := readMeasure(in, p.Measure, s.Unusable)
		if err != nil {
			return fit.Series{}, err
		}
		warnOfUnits(t, p.Measure, measure[s.Unusable:], squares)
	}
	if p.Actual != "" {
		s.Outcomes, err = in.Floats(p.Actual)
		if err != nil {
			return fit.Series{}, err
		}
		if p.Actual != p.Measure {
			warnOfUnits(t, p.Actual, s.Outcomes[s.Unusable:], squares)
		}
	}
	return s, nil
}

func (p estimateParams) readReturns(in *table.Table) (fit.Series, error) {
	name, values, err := fit.Choose(in.Without(p.Measure, p.Actual, "train"), p.Column, "return")
	if err != nil {
		return fit.Series{}, err
	}
	s := fit.Series{Input: in, Column: name, All: values, MeanName: "variance"}
	s.Unusable = slices.IndexFunc(values, func(x float64) bool { return !math.IsNaN(x) })
	if s.Unusable < 0 {
		return fit.Series{}, fmt.Errorf("the series is too short: column %s has no values", name)
	}
	for row := s.Unusable; row < len(values); row++ {
		if math.IsNaN(values[row]) || math.IsInf(values[row], 0) {
			return fit.Series{}, fmt.Errorf("column %s: row %d is missing or infinite; drop or fill such rows", name, row+1)
		}
		if p.Prices && values[row] <= 0 {
			return fit.Series{}, fmt.Errorf("column %s: row %d is %g, but a price must be positive", name, row+1, values[row])
		}
	}
	usable := values[s.Unusable:]
	if p.Prices {
		s.Column = "return"
		s.All = fit.Missing(len(values))
		s.Unusable++
		for row := s.Unusable; row < len(values); row++ {
			s.All[row] = 100 * vecmath.Log1(values[row]/values[row-1])
		}
		s.Input = in.With(table.FloatColumn(s.Column, s.All))
	} else if len(usable) >= minReturns && slices.Min(usable) >= 0 && !fit.Constant(usable) {
		return fit.Series{}, fmt.Errorf("column %s is never negative, so it does not hold returns; for prices, set prices: true", name)
	}
	return s, nil
}

// readMeasure checks a realized measure from one row on.
func readMeasure(in *table.Table, name string, from int) ([]float64, error) {
	measure, err := in.Floats(name)
	if err != nil {
		return nil, err
	}
	for row := from; row < len(measure); row++ {
		if !(measure[row] >= 0 && measure[row] <= math.MaxFloat64) {
			return nil, fmt.Errorf("column %s: row %d is missing, infinite or negative; drop or fill such rows", name, row+1)
		}
	}
	return measure, nil
}

// warnOfUnits compares the mean of a column of variances with that of the squared returns.
func warnOfUnits(t *stage.Task, name string, variances, squares []float64) {
	const tolerated = 20 // a realized variance misses the night's
	known := slices.DeleteFunc(slices.Clone(variances), math.IsNaN)
	if ratio := vecmath.Mean(known) / vecmath.Mean(squares); ratio > tolerated || ratio < 1.0/tolerated {
		t.Warn("%s averages %.2g times the squared return, so their units seem to differ; rescale one of them", name, ratio)
	}
}

// minReturns is the shortest sample that is fitted or that starts a recursion.
const minReturns = 30

func checkSample(returns []float64) error {
	if len(returns) < minReturns {
		return fmt.Errorf("the series is too short: %d returns, and the model needs at least %d", len(returns), minReturns)
	}
	if fit.Constant(returns) {
		return errors.New("the returns are constant, so there is nothing to estimate")
	}
	return nil
}
