package ols

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tickpaper/tickpaper/internal/numeric/lsq"
	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// keyed puts a group's keys before its results.
func keyed(keys *table.Table, row int, results []*table.Column) *table.Table {
	var columns []*table.Column
	for _, c := range keys.Columns() {
		columns = append(columns, c.Repeat(row, results[0].Len()))
	}
	if len(columns) == 0 {
		return table.Of(results...)
	}
	return table.Of(columns...).With(results...)
}

// regress is lsq.Regress with the regressors' names in its error.
func regress(y []float64, x [][]float64, names []string) (lsq.Fit, error) {
	fit, err := lsq.Regress(y, x)
	if collinear, ok := errors.AsType[*lsq.CollinearError](err); ok {
		return fit, fmt.Errorf("%s is zero or a linear combination of the regressors before it", names[collinear.Column])
	}
	return fit, err
}

func (p params) standardErrors(fit lsq.Fit) []float64 {
	switch {
	case p.Errors == "classical":
		return fit.ClassicalSE()
	case p.Errors == "white":
		return fit.WhiteSE()
	case p.Errors == "hc1":
		return fit.HC1SE()
	case p.Lags != nil:
		return fit.NeweyWestSE(*p.Lags)
	}
	return fit.NeweyWestSE(lsq.AutomaticLags(len(fit.Residuals)))
}

// tested gives each coefficient its t-test, which is missing if its standard error is.
func tested(fit lsq.Fit, se []float64, names []string) []*table.Column {
	ratios := floats.DivTo(make([]float64, len(se)), fit.Coefficients, se)
	pValues := slices.Repeat([]float64{math.NaN()}, len(se))
	for j, ratio := range ratios {
		if !math.IsNaN(ratio) {
			pValues[j] = 2 * distuv.StudentsT{Sigma: 1, Nu: fit.Freedom()}.CDF(-math.Abs(ratio))
		}
	}
	return []*table.Column{
		table.StringColumn("name", names), table.FloatColumn("value", fit.Coefficients),
		table.FloatColumn("se", se), table.FloatColumn("t", ratios), table.FloatColumn("p_value", pValues),
	}
}

// summary counts the error variance among the parameters of aic and bic.
func (p params) summary(fit lsq.Fit, y []float64) []*table.Column {
	n, k, ssr := float64(len(y)), float64(len(fit.Coefficients)), fit.SumOfSquares()
	total, totalFreedom := floats.Dot(y, y), n
	if p.Intercept {
		total = stats.Describe(y).Variance * (n - 1)
		totalFreedom = n - 1
	}
	if total == 0 {
		total = math.NaN()
	}
	loglik := -n / 2 * (math.Log(2*math.Pi*ssr/n) + 1)
	if fit.Exact {
		loglik = math.NaN()
	}
	one := func(name string, x float64) *table.Column { return table.FloatColumn(name, []float64{x}) }
	return []*table.Column{
		table.IntColumn("n", []int64{int64(n)}), table.IntColumn("parameters", []int64{int64(k)}),
		one("r2", 1-ssr/total), one("adjusted_r2", 1-ssr/total*totalFreedom/fit.Freedom()), one("sigma", math.Sqrt(ssr/fit.Freedom())),
		one("loglik", loglik), one("aic", 2*(k+1)-2*loglik), one("bic", math.Log(n)*(k+1)-2*loglik), one("durbin_watson", fit.DurbinWatson()),
	}
}
