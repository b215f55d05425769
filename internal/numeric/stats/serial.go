// Package stats holds descriptive statistics and tests of fit and of serial independence.
//
// Functions never modify their input, and expect it to hold no NaN. A statistic that is undefined,
// because the sample is too short or constant, is NaN, and so is its p-value.
package stats

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// Test is a statistic and the probability of a larger one under the null hypothesis.
type Test struct {
	Statistic, P float64
}

func undefined() Test { return Test{math.NaN(), math.NaN()} }

// ChiSquare pairs a statistic with its upper tail probability on df degrees of freedom.
func ChiSquare(statistic float64, df int) Test {
	if df < 1 || math.IsNaN(statistic) {
		return Test{statistic, math.NaN()}
	}
	if math.IsInf(statistic, 1) {
		return Test{statistic, 0}
	}
	return Test{statistic, distuv.ChiSquared{K: float64(df)}.Survival(statistic)}
}

// NormalCDF is the standard normal distribution function, accurate far into the lower tail.
func NormalCDF(z float64) float64 { return 0.5 * math.Erfc(-z/math.Sqrt2) }

// ACF returns the autocorrelations at lags 1 to lags; element 0 is lag 1. The series is demeaned,
// and every lag is divided by the whole sample's sum of squares. Lags of len(x) or more are NaN.
func ACF(x []float64, lags int) []float64 {
	n := len(x)
	mean := vecmath.Sum(x) / float64(n)
	centred := make([]float64, n)
	for i, v := range x {
		centred[i] = v - mean
	}
	squares := vecmath.Dot(centred, centred)
	if constant(x) {
		squares = math.NaN()
	}
	acf := make([]float64, lags)
	for i := range acf {
		acf[i] = math.NaN()
		if lag := i + 1; lag < n {
			acf[i] = vecmath.Dot(centred[lag:], centred[:n-lag]) / squares
		}
	}
	return acf
}

// PACF turns the result of [ACF] into partial autocorrelations, by the Durbin-Levinson recursion.
func PACF(acf []float64) []float64 {
	partial := make([]float64, len(acf))
	var weights, previous []float64
	variance := 1.0
	for k, unexplained := range acf {
		for j, w := range weights {
			unexplained -= w * acf[k-1-j]
		}
		partial[k] = unexplained / variance
		variance *= 1 - partial[k]*partial[k]
		previous = append(previous[:0], weights...)
		for j := range weights {
			weights[j] -= partial[k] * previous[k-1-j]
		}
		weights = append(weights, partial[k])
	}
	return partial
}

// LjungBox tests that the first lags autocorrelations are zero, on lags degrees of freedom.
func LjungBox(x []float64, lags int) Test {
	return ChiSquare(LjungBoxStatistic(ACF(x, lags), len(x)), lags)
}

// LjungBoxStatistic is n(n+2) times the sum of acf[h-1]^2/(n-h), for a series of length n.
func LjungBoxStatistic(acf []float64, n int) float64 {
	sum := 0.0
	for i, rho := range acf {
		sum += rho * rho / float64(n-i-1)
	}
	return float64(n) * float64(n+2) * sum
}

func constant(x []float64) bool {
	for _, v := range x {
		if v != x[0] {
			return false
		}
	}
	return true
}

// Autocorrelation is one lag of [ACF], which may be 0, at the cost of one.
func Autocorrelation(x []float64, lag int) float64 {
	if lag >= len(x) || constant(x) {
		return math.NaN()
	}
	mean := vecmath.Mean(x)
	centred := make([]float64, len(x))
	for i, value := range x {
		centred[i] = value - mean
	}
	return vecmath.Dot(centred[lag:], centred[:len(x)-lag]) / vecmath.SumSquares(centred)
}
