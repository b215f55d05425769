package har

import (
	"errors"
	"fmt"
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/lsq"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// regression is the direct forecast of one horizon. Its rows are days, and hold only what is known by
// their end: so the regressors of one row go with the target of the row that is horizon later.
type regression struct {
	design
	horizon   int
	transform transform
	filter    bool
	// outcome is the mean variance of the horizon's days up to each row, and target is its transform.
	outcome, target []float64
	solver          lsq.Solver
}

// sample returns the variables of the fit to the days from to origin-1.
func (r *regression) sample(from, origin int) (y []float64, x [][]float64) {
	y = r.target[min(from+r.horizon, origin):origin]
	x = make([][]float64, len(r.columns))
	for j, column := range r.columns {
		x[j] = column[from : from+len(y)]
	}
	return y, x
}

// explain words an error of least squares.
func (r *regression) explain(err error) error {
	collinear, ok := errors.AsType[*lsq.CollinearError](err)
	if !ok {
		return err
	}
	name := r.names[collinear.Column]
	if name[0] == 'j' {
		return fmt.Errorf("the sample has too few days with a jump to estimate %s", name)
	}
	return fmt.Errorf("%s is constant, or a linear combination of the regressors before it", name)
}

// residuals are those of the fit to the days from to origin-1, at any coefficients.
func (r *regression) residuals(from, origin int, coefficients []float64) []float64 {
	y, _ := r.sample(from, origin)
	residuals := lsq.Predict(r.columns, coefficients, from, from+len(y))
	vecmath.Sub(residuals, y, residuals)
	return residuals
}

// forecast returns the forecasts from the origins up to end-1, and a 1 for each that the filter replaced.
func (r *regression) forecast(from, origin, end int, coefficients []float64) (forecasts, replaced []float64) {
	forecasts = lsq.Predict(r.columns, coefficients, origin-1, end-1)
	replaced = make([]float64, len(forecasts))
	if r.transform != none {
		residuals := r.residuals(from, origin, coefficients)
		errorVariance := vecmath.SumSquares(residuals) / float64(len(residuals)-len(coefficients))
		for i, mean := range forecasts {
			forecasts[i] = r.transform.undo(mean, errorVariance)
		}
	}
	if !r.filter {
		return forecasts, replaced
	}
	seen := r.outcome[from+r.horizon : origin]
	for i, forecast := range forecasts {
		if !inRange(forecast, seen) { // the filter of Swanson and White (1997)
			forecasts[i] = vecmath.Mean(seen)
			replaced[i] = 1
		}
	}
	return forecasts, replaced
}

// inRange reports whether x is neither below all values nor above all.
func inRange(x float64, values []float64) bool {
	low := math.Inf(1)
	high := math.Inf(-1)
	for _, value := range values {
		low = min(low, value)
		high = max(high, value)
		if low <= x && x <= high {
			return true
		}
	}
	return false
}
