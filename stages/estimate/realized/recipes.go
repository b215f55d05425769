package realized

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/market/intraday"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// Measure names a sum of terms in consecutive returns.
type Measure string

// The measures. The two quarticities estimate the integral of sigma^4, the rest that of sigma^2,
// but for the two semivariances, which add up to Variance, and Skewness and Kurtosis, which are those of the returns about zero.
const (
	Variance           Measure = "rv"
	Bipower            Measure = "bipower"
	Tripower           Measure = "tripower"
	MinRV              Measure = "minrv"
	MedRV              Measure = "medrv"
	Quarticity         Measure = "quarticity"
	TripowerQuarticity Measure = "tripower_quarticity"
	SemivarianceDown   Measure = "semivariance_down"
	SemivarianceUp     Measure = "semivariance_up"
	Skewness           Measure = "skewness"
	Kurtosis           Measure = "kurtosis"
	Threshold          Measure = "threshold"
)

// recipe is all that defines a measure. Clocks, subsampling, rescaling and notices follow from it.
type recipe struct {
	width    int     // the returns in one term
	constant float64 // multiplies the sum
	quartic  bool    // whether the terms are of the fourth order in the returns
	// standardized measures have no unit. Their sum is the measure itself, and is never rescaled.
	standardized bool
	// needs is the returns in a row that must each end at a new tick, if more than width.
	needs int
	// sum adds the terms that start at each price. That covers all subgrids.
	sum func(w window) float64
}

var recipes = map[Measure]recipe{
	Variance: {
		width:    1,
		constant: 1,
		sum:      func(w window) float64 { return vecmath.SumSquares(w.returns()) },
	},
	Bipower: {
		width:    2,
		constant: math.Pi / 2,
		sum:      func(w window) float64 { return vecmath.LagDot(w.absoluteReturns(), w.stride) },
	},
	Tripower: { // (4)
		width:    3,
		constant: math.Pow(absoluteMoment(2.0/3), -3),
		sum:      func(w window) float64 { return intraday.TripowerSum(w.logPrice, w.stride) },
	},
	MinRV: {
		width:    2,
		constant: math.Pi / (math.Pi - 2),
		sum: func(w window) float64 {
			squares := w.squaredReturns()
			for i := range w.terms {
				squares[i] = min(squares[i], squares[i+w.stride])
			}
			return vecmath.Sum(squares[:w.terms])
		},
	},
	MedRV: {
		width:    3,
		constant: math.Pi / (6 - 4*math.Sqrt(3) + math.Pi),
		sum: func(w window) float64 {
			squares := w.squaredReturns()
			for i := range w.terms {
				squares[i] = median(squares[i], squares[i+w.stride], squares[i+2*w.stride])
			}
			return vecmath.Sum(squares[:w.terms])
		},
	},
	Quarticity: {
		width:    1,
		constant: 1.0 / 3,
		quartic:  true,
		sum:      func(w window) float64 { return vecmath.SumSquares(w.squaredReturns()) },
	},
	TripowerQuarticity: {
		width:    3,
		constant: math.Pow(absoluteMoment(4.0/3), -3),
		quartic:  true,
		sum: func(w window) float64 {
			terms := w.scratch[:w.terms]
			intraday.TripowerTerms(terms, w.logPrice, w.stride)
			return vecmath.SumSquares(terms)
		},
	},
	SemivarianceDown: {
		width:    1,
		constant: 1,
		sum:      func(w window) float64 { return w.signedSquares(-1) },
	},
	SemivarianceUp: {
		width:    1,
		constant: 1,
		sum:      func(w window) float64 { return w.signedSquares(1) },
	},
	Skewness: { // sqrt(n) sum r^3 / RV^1.5
		width:        1,
		standardized: true,
		needs:        2,
		sum: func(w window) float64 {
			r := w.returns()
			squares := vecmath.SumSquares(r)
			return vecmath.Dot3(r, r, r) / squares * math.Sqrt(float64(len(r))/squares)
		},
	},
	Kurtosis: { // n sum r^4 / RV^2
		width:        1,
		standardized: true,
		needs:        2,
		sum: func(w window) float64 {
			squares := w.squaredReturns()
			sum := vecmath.Sum(squares)
			return float64(len(squares)) * vecmath.SumSquares(squares) / (sum * sum)
		},
	},
	Threshold: {
		width:    1,
		constant: 1,
		needs:    2,
		sum: func(w window) float64 {
			r := w.returns()
			subgrids := float64(w.stride)
			bipower := intraday.Bipower(r, w.stride) / subgrids
			intraday.Truncate(r, intraday.Threshold(bipower, float64(len(r))/subgrids, w.truncate, intraday.ThresholdExponent))
			return vecmath.SumSquares(r)
		},
	},
}

// inARow is the number of successive returns without which the measure has no value.
func (r recipe) inARow() int { return max(r.width, r.needs) }

func (r recipe) isVariance() bool { return !r.quartic && !r.standardized }

// absoluteMoment is E|Z|^k for a standard normal Z, the xi_k of (4).
func absoluteMoment(k float64) float64 {
	return math.Pow(2, k/2) * math.Gamma((k+1)/2) / math.SqrtPi
}

func median(a, b, c float64) float64 { return max(min(a, b), min(max(a, b), c)) }

// window is a day's log prices, whose returns each span stride of them.
type window struct {
	logPrice      []float64
	stride, terms int
	scratch       []float64 // an element for each return
	truncate      float64   // the multiple in Threshold
}

// returns gives the return that starts at each price. The caller may overwrite them.
func (w window) returns() []float64 {
	vecmath.Sub(w.scratch, w.logPrice[w.stride:], w.logPrice[:len(w.scratch)])
	return w.scratch
}

// signedSquares adds the squares of the returns that have a sign.
func (w window) signedSquares(sign float64) float64 {
	r := w.returns()
	for i := range r {
		r[i] = max(sign*r[i], 0)
	}
	return vecmath.SumSquares(r)
}

func (w window) absoluteReturns() []float64 {
	r := w.returns()
	vecmath.Abs(r, r)
	return r
}

func (w window) squaredReturns() []float64 {
	r := w.returns()
	vecmath.Mul(r, r, r)
	return r
}
