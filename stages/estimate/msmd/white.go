package msmd

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/mle"
	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// WhiteTest is White's second-order information-matrix test (section 5.3).
type WhiteTest struct {
	Statistic, P float64 // NaN if there is nothing to test
	// DF is 10, less the elements of the matrix that concern a parameter on a bound
	// or repeat what other elements say.
	DF int
}

// terms holds derivatives of each duration's log density, in the free coordinates.
type terms struct {
	free       []int
	scores     [][]float64 // by free coordinate
	indicators [][]float64 // by pair of them, the second derivative plus the product of the scores
}

// differentiate takes central differences of the log densities around a point.
func (f *filter) differentiate(at point, parameters []mle.Parameter) (d terms) {
	const h = 2e-4
	n, work := len(f.durations), vectors(3, len(f.durations))
	middle, up, down := work[0], work[1], work[2]
	f.logLik(at)
	f.logDensities(middle)
	// along returns the first and second derivatives as the given coordinates move together.
	along := func(coordinates ...int) (first, second []float64) {
		above, below := at, at
		for _, i := range coordinates {
			above[i], below[i] = at[i]+h, at[i]-h
		}
		f.logLik(above)
		f.logDensities(up)
		f.logLik(below)
		f.logDensities(down)
		first, second = make([]float64, n), make([]float64, n)
		for t := range first {
			first[t], second[t] = (up[t]-down[t])/(2*h), ((up[t]-middle[t])+(down[t]-middle[t]))/(h*h)
		}
		return first, second
	}
	var curvatures [][]float64
	for i, p := range parameters {
		if p.Fixed {
			continue
		}
		score, curvature := along(i)
		for b, j := range d.free {
			_, cross := along(i, j)
			for t, both := range cross {
				cross[t] = math.FMA(score[t], d.scores[b][t], float64((both-curvature[t]-curvatures[b][t])/2))
			}
			d.indicators = append(d.indicators, cross)
		}
		own := make([]float64, n)
		vecmath.MulAdd(own, score, score, curvature)
		d.free, d.scores, d.indicators = append(d.free, i), append(d.scores, score), append(d.indicators, own)
		curvatures = append(curvatures, curvature)
	}
	return d
}

func (d terms) outerScores() []float64 {
	outer := make([]float64, parameterCount*parameterCount)
	for a, i := range d.free {
		for b, j := range d.free {
			outer[i*parameterCount+j] = vecmath.Dot(d.scores[a], d.scores[b])
		}
	}
	return outer
}

// white computes the test in the outer-product form of Chesher (1983) and Lancaster (1984): what the
// indicators add to the explained sum of squares when ones are regressed on the scores.
// It overwrites the terms.
func (d terms) white() WhiteTest {
	var basis [][]float64
	// extend is a step of Gram and Schmidt's process. It refuses a column whose new part is
	// no larger than the error of the differences.
	extend := func(column []float64) bool {
		noise := math.FMA(1e-10, vecmath.SumSquares(column), 1e-12*float64(len(column)))
		for _, unit := range basis {
			vecmath.AddScaled(column, column, unit, -vecmath.Dot(column, unit))
		}
		left := vecmath.SumSquares(column)
		if !(left > noise) {
			return false
		}
		vecmath.Scale(column, column, 1/math.Sqrt(left))
		basis = append(basis, column)
		return true
	}
	for _, score := range d.scores {
		extend(score)
	}
	var test WhiteTest
	for _, indicator := range d.indicators {
		if extend(indicator) {
			sum := vecmath.Sum(indicator)
			test.Statistic = math.FMA(sum, sum, test.Statistic)
			test.DF++
		}
	}
	if test.DF == 0 {
		return WhiteTest{Statistic: math.NaN(), P: math.NaN()}
	}
	test.P = stats.ChiSquare(test.Statistic, test.DF).P
	return test
}
