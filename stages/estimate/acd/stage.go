package acd

import (
	"slices"

	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
)

// Fits an autoregressive conditional duration model by maximum likelihood. A duration is x = psi e,
// with independent errors e of mean one, and h = omega + sum alpha_j s(-j) + sum beta_j h(-j).
// No sign or stationarity is imposed unless positive is set. With exponential errors the fit is a
// quasi-likelihood: read robust_se.
type estimateParams struct {
	// Column holds the durations. The default is adjusted, then duration, then the only numeric column.
	Column string `yaml:"column"`
	// Mean is the mean equation. linear: h = psi, s = x. log1: h = ln psi, s = ln e. log2: h = ln psi,
	// s = e. boxcox: h = ln psi, s = e^delta. power: h = psi^lambda, s = x^lambda.
	Mean string `yaml:"mean" enum:"linear,log1,log2,boxcox,power"`
	// Dist is the distribution of the errors.
	Dist string `yaml:"dist" enum:"exponential,weibull,burr,gengamma"`
	// P is the number of lagged shocks (alphas).
	P int `yaml:"p" min:"1" max:"10"`
	// Q is the number of lagged states (betas).
	Q int `yaml:"q" min:"0" max:"10"`
	// Regressors are columns added to h. A row's values enter that row's mean, so lag
	// whatever is known only when the duration ends.
	Regressors []string `yaml:"regressors"`
	// Startup begins the recursion. mean: the first max(p, q) values of psi are the sample mean.
	// one: they are 1 and stay out of the likelihood, as in Tsay's textbook.
	Startup string `yaml:"startup" enum:"mean,one"`
	// Positive keeps the alphas and betas at or above zero, and omega too under linear and power.
	Positive bool `yaml:"positive"`
	// Fixed holds parameters at given values, such as {kappa: 2}.
	Fixed map[string]float64 `yaml:"fixed"`
	// Train is the part that is fitted: a share below 1 or a number of rows. 0 fits all,
	// unless the input has a constant column train, which then gives it.
	Train float64 `yaml:"train" min:"0"`
	// Horizons are the steps ahead to forecast, from every row after train, or else from the last row.
	Horizons []int `yaml:"horizons" min:"1" max:"1000"`
}

func init() {
	stage.Register(stage.Def[estimateParams]{
		Info: stage.Info{
			Name: "estimate.acd", Summary: "Fit an ACD(p, q) model to durations.", By: []string{"symbol"},
			Inputs: []stage.Port{{Name: "durations", Doc: "One row a duration, in order of time."}},
			Outputs: []stage.Port{
				{Name: "estimates", Doc: "name, value, se, robust_se, converged, note."},
				{Name: "summary", Doc: "loglik, n, parameters, aic, bic, converged, persistence, and lag_parameters (p + q)."},
				fit.FittedPort, fit.ForecastsPort, fit.DensityPort,
			},
		},
		Defaults: estimateParams{Mean: "linear", Dist: "exponential", P: 1, Q: 1, Startup: "mean", Horizons: []int{1}},
		Check:    checkEstimate,
		Run:      runEstimate,
	})
}

func (p estimateParams) model() Model {
	m := Model{Mean: Mean(p.Mean), Dist: p.Dist, P: p.P, Q: p.Q, Startup: Startup(p.Startup), Positive: p.Positive, Fixed: p.Fixed}
	for _, name := range p.Regressors {
		m.Regressors = append(m.Regressors, Regressor{Name: name})
	}
	return m
}

func checkEstimate(p estimateParams) error {
	m := p.model()
	if err := m.check(0); err != nil {
		return stage.BadParam("regressors", "%v", err)
	}
	if err := m.checkFixed(); err != nil {
		return stage.BadParam("fixed", "%v", err)
	}
	return fit.CheckForecasts(p.Train, p.Horizons)
}

func runEstimate(t *stage.Task, p estimateParams) error {
	in, m := t.Input("durations"), p.model()
	series, err := fit.Durations(in, p.Column, p.Train, len(m.Names()))
	if err != nil {
		return err
	}
	for i, name := range p.Regressors {
		if m.Regressors[i].Values, err = in.Floats(name); err != nil {
			return err
		}
	}
	r, err := m.Fit(t.Context(), series.Sample())
	if err != nil {
		return err
	}
	filtered, err := r.Filter(series.All)
	if err != nil {
		return err
	}
	forecasts, err := r.forecast(t.Context(), series.All, filtered.Mean, p.Horizons)
	if err != nil {
		return err
	}
	persistence := r.persistence(series.All, filtered.Mean)
	if persistence >= 1 {
		t.Warn("the persistence is at least one, so the fitted model has no stationary mean")
	}
	if p.Q > 0 && !slices.ContainsFunc(r.Values[1:1+p.P], func(alpha float64) bool { return alpha != 0 }) {
		t.Warn("every alpha is zero, so the betas describe only the start-up")
	}
	fit.Report{
		Names: m.Names(), Values: r.Values, SE: r.SE, RobustSE: r.RobustSE, Notes: r.Notes, LogLik: r.LogLik,
		N: r.N, Parameters: len(r.Values) - len(p.Fixed), Converged: r.Converged, Reason: r.Reason,
	}.Emit(t, fit.Float("persistence", persistence), fit.Int("lag_parameters", p.P+p.Q))
	t.Emit("fitted", series.Fitted(filtered.Mean, filtered.PIT, filtered.LogDensity))
	t.Emit("forecasts", series.Forecasts(p.Horizons, forecasts))
	t.Emit("density", series.Density(filtered.Mean, r.residualLaw()))
	return nil
}
