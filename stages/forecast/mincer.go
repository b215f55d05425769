package forecast

import (
	"errors"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/lsq"
	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// biasTest is a regression of outcomes on a constant and their forecasts, with tests that its coefficients are 0 and 1.
type biasTest struct {
	coefficients, se []float64
	r2, classicalF   float64
	wald             stats.Test
}

func noBiasTest() biasTest {
	nan := math.NaN()
	return biasTest{[]float64{nan, nan}, []float64{nan, nan}, nan, nan, stats.ChiSquare(nan, 2)}
}

var (
	errConstantForecast = errors.New("its forecasts are constant")
	errExactLine        = errors.New("the actual values lie on a straight line in its forecasts")
	errSingular         = errors.New("the covariance of its coefficients is singular")
)

// mincerZarnowitz regresses outcomes on forecasts, with Newey-West errors. It needs three of each.
// With an error it returns what can be told, and NaN for the rest.
func mincerZarnowitz(actual, forecast []float64, lags int) (biasTest, error) {
	test := noBiasTest()
	n := len(actual)
	ones := slices.Repeat([]float64{1}, n)
	fit, err := lsq.Regress(actual, [][]float64{ones, forecast})
	if err != nil {
		return test, errConstantForecast
	}
	test.coefficients = fit.Coefficients
	test.r2 = 1 - fit.SumOfSquares()/(stats.Describe(actual).Variance*float64(n-1))
	if fit.Exact {
		return test, errExactLine
	}
	test.se = fit.NeweyWestSE(lags)

	misses := make([]float64, n)
	vecmath.Sub(misses, actual, forecast)
	explained := max(vecmath.SumSquares(misses)-fit.SumOfSquares(), 0)
	test.classicalF = explained / 2 / (fit.SumOfSquares() / fit.Freedom())

	// Wald's statistic is the same in any basis of the regressors. With the forecasts centred,
	// it comes from two t-ratios whose correlation is far from one.
	centred := make([]float64, n)
	vecmath.Shift(centred, forecast, -vecmath.Mean(forecast))
	level, levelScores := tRatio(ones, misses, fit.Residuals, lags)
	slope, slopeScores := tRatio(centred, misses, fit.Residuals, lags)
	vecmath.Add(levelScores, levelScores, slopeScores)
	correlation := lsq.Bartlett.VarianceOfSum(levelScores, lags)/2 - 1
	determinant := 1 - correlation*correlation
	if !(determinant > rounding) {
		return test, errSingular
	}
	test.wald = stats.ChiSquare((level*level-2*correlation*level*slope+slope*slope)/determinant, 2)
	return test, nil
}

// tRatio is the sum of the misses times a regressor, over its standard error. It also returns
// the scores, scaled so that their sum has variance one.
func tRatio(regressor, misses, residuals []float64, lags int) (ratio float64, scores []float64) {
	scores = make([]float64, len(regressor))
	vecmath.Mul(scores, regressor, residuals)
	se := math.Sqrt(lsq.Bartlett.VarianceOfSum(scores, lags))
	vecmath.Scale(scores, scores, 1/se)
	return vecmath.Dot(regressor, misses) / se, scores
}
