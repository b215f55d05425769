package ols

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tickpaper/tickpaper/internal/numeric/lsq"
)

// data holds the variables of a regression, with NaN where one is missing.
type data struct {
	y     []float64
	x     [][]float64
	names []string // of x
	// effects and clusters hold a number for each row's level.
	effects, clusters [][]float64
}

func (d data) all() [][]float64 {
	return slices.Concat([][]float64{d.y}, d.x, d.effects, d.clusters)
}

func finiteAt(variables [][]float64, row int) bool {
	return !slices.ContainsFunc(variables, func(v []float64) bool { return math.IsNaN(v[row]) || math.IsInf(v[row], 0) })
}

// take returns some rows.
func (d data) take(rows []int) data {
	pick := func(variables ...[]float64) [][]float64 {
		picked := make([][]float64, len(variables))
		for j, v := range variables {
			picked[j] = make([]float64, len(rows))
			for i, row := range rows {
				picked[j][i] = v[row]
			}
		}
		return picked
	}
	return data{y: pick(d.y)[0], x: pick(d.x...), names: d.names, effects: pick(d.effects...), clusters: pick(d.clusters...)}
}

// complete lists those of the rows from to to-1 on which all variables are finite.
func (d data) complete(from, to int) []int {
	variables := d.all()
	var rows []int
	for row := from; row < to; row++ {
		if finiteAt(variables, row) {
			rows = append(rows, row)
		}
	}
	return rows
}

// explain puts a regressor's name in an error of least squares.
func (d data) explain(err error) error {
	collinear, ok := errors.AsType[*lsq.CollinearError](err)
	switch {
	case !ok:
		return err
	case len(d.effects) > 0:
		return fmt.Errorf("%s is a linear combination of the fixed effects and the other regressors", d.names[collinear.Column])
	}
	return fmt.Errorf("%s is zero or a linear combination of the regressors before it", d.names[collinear.Column])
}

func factors(variables [][]float64) []lsq.Factor {
	var all []lsq.Factor
	for _, levels := range variables {
		all = append(all, lsq.NewFactor(levels))
	}
	return all
}

// regression is a fit to a sample of complete rows.
type regression struct {
	lsq.Fit
	sample  data
	effects lsq.Effects
}

func regress(sample data) (r regression, err error) {
	r = regression{sample: sample, effects: factors(sample.effects)}
	if len(r.effects) == 0 {
		r.Fit, err = lsq.Regress(sample.y, sample.x)
	} else {
		r.Fit, err = r.effects.Regress(sample.y, sample.x)
	}
	return r, sample.explain(err)
}

// linear returns the regressors times their coefficients on the rows from to to-1, or NaN where one is not finite.
func (d data) linear(coefficients []float64, from, to int) []float64 {
	values := lsq.Predict(d.x, coefficients, from, to)
	for i, value := range values {
		if math.IsInf(value, 0) {
			values[i] = math.NaN()
		}
	}
	return values
}

// predict returns the fitted value of any rows. It is NaN for a level that the sample lacks,
// and for two levels that it does not connect.
func (r regression) predict(d data) ([]float64, error) {
	fitted := d.linear(r.Coefficients, 0, len(d.y))
	if len(r.effects) == 0 {
		return fitted, nil
	}
	rest := r.sample.linear(r.Coefficients, 0, len(r.sample.y))
	floats.SubTo(rest, r.sample.y, rest)
	effects, err := r.effects.Remove(rest)
	if err != nil {
		return nil, err
	}
	levels := make([][]int, len(r.effects))
	for k, factor := range r.effects {
		levelOf := map[float64]int{}
		for row, key := range r.sample.effects[k] {
			levelOf[key] = factor.Level[row]
		}
		for row, key := range d.effects[k] {
			level, seen := levelOf[key]
			if !seen {
				fitted[row] = math.NaN()
			}
			fitted[row] += effects[k][level]
			levels[k] = append(levels[k], level)
		}
	}
	if len(r.effects) == 2 {
		component, _ := r.effects.Components()
		for row := range fitted {
			if component[0][levels[0][row]] != component[1][levels[1][row]] {
				fitted[row] = math.NaN()
			}
		}
	}
	return fitted, nil
}
