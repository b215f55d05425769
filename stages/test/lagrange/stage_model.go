package lagrange

import (
	"fmt"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// linear is the settings of the estimates that can be tested.
const linear = "mean: linear"

// inSample returns the rows that were fitted.
func inSample(fitted *table.Table) *table.Table {
	sample := fitted.Find("sample")
	if sample == nil {
		return fitted
	}
	keep := make([]bool, fitted.Len())
	for row := range keep {
		keep[row] = sample.Text(row) != "out"
	}
	return fitted.Filter(keep)
}

// readModel rebuilds a fit from its outputs.
func readModel(fitted, estimates *table.Table) (acd, error) {
	values, err := readValues(estimates)
	if err != nil {
		return acd{}, err
	}
	if fitted.Len() == 0 {
		return acd{}, stage.Skip("needs the rows that were fitted")
	}
	m := acd{p: fit.Count(estimates, "alpha%d")}
	m.x, m.psi, err = readDurations(fitted)
	if err != nil {
		return acd{}, err
	}
	take := func(name string) float64 {
		value := values[name]
		delete(values, name)
		return value
	}
	e := equation{omega: take("omega")}
	for j := range m.p {
		e.alpha = append(e.alpha, take(fmt.Sprint("alpha", j+1)))
	}
	for j := range fit.Count(estimates, "beta%d") {
		m.beta = append(m.beta, take(fmt.Sprint("beta", j+1)))
	}
	for _, column := range fitted.Columns() {
		_, isEstimated := values[column.Name()]
		if isEstimated && column.Kind().Numeric() && !column.Constant() { // a matrix axis may be named like a shape
			m.regressors = append(m.regressors, column.Floats())
			e.slopes = append(e.slopes, take(column.Name()))
		}
	}
	m.startUp, err = m.findStartUp(e)
	return m, err
}

// readValues returns the estimates of one linear ACD model by name.
func readValues(estimates *table.Table) (map[string]float64, error) {
	if settings := estimates.Find("settings"); settings != nil && settings.Len() > 0 && settings.Text(0) != linear {
		return nil, stage.Skip("needs a fit by estimate.acd with %s", linear)
	}
	names, err := estimates.Strings("name")
	if err != nil {
		return nil, fmt.Errorf("estimates: %w", err)
	}
	if !slices.Contains(names, "omega") || !slices.Contains(names, "alpha1") {
		return nil, stage.Skip("needs the estimates of an ACD model, with omega and alpha1")
	}
	layout := fit.Layout{Settings: linear}
	for _, name := range names {
		layout.Terms = append(layout.Terms, fit.Term{Name: name})
	}
	inOrder, err := fit.ReadEstimates(estimates, layout)
	if err != nil {
		return nil, err
	}
	values := map[string]float64{}
	for i, name := range names {
		values[name] = inOrder[i]
	}
	return values, nil
}

// readDurations takes the durations from the means and residuals, whichever column was fitted.
func readDurations(fitted *table.Table) (x, psi []float64, err error) {
	if err := fit.CheckOneSeries(fitted); err != nil {
		return nil, nil, err
	}
	psi, err = fitted.Floats("mean")
	if err != nil {
		return nil, nil, err
	}
	residuals, err := fitted.Floats("residual")
	if err != nil {
		return nil, nil, err
	}
	x = make([]float64, len(psi))
	vecmath.Mul(x, psi, residuals)
	if err := stats.CheckPositive(x); err != nil {
		return nil, nil, fmt.Errorf("mean times residual: %w", err)
	}
	return x, psi, nil
}

// equation holds the weights that the tests need only to check their input.
type equation struct {
	omega         float64
	alpha, slopes []float64
}

// findStartUp marks the leading rows, and those at which the recursion restarts from the same psi.
// It refuses any other row whose psi does not follow from the estimates.
func (m acd) findStartUp(e equation) ([]bool, error) {
	const tolerance = 1e-6
	startUp := make([]bool, len(m.x))
	for i, psi := range m.psi {
		startUp[i] = i < max(m.p, len(m.beta)) || psi == m.psi[0]
		if startUp[i] {
			continue
		}
		want := e.omega
		for j, alpha := range e.alpha {
			want += alpha * m.x[i-1-j]
		}
		for j, beta := range m.beta {
			want += beta * m.psi[i-1-j]
		}
		for k, slope := range e.slopes {
			want += slope * m.regressors[k][i]
		}
		if !(math.Abs(psi-want) <= tolerance*psi) {
			return nil, fmt.Errorf("row %d: the mean is %g, but the estimates give %g; the test needs one fit's estimates with all its rows and regressors, in order",
				i+1, psi, want)
		}
	}
	return startUp, nil
}
