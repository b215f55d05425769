package msaci

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// dynamics are the parameters that every stage of the model has.
type dynamics struct {
	// P is the number of lags of the intensity's autoregressive part, with the coefficients beta.
	P int `yaml:"p" min:"0" max:"5"`
	// Q is the number of lags of the innovation, with the coefficients alpha.
	Q int `yaml:"q" min:"1" max:"5"`
	// Covariates are up to eight columns that shift the log intensity of their own row, with the coefficients eta.
	Covariates []string `yaml:"covariates"`
	// Restart names a column, such as date. Wherever its value changes, the recursion and the regimes start afresh.
	Restart string `yaml:"restart"`
}

// estimation are the parameters that both fits have.
type estimation struct {
	// Column holds the durations. The default is adjusted, then duration, then the only numeric column.
	Column   string `yaml:"column"`
	dynamics `yaml:",inline"`
	// MinAlpha is the least value of alpha when q is 1. Below 0, beta - alpha can exceed 1. The recursion
	// may then never forget its past and the likelihood has spurious peaks, from which a penalty keeps the search.
	MinAlpha float64 `yaml:"min_alpha" min:"-10" max:"0.99"`
	// MinBeta is the least value of beta when p is 1. The greatest is 0.9999. With more lags, beta - alpha must also be stable.
	MinBeta float64 `yaml:"min_beta" min:"-1" max:"0.99"`
	// Start gives starting values under the estimates' names, and needs every w. The others default to
	// alpha 0, beta 0.5, a 1, eta 0 and even odds. Without it the fit tries several starts of its own.
	Start map[string]float64 `yaml:"start"`
	// Lags is the number of lags in the residuals' Ljung-Box test.
	Lags int `yaml:"lags" min:"1" max:"1000"`
}

// Params of estimate.aci, which fits the autoregressive conditional intensity model by maximum likelihood.
// The estimates are alpha, beta, w, the shape a, the Burr baseline's kappa, and eta. Further lags are
// named like alpha_lag2, and several covariates like eta_volume.
type aciParams struct {
	estimation `yaml:",inline"`
	// Baseline is the baseline intensity.
	Baseline string `yaml:"baseline" enum:"exponential,weibull,burr"`
}

// Params of estimate.msaci, which fits the Markov-switching autoregressive conditional intensity model
// of Li, Nolte and Nolte by stochastic approximation EM, with standard errors by Louis's identity.
// The estimates of regime 1 are alpha1, beta1, w1, a1 and eta1, and its probability of lasting is p11,
// or a logit with c11 and gamma11. The summary's loglik has the regimes summed out, by a particle filter.
type msaciParams struct {
	estimation `yaml:",inline"`
	// Regimes is the number of regimes.
	Regimes int `yaml:"regimes" min:"2" max:"6"`
	// Baseline is the baseline intensity.
	Baseline string `yaml:"baseline" enum:"exponential,weibull"`
	// TransitionCovariates are up to eight columns on which the move to the next row's regime depends,
	// through a logit. Without any the probabilities are constant.
	TransitionCovariates []string `yaml:"transition_covariates"`
	// Known names a column with the true regimes, counted from 1. The fit is then the complete-data one.
	Known string `yaml:"known"`
	// Labels numbers the hidden regimes: share from the rarest to the commonest, w from the greatest w
	// to the least, start as the starting values had them.
	Labels   string `yaml:"labels" enum:"share,w,start"`
	Schedule `yaml:",inline"`
}

var (
	defaultDynamics   = dynamics{P: 1, Q: 1}
	defaultEstimation = estimation{dynamics: defaultDynamics, Lags: 20}

	durationsPort = []stage.Port{{Name: "durations", Doc: "One series of positive durations, with any covariates."}}
	fitPorts      = []stage.Port{
		{Name: "estimates", Doc: "name, value, se, converged, note, and the name's parts: parameter and regime."},
		{Name: "summary", Doc: "One row: the likelihoods, residual tests and stationarity conditions."},
		{Name: "fitted", Doc: "The input with regime and residual, the integrated intensity; with hidden regimes, probability too."},
	}
)

