package acd

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Fits an autoregressive conditional duration model by maximum likelihood. A duration is x = psi e,
// with independent errors e of mean one, and h = omega + sum alpha_j s(-j) + sum beta_j h(-j).
// No sign or stationarity is imposed unless positive is set. With exponential errors the fit is a
// quasi-likelihood: read robust_se.
type estimateParams struct {
	fit.Params `yaml:",inline"`
	// Mean is the mean equation. linear: h = psi, s = x. log1: h = ln psi, s = ln e. log2: h = ln psi,
	// s = e. boxcox: h = ln psi, s = e^delta. power: h = psi^lambda, s = x^lambda. exacd: log2 plus
	// delta_j |e(-j) - 1|. amacd: linear plus nu_j e(-j). bacd: h = psi^delta1, s = e^delta2. tacd: linear,
	// with an omega, alphas and betas for each regime of the last duration.
	Mean string `yaml:"mean" enum:"linear,log1,log2,boxcox,power,exacd,amacd,bacd,tacd"`
	// Thresholds divide the regimes of tacd, in the unit of the series. A duration on one belongs to the lower regime.
	Thresholds []float64 `yaml:"thresholds" above:"0"`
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
	// Restart, if daily, begins the recursion afresh at the sample mean on each date, or else each day of the column time.
	Restart string `yaml:"restart" enum:"none,daily"`
	// Positive keeps the alphas and betas at or above zero, and omega and nu too unless h is a logarithm.
	Positive bool `yaml:"positive"`
	// Fixed holds parameters at given values, such as {kappa: 2}.
	Fixed map[string]float64 `yaml:"fixed"`
	// Starts is the number of starting points that are tried besides the search's own.
	Starts int `yaml:"starts" min:"0" max:"1000"`
}

func init() {
	stage.Register(stage.Def[estimateParams]{
		Info: stage.Info{
			Name: "estimate.acd", Summary: "Fit an ACD(p, q) model to durations.", By: []string{"symbol"},
			Inputs: fit.DurationInputs,
			Outputs: []stage.Port{
				fit.EstimatesPort,
				fit.Also(fit.SummaryPort, "Also persistence, and lag_parameters (the number of weights of lags)."),
				fit.FittedPort, fit.ForecastsPort, fit.DensityPort, fit.RefitsPort,
			},
		},
		Defaults: estimateParams{Params: fit.Defaults(), Mean: "linear", Dist: "exponential", P: 1, Q: 1, Startup: "mean", Restart: "none"},
		Check:    checkEstimate,
		Divide:   func(p estimateParams) *stage.Division { return p.fitter().Division() },
		Run:      func(t *stage.Task, p estimateParams) error { return p.fitter().Run(t) },
	})
}

func (p estimateParams) model() Model {
	m := Model{
		Mean: Mean(p.Mean), Dist: p.Dist, P: p.P, Q: p.Q,
		Startup: Startup(p.Startup), Positive: p.Positive, Fixed: p.Fixed, Starts: p.Starts, Thresholds: p.Thresholds,
	}
	for _, name := range p.Regressors {
		m.Regressors = append(m.Regressors, Regressor{Name: name})
	}
	return m
}

func checkEstimate(p estimateParams) error {
	m := p.model()
	if err := m.checkThresholds(); err != nil {
		return stage.BadParam("thresholds", "%v", err)
	}
	if p.Restart == "daily" && m.Startup == StartAtOne {
		return stage.BadParam("restart", "%v", errRestartAtOne)
	}
	if err := m.check(0); err != nil {
		return stage.BadParam("regressors", "%v", err)
	}
	if err := m.checkFixed(); err != nil {
		return stage.BadParam("fixed", "%v", err)
	}
	return p.Check()
}

func (p estimateParams) fitter() fit.Fitter {
	return fit.Fitter{Params: p.Params, Model: fit.Fixed(stageModel{Model: p.model(), daily: p.Restart == "daily"})}
}

// stageModel is a model whose regressors have only their names, as a [fit.Model].
type stageModel struct {
	Model
	daily bool // it restarts each day
}

func (m stageModel) Layout() fit.Layout {
	layout := fit.Layout{Settings: "mean: " + string(m.Mean)}
	if m.Mean == TACD {
		thresholds := table.FloatColumn("", m.Thresholds).Strings()
		layout.Settings += ", thresholds: [" + strings.Join(thresholds, ", ") + "]"
	}
	for _, z := range m.Regressors {
		layout.Reads = append(layout.Reads, z.Name)
	}
	layout.Resumes = m.P == 1 && m.hasOnePeak() && len(m.Regressors) == 0 // the search has regressors centred
	weights := m.weights()
	for i, p := range m.parameters() {
		term := fit.Term{Name: p.Name, Parameter: p.Name, Fixed: p.Fixed}
		if i < len(weights) {
			term.Parameter = weights[i].parameter
			term.Lag = weights[i].lag
			term.Regime = weights[i].regime
		}
		layout.Terms = append(layout.Terms, term)
	}
	return layout
}

