package msaci

import (
	"slices"

	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
)

// dynamics are the parameters that every stage of the model has.
type dynamics struct {
	// Dist is the baseline intensity, by default weibull. burr needs a model of one regime.
	Dist *string `yaml:"dist" enum:"exponential,weibull,burr"`
	// Baseline is another name for dist.
	Baseline *string `yaml:"baseline" enum:"exponential,weibull,burr"`
	// P is the number of lags of the intensity's autoregressive part, with the coefficients beta.
	P int `yaml:"p" min:"0" max:"5"`
	// Q is the number of lags of the innovation, with the coefficients alpha.
	Q int `yaml:"q" min:"1" max:"5"`
	// Regressors are up to eight columns that shift the log intensity of their own row, with the coefficients
	// eta. To forecast, lag whatever is known only when the duration ends.
	Regressors []string `yaml:"regressors"`
	// Covariates is another name for regressors.
	Covariates []string `yaml:"covariates"`
	// Restart names a column, such as date. Wherever its value changes, the recursion and the regimes start afresh.
	Restart string `yaml:"restart"`
}

// estimation are the parameters that both fits have.
type estimation struct {
	fit.Params `yaml:",inline"`
	dynamics   `yaml:",inline"`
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
// named like alpha_lag2, and several regressors like eta_volume.
type aciParams struct {
	estimation `yaml:",inline"`
}

// Params of estimate.msaci, which fits the Markov-switching autoregressive conditional intensity model
// of Li, Nolte and Nolte by stochastic approximation EM, with standard errors by Louis's identity.
// The estimates of regime 1 are alpha1, beta1, w1, a1 and eta1, and its probability of lasting is p11,
// or a logit with c11 and gamma11. The summary's loglik, the forecasts, and each row's mean, pit and
// logdensity have the regimes summed out, by a particle filter.
type msaciParams struct {
	estimation `yaml:",inline"`
	// Regimes is the number of regimes.
	Regimes int `yaml:"regimes" min:"2" max:"6"`
	// TransitionCovariates are up to eight columns on which the move to the next row's regime depends,
	// through a logit. Without any the probabilities are constant.
	TransitionCovariates []string `yaml:"transition_covariates"`
	// Known names a column with the true regimes, counted from 1. The fit is then the complete-data one.
	Known string `yaml:"known"`
	// Labels numbers the hidden regimes: share from the rarest to the commonest, w from the greatest w
	// to the least, start as the starting values had them.
	Labels string `yaml:"labels" enum:"share,w,start"`
	// Starts is how often each of the automatic starts is tried, by default 3. Its other name is tries.
	Starts   *int `yaml:"starts" min:"1" max:"100"`
	Schedule `yaml:",inline"`
}

var defaultDynamics = dynamics{P: 1, Q: 1}

func init() {
	defaults := estimation{Params: fit.Defaults(), dynamics: defaultDynamics, Lags: 20}
	outputs := []stage.Port{
		fit.EstimatesPort,
		fit.Also(fit.SummaryPort, "Also the residual tests and stationarity conditions."),
		fit.Also(fit.FittedPort, "The residual is the integrated intensity in the row's regime. Also regime and, if it is hidden, its probability."),
	}
	regimes := stage.Port{Name: "regimes", Doc: "regime, n and share on the most probable path, and sor."}
	stage.Register(stage.Def[aciParams]{
		Info: stage.Info{
			Name:    "estimate.aci",
			Summary: "Fit the autoregressive conditional intensity model.",
			Inputs:  fit.DurationInputs,
			Outputs: append(slices.Clone(outputs), fit.ForecastsPort, fit.RefitsPort),
			By:      []string{"symbol"},
		},
		Defaults: aciParams{defaults},
		Check: func(p aciParams) error {
			_, err := p.model(1, nil)
			return err
		},
		Divide: func(p aciParams) *stage.Division { return p.fitter().Division() },
		Run:    func(t *stage.Task, p aciParams) error { return p.fitter().Run(t) },
	})
	stage.Register(stage.Def[msaciParams]{
		Info: stage.Info{
			Name:    "estimate.msaci",
			Summary: "Fit the Markov-switching autoregressive conditional intensity model.",
			Inputs:  fit.DurationInputs,
			Outputs: append(slices.Clone(outputs), regimes, fit.ForecastsPort, fit.RefitsPort),
			By:      []string{"symbol"},
			Random:  true,
		},
		Defaults: msaciParams{estimation: defaults, Regimes: 2, Labels: string(ByShare), Schedule: PaperSchedule()},
		Check: func(p msaciParams) error {
			_, err := p.switchingModel()
			return err
		},
		Divide: func(p msaciParams) *stage.Division { return p.fitter().Division() },
		Run:    runMSACI,
	})
}

func (p aciParams) fitter() fit.Fitter {
	model := func(*stage.Task) (fit.Model, error) { return p.model(1, nil) }
	return fit.Fitter{Params: p.Params, Model: model}
}

// runMSACI gives the key window its second meaning, H of the stopping rule, where that can apply.
func runMSACI(t *stage.Task, p msaciParams) error {
	const (
		maxSettle   = 1000
		couldBeRows = 50
	)
	window := p.Sampling.Window
	schedule := &p.Schedule
	if p.Refit == 0 && window > 0 && window <= maxSettle && schedule.Window == PaperSchedule().Window {
		schedule.Window = window
		p.Sampling.Window = 0
		if window >= couldBeRows {
			t.Warn("without refit, a window of at most %d is taken as settle, the iterations of the stopping rule; for a window of rows, add refit", maxSettle)
		}
	}
	return p.fitter().Run(t)
}

func (p msaciParams) fitter() fit.Fitter {
	model := func(t *stage.Task) (fit.Model, error) {
		m, err := p.switchingModel()
		if err != nil {
			return nil, err
		}
		m.options.Seed = t.Seed()
		return m, nil
	}
	return fit.Fitter{Params: p.Params, Model: model}
}

// form checks the parameters that name a model's parts. The fallback is the baseline if none is given.
func (p dynamics) form(m Model, transition []string, fallback Baseline) (form, error) {
	dist, err := fit.Either("dist", p.Dist, "baseline", p.Baseline, string(fallback))
	if err != nil {
		return form{}, err
	}
	if len(p.Regressors) > 0 && len(p.Covariates) > 0 {
		return form{}, stage.BadParam("covariates", "it is another name for regressors; give only regressors")
	}
	m.P, m.Q, m.Baseline = p.P, p.Q, Baseline(dist)
	return newForm(m, slices.Concat(p.Regressors, p.Covariates), transition, p.Restart)
}

// model checks the parameters, and returns the model that they describe.
func (p estimation) model(regimes int, transition []string) (*stageModel, error) {
	f, err := p.form(Model{Regimes: regimes, MinAlpha: p.MinAlpha, MinBeta: p.MinBeta}, transition, Weibull)
	if err != nil {
		return nil, err
	}
	if len(p.Start) > 0 {
		if _, err := f.read(p.Start, 0); err != nil {
			return nil, stage.BadParam("start", "%v", err)
		}
	}
	return &stageModel{form: f, options: Options{Start: p.Start}, testLags: p.Lags}, p.Check()
}

func (p msaciParams) switchingModel() (*stageModel, error) {
	m, err := p.model(p.Regimes, p.TransitionCovariates)
	if err != nil {
		return nil, err
	}
	m.knownColumn = p.Known
	m.options.Labels = Labelling(p.Labels)
	m.options.Schedule = p.Schedule
	var tries *int
	if p.Tries != PaperSchedule().Tries {
		tries = &p.Tries
	}
	m.options.Tries, err = fit.Either("starts", p.Starts, "tries", tries, p.Tries)
	return m, err
}
