package msacd

import (
	"fmt"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Fits the Markov-switching ACD model of Hujer, Vuletic and Kokot (2002). Each regime has its own mean
// equation and shapes, and a hidden Markov chain picks the regime. Regimes are numbered from the shortest
// mean duration to the longest, and p_ji is the probability of going to j from i.
type estimateParams struct {
	// Column holds the durations. The default is adjusted, then duration, then the only numeric column.
	Column string `yaml:"column"`
	// Regimes is the number of regimes.
	Regimes int `yaml:"regimes" min:"1" max:"6"`
	// Variant is r (one mean, and regimes drawn independently), sur (each regime lags its own mean)
	// or ur (all lag the mean weighted by the regimes' probabilities).
	Variant string `yaml:"variant" enum:"r,sur,ur"`
	// Mean is log (ln psi on lagged ln x and ln psi) or linear (psi on lagged x and psi, with no negative weight).
	Mean string `yaml:"mean" enum:"log,linear"`
	// Dist is the distribution of the errors.
	Dist string `yaml:"dist" enum:"exponential,weibull,burr,gengamma"`
	// P is the number of lagged durations (alphas), as in estimate.acd. The paper calls it q.
	P int `yaml:"p" min:"1" max:"5"`
	// Q is the number of lagged means (betas). The paper calls it p.
	Q int `yaml:"q" min:"0" max:"5"`
	// Method is direct (quasi-Newton) or em (the EM algorithm, finished by quasi-Newton).
	Method string `yaml:"method" enum:"direct,em"`
	// Starts is the number of starts for each added regime.
	Starts int `yaml:"starts" min:"1" max:"1000"`
	// MaxSharpness bounds Weibull's gamma, Burr's kappa and the generalized gamma's gamma sqrt(kappa).
	// A regime that reaches it has collapsed onto a few values, and any other optimum is preferred.
	// So has one with four fifths of its probability on one value of the column duration.
	MaxSharpness float64 `yaml:"max_sharpness" min:"2" max:"200"`
	// MinBeta is the least beta of a log mean with q = 1; the greatest is 1. Below zero, a regime
	// whose alpha is small can fit noise with a mean that alternates.
	MinBeta float64 `yaml:"min_beta" min:"-1" max:"0"`
	// Train is the part that is fitted: a share below 1 or a number of rows. 0 fits all,
	// unless the input has a constant column train, which then gives it.
	Train float64 `yaml:"train" min:"0"`
	// Horizons are the steps ahead to forecast, from every row after train, or else from the last row.
	Horizons []int `yaml:"horizons" min:"1" max:"1000"`
}

func init() {
	stage.Register(stage.Def[estimateParams]{
		Info: stage.Info{
			Name: "estimate.msacd", Summary: "Fit a Markov-switching ACD model to durations.", By: []string{"symbol"},
			Inputs: []stage.Port{{Name: "durations", Doc: "One row a duration, in order of time."}},
			Outputs: []stage.Port{
				{Name: "estimates", Doc: "name, value, se, robust_se, converged, note."},
				{Name: "summary", Doc: "loglik, n, parameters, aic, bic, converged, and lag_parameters (p + q + the free transition probabilities)."},
				{Name: "fitted", Doc: fit.FittedPort.Doc + " For each regime j, its probability given the earlier rows (predicted_j), " +
					"this row too (filtered_j) and all rows (smoothed_j)."},
				fit.ForecastsPort, fit.DensityPort,
				{Name: "regimes", Doc: "regime, its ergodic probability, expected spell in durations, average conditional mean, and next_j for each regime j."},
			},
		},
		Defaults: estimateParams{
			Regimes: 2, Variant: "sur", Mean: "log", Dist: "burr", P: 1, Q: 1,
			Method: "direct", Starts: 12, MaxSharpness: 20, Horizons: []int{1},
		},
		Check: checkEstimate,
		Run:   runEstimate,
	})
}

func (p estimateParams) model() Model {
	return Model{Regimes: p.Regimes, Variant: Variant(p.Variant), Linear: p.Mean == "linear", Dist: p.Dist, P: p.P, Q: p.Q}
}

func checkEstimate(p estimateParams) error {
	if err := p.model().check(); err != nil {
		return stage.BadParam("variant", "%v", err)
	}
	if p.Method == "em" && p.model().coupled() {
		return stage.BadParam("method", "%v", errCoupledEM)
	}
	return fit.CheckForecasts(p.Train, p.Horizons)
}

func runEstimate(t *stage.Task, p estimateParams) error {
	m := p.model()
	series, err := fit.Durations(t.Input("durations"), p.Column, p.Train, len(m.Names()))
	if err != nil {
		return err
	}
	options := Options{Starts: p.Starts, EM: p.Method == "em", MaxSharpness: p.MaxSharpness, MinBeta: p.MinBeta}
	if measured, err := series.Input.Floats("duration"); err == nil {
		options.Unadjusted = measured[:series.Train]
	}
	r, err := m.Fit(t.Context(), series.Sample(), options)
	if err != nil {
		return err
	}
	filtered, err := r.Filter(series.All)
	if err != nil {
		return err
	}
	forecasts, err := r.Forecast(t.Context(), filtered, p.Horizons)
	if err != nil {
		return err
	}
	if r.PassedSpike && r.Converged {
		t.Warn("a higher likelihood, with a regime collapsed onto a few values, was rejected")
	}
	fit.Report{
		Names: m.Names(), Values: r.Values, SE: r.SE, RobustSE: r.RobustSE, Notes: r.Notes, LogLik: r.LogLik,
		N: series.Train, Parameters: len(r.Values), Converged: r.Converged, Reason: r.Reason,
	}.Emit(t, fit.Int("lag_parameters", m.P+m.Q+m.distinct()*(m.Regimes-1)))
	t.Emit("fitted", series.Fitted(filtered.Mean, filtered.PIT, filtered.LogDensity).
		With(numbered("predicted", filtered.Predicted)...).With(numbered("filtered", filtered.Updated)...).With(numbered("smoothed", filtered.Smoothed)...))
	t.Emit("forecasts", series.Forecasts(p.Horizons, forecasts))
	t.Emit("density", series.Density(filtered.Mean, filtered.residualLaw()))
	for j, regime := range r.Regimes {
		row := table.Of(fit.Int("regime", j+1), fit.Float("ergodic", filtered.filter.chain.ergodic[j]),
			fit.Float("spell", 1/(1-regime.Next[j])), fit.Float("mean", vecmath.Mean(filtered.RegimeMean[j][:series.Train])))
		for to, probability := range regime.Next {
			row = row.With(fit.Float(fmt.Sprint("next_", to+1), probability))
		}
		t.Emit("regimes", row)
	}
	return nil
}

func numbered(prefix string, values [][]float64) []*table.Column {
	columns := make([]*table.Column, len(values))
	for j := range values {
		columns[j] = table.FloatColumn(fmt.Sprint(prefix, "_", j+1), values[j])
	}
	return columns
}