func init() {
	stage.Register(stage.Def[aciParams]{
		Info: stage.Info{Name: "estimate.aci", Summary: "Fit the autoregressive conditional intensity model.",
			Inputs: durationsPort, Outputs: fitPorts, By: []string{"symbol"}},
		Defaults: aciParams{estimation: defaultEstimation, Baseline: string(Weibull)},
		Check:    func(p aciParams) error { return p.check(p.model(1, p.Baseline), nil) },
		Run:      runACI,
	})
	stage.Register(stage.Def[msaciParams]{
		Info: stage.Info{Name: "estimate.msaci", Summary: "Fit the Markov-switching autoregressive conditional intensity model.",
			Inputs:  durationsPort,
			Outputs: append(slices.Clone(fitPorts), stage.Port{Name: "regimes", Doc: "regime, n and share on the most probable path, and sor."}),
			By:      []string{"symbol"}, Random: true},
		Defaults: msaciParams{estimation: defaultEstimation, Regimes: 2, Baseline: string(Weibull), Labels: string(ByShare), Schedule: PaperSchedule()},
		Check: func(p msaciParams) error {
			return p.estimation.check(p.model(p.Regimes, p.Baseline), p.TransitionCovariates)
		},
		Run: runMSACI,
	})
}

func (p estimation) model(regimes int, baseline string) Model {
	return Model{Regimes: regimes, P: p.P, Q: p.Q, Baseline: Baseline(baseline), MinAlpha: p.MinAlpha, MinBeta: p.MinBeta}
}

func (p estimation) check(m Model, transition []string) error {
	y, err := p.layout(m, transition)
	if err != nil || len(p.Start) == 0 {
		return err
	}
	if _, err = y.read(p.Start, 0); err != nil {
		return stage.BadParam("start", "%v", err)
	}
	return nil
}

// layout checks a model before there is data.
func (p dynamics) layout(m Model, transition []string) (layout, error) {
	var d Data
	for _, name := range p.Covariates {
		d.Intensity = append(d.Intensity, Covariate{Name: name})
	}
	for _, name := range transition {
		d.Transition = append(d.Transition, Covariate{Name: name})
	}
	if err := m.check(d); err != nil {
		return layout{}, err
	}
	return newLayout(m, d), nil
}

// data reads everything but the durations.
func (p dynamics) data(in *table.Table, transition []string) (d Data, err error) {
	for j, name := range slices.Concat(p.Covariates, transition) {
		c := Covariate{Name: name}
		if c.Values, err = in.Floats(name); err != nil {
			return d, err
		}
		if j < len(p.Covariates) {
			d.Intensity = append(d.Intensity, c)
		} else {
			d.Transition = append(d.Transition, c)
		}
	}
	if p.Restart == "" {
		return d, nil
	}
	column, err := in.Column(p.Restart)
	if err != nil {
		return d, err
	}
	d.Restarts = make([]bool, in.Len())
	for i := 1; i < in.Len(); i++ {
		d.Restarts[i] = column.Compare(i-1, i) != 0
	}
	return d, nil
}

// fit reads the input, runs a fit on it, and emits the outputs that both stages have.
func (p estimation) fit(t *stage.Task, m Model, transition []string, run func(Data) (*Result, error)) (*Result, error) {
	in := t.Input("durations")
	y, err := p.layout(m, transition)
	if err != nil {
		return nil, err
	}
	series, err := fit.Durations(in, p.Column, 0, len(y.shown()))
	if err != nil {
		return nil, err
	}
	d, err := p.data(in, transition)
	if err != nil {
		return nil, err
	}
	d.Durations = series.All
	result, err := run(d)
	if constant := constantError(""); errors.As(err, &constant) {
		return nil, stage.Skip("%v", err)
	}
	if err != nil {
		return nil, err
	}
	emitFit(t, in, m, result, p.Lags)
	return result, nil
}

func runACI(t *stage.Task, p aciParams) error {
	m := p.model(1, p.Baseline)
	_, err := p.fit(t, m, nil, func(d Data) (*Result, error) { return FitComplete(t.Context(), m, d, nil, p.Start) })
	return err
}

func runMSACI(t *stage.Task, p msaciParams) error {
	m := p.model(p.Regimes, p.Baseline)
	result, err := p.fit(t, m, p.TransitionCovariates, func(d Data) (*Result, error) {
		if p.Known == "" {
			return Fit(t.Context(), m, d, Options{Schedule: p.Schedule, Start: p.Start, Labels: Labelling(p.Labels), Seed: t.Seed()})
		}
		regimes, err := readRegimes(t.Input("durations"), p.Known)
		if err != nil {
			return nil, err
		}
		return FitComplete(t.Context(), m, d, regimes, p.Start)
	})
	if err == nil {
		t.Emit("regimes", regimeTable(result, p.Regimes))
	}
	return err
}

func readRegimes(in *table.Table, name string) ([]int, error) {
	values, err := in.Floats(name)
	if err != nil {
		return nil, err
	}
	regimes := make([]int, len(values))
	for i, value := range values {
		if value != math.Trunc(value) || value < 1 || value > maxRegimes {
			return nil, fmt.Errorf("column %s: row %d is %g, but regimes are whole numbers from 1 to %d", name, i+1, value, maxRegimes)
		}
		regimes[i] = int(value)
	}
	return regimes, nil
}
