package msmd

import (
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Fits the Markov-switching multifractal duration model of Chen, Diebold and Schorfheide (2013) by
// maximum likelihood. A duration is exponential with intensity lambda times kbar components. Each is
// m0 or 2 - m0, and component k is redrawn with probability 1 - (1 - gamma)^(b^(k - kbar)).
// Estimates lie in m0 [1, 1.99], gamma [1e-6, 0.999] and b [1, 1000]; one on a bound has a note and no
// standard error. The likelihood has many local maxima, and the search returns the highest it finds.
type estimateParams struct {
	// Column holds the durations. The default is adjusted, then duration, then the only numeric column.
	Column string `yaml:"column"`
	// Kbar is the number of components. Each one more doubles the time.
	Kbar int `yaml:"kbar" min:"1" max:"13"`
	// Effort multiplies the number of starting points.
	Effort int `yaml:"effort" min:"1" max:"10"`
	// Train is the part that is fitted: a share below 1 or a number of rows. 0 takes it from
	// the input's column train, and fits all if there is none.
	Train float64 `yaml:"train" min:"0"`
	// Horizons are the steps ahead to forecast, from every row after train, or else from the last row.
	Horizons []int `yaml:"horizons" min:"1" max:"1000"`
	// Components asks for the output of that name, which has kbar rows for each duration.
	Components bool `yaml:"components"`
}

func init() {
	stage.Register(stage.Def[estimateParams]{
		Info: stage.Info{
			Name: "estimate.msmd", Summary: "Fit a Markov-switching multifractal model to durations.", By: []string{"symbol"},
			Inputs: []stage.Port{{Name: "durations", Doc: "One row a duration, in order of time."}},
			Outputs: []stage.Port{
				{Name: "estimates", Doc: "name (m0, lambda, gamma, b), value, se, robust_se, converged, note."},
				{Name: "summary", Doc: "loglik, n, parameters, aic, bic, converged, and White's information-matrix test: white, white_df, white_p."},
				{Name: "fitted", Doc: fit.FittedPort.Doc + " Also intensity, which has seen the duration, and filtered_residual, their product."},
				fit.ForecastsPort,
				renewalsPort,
				{Name: "components", Doc: "index (the row, from 1), component, and its expected value: filtered, smoothed."},
			},
		},
		Defaults: estimateParams{Kbar: 7, Effort: 1, Horizons: []int{1}},
		Check:    func(p estimateParams) error { return fit.CheckForecasts(p.Train, p.Horizons) },
		Run:      runEstimate,
	})
}

func runEstimate(t *stage.Task, p estimateParams) error {
	series, err := fit.Durations(t.Input("durations"), p.Column, p.Train, parameterCount)
	if err != nil {
		return err
	}
	r, err := Fit(t.Context(), series.Sample(), p.Kbar, Options{Effort: p.Effort})
	if err != nil {
		return err
	}
	filtered, err := r.Filter(series.All)
	if err != nil {
		return err
	}
	forecasts, err := r.Forecast(series.All, series.Train, p.Horizons)
	if err != nil {
		return err
	}
	report(r, series.Train).Emit(t, fit.Float("white", r.White.Statistic), fit.Int("white_df", r.White.DF), fit.Float("white_p", r.White.P))
	residuals := make([]float64, len(series.All))
	vecmath.Mul(residuals, series.All, filtered.Intensity)
	t.Emit("fitted", series.Fitted(filtered.Mean, filtered.PIT, filtered.LogDensity).
		With(table.FloatColumn("intensity", filtered.Intensity), table.FloatColumn("filtered_residual", residuals)))
	t.Emit("forecasts", series.Forecasts(p.Horizons, forecasts))
	t.Emit("renewals", renewals(r.Model))
	if !p.Components {
		t.Omit("components", "needs components: true")
		return nil
	}
	return emitComponents(t, r.Model, series.All)
}

func report(r Result, n int) fit.Report {
	out := fit.Report{LogLik: r.MaxLogLik, N: n, Parameters: len(r.Estimates), Converged: r.Converged, Reason: r.Reason}
	for _, e := range r.Estimates {
		out.Names, out.Values, out.Notes = append(out.Names, e.Name), append(out.Values, e.Value), append(out.Notes, e.Note)
		out.SE, out.RobustSE = append(out.SE, e.SE), append(out.RobustSE, e.RobustSE)
	}
	return out
}

var renewalsPort = stage.Port{Name: "renewals", Doc: "component (1 is the slowest) and its renewal probability."}

func renewals(m Model) *table.Table {
	return table.Of(counter("component", m.Kbar), table.FloatColumn("probability", m.Renewals()))
}

func emitComponents(t *stage.Task, m Model, durations []float64) error {
	filtered, smoothed, err := m.Components(durations)
	if err != nil {
		return err
	}
	for j := range m.Kbar {
		for _, chance := range [][]float64{filtered[j], smoothed[j]} {
			vecmath.Affine(chance, chance, 2*(m.M0-1), 2-m.M0)
		}
		t.Emit("components", component(j, table.FloatColumn("filtered", filtered[j]), table.FloatColumn("smoothed", smoothed[j])))
	}
	return nil
}

// component labels the values of component j, counted from 0, with their rows and the component's number.
func component(j int, values ...*table.Column) *table.Table {
	n := values[0].Len()
	return table.Of(counter("index", n), table.IntColumn("component", slices.Repeat([]int64{int64(j + 1)}, n))).With(values...)
}

// counter makes the column 1, ..., n.
func counter(name string, n int) *table.Column {
	values := make([]int64, n)
	for i := range values {
		values[i] = int64(i + 1)
	}
	return table.IntColumn(name, values)
}