// on returns the model with its regressors and restarts read from a table.
func (m stageModel) on(in *table.Table) (Model, error) {
	model := m.Model
	model.Regressors = nil
	for _, z := range m.Regressors {
		values, err := in.Floats(z.Name)
		if err != nil {
			return Model{}, err
		}
		model.Regressors = append(model.Regressors, Regressor{Name: z.Name, Values: values})
	}
	if !m.daily {
		return model, nil
	}
	var err error
	model.Restarts, err = newDays(in)
	return model, err
}

// newDays returns the rows whose day is not that of the row before.
func newDays(in *table.Table) ([]int, error) {
	column := cmp.Or(in.Find("date"), in.Find("time"))
	if column == nil || column.Name() == "time" && column.Kind() != table.Time {
		return nil, errors.New("a daily restart needs the column date, or a column time with dates and times")
	}
	differs := func(a, b int) bool { return column.Compare(a, b) != 0 }
	if column.Kind() == table.Time {
		wall := market.NewWall(column.Location())
		differs = func(a, b int) bool {
			dayA, _ := wall.Read(column.Ints()[a])
			dayB, _ := wall.Read(column.Ints()[b])
			return dayA != dayB
		}
	}
	var rows []int
	for row := range in.Len() {
		if column.Missing(row) {
			return nil, fmt.Errorf("row %d has no %s, which a daily restart needs", row+1, column.Name())
		}
		if row > 0 && differs(row-1, row) {
			rows = append(rows, row)
		}
	}
	return rows, nil
}

func (m stageModel) Estimate(ctx context.Context, sample fit.Series) (fit.Report, error) {
	model, err := m.on(sample.Input)
	if err != nil {
		return fit.Report{}, err
	}
	model.resume = sample.Last
	r, err := model.Fit(ctx, sample.All)
	if err != nil {
		return fit.Report{}, err
	}
	report := fit.Report{
		Values: r.Values, SE: r.SE, RobustSE: r.RobustSE, Notes: r.Notes,
		LogLik: r.LogLik, N: r.N, Converged: r.Converged, Reason: r.Reason,
	}
	if r.heldByOrigin {
		report.Notices = []string{"positive keeps omega from going below zero, which holds down the coefficient of a regressor that lies far from zero; " +
			"subtract the regressor's mean"}
	}
	return report, nil
}

func (m stageModel) Predict(ctx context.Context, s fit.Series, values []float64, horizons []int) (fit.Prediction, error) {
	model, err := m.on(s.Input)
	if err != nil {
		return fit.Prediction{}, err
	}
	r, err := model.at(values, s.Sample())
	if err != nil {
		return fit.Prediction{}, err
	}
	filtered, err := r.Filter(s.All)
	if err != nil {
		return fit.Prediction{}, err
	}
	forecaster := r.newForecaster(s.All, filtered.Mean, horizons)
	forecasts, err := forecaster.forecasts(ctx)
	if err != nil {
		return fit.Prediction{}, err
	}
	persistence := r.persistence(s.All, filtered.Mean)
	p := fit.Prediction{
		Mean: filtered.Mean, PIT: filtered.PIT, LogDensity: filtered.LogDensity, Forecasts: forecasts,
		Uncounted: s.Train - r.N,
		Law:       r.residualLaw(),
		Summary:   []*table.Column{fit.Float("persistence", persistence), fit.Int("lag_parameters", m.regimes()*(m.width()-1))},
	}
	for _, z := range m.Regressors {
		p.Held = append(p.Held, z.Name)
	}
	if persistence >= 1 {
		p.Notices = append(p.Notices, "the persistence is at least one, so the fitted model has no stationary mean")
	}
	if forecaster.floored {
		p.Notices = append(p.Notices, "the mean turns negative on some of the paths behind the forecasts, and counts as zero there; "+
			"positive: true prevents that")
	}
	if m.Q > 0 && !slices.ContainsFunc(m.split(values).equations, equation.hasShocks) {
		p.Notices = append(p.Notices, "every alpha is zero, so the betas describe only the start-up")
	}
	return p, nil
}
