// Package realized estimates daily variation from intraday prices: power and
// nearest-neighbour measures with subsampling, the realized kernel, and the
// sequential jump test. Equation and section numbers are those of Dong and Tse (2017).
package realized

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/market/intraday"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// Measure names a sum of terms in consecutive returns.
type Measure string

// The measures. The two quarticities estimate the integral of sigma^4, the rest that of sigma^2.
const (
	Variance           Measure = "rv"
	Bipower            Measure = "bipower"
	Tripower           Measure = "tripower"
	MinRV              Measure = "minrv"
	MedRV              Measure = "medrv"
	Quarticity         Measure = "quarticity"
	TripowerQuarticity Measure = "tripower_quarticity"
)

// absoluteMoment is E|Z|^k for a standard normal Z, the xi_k of (4).
func absoluteMoment(k float64) float64 {
	return math.Pow(2, k/2) * math.Gamma((k+1)/2) / math.SqrtPi
}

// recipe is how a measure is built: a term spans width returns and is multiplied by constant.
type recipe struct {
	width    int
	constant float64
	quartic  bool
}

var recipes = map[Measure]recipe{
	Variance:           {1, 1, false},
	Bipower:            {2, math.Pi / 2, false},
	Tripower:           {3, math.Pow(absoluteMoment(2.0/3), -3), false},
	MinRV:              {2, math.Pi / (math.Pi - 2), false},
	MedRV:              {3, math.Pi / (6 - 4*math.Sqrt(3) + math.Pi), false},
	Quarticity:         {1, 1.0 / 3, true},
	TripowerQuarticity: {3, math.Pow(absoluteMoment(4.0/3), -3), true},
}

// Rescale says what a measure makes up for at the day's ends.
type Rescale string

// The ways to rescale. Terms and WholeDay are the same without subsampling.
const (
	None     Rescale = "none"  // the plain sum
	Terms    Rescale = "terms" // times n/(n-1) or n/(n-2), for the terms that a subgrid of n returns lacks
	WholeDay Rescale = "day"   // also for the ticks before a subgrid's first point and after its last
)

// Calculator computes measures, and keeps its scratch space between days. The zero value is ready.
type Calculator struct {
	terms, returns, kept, sampled []float64
}

// Subsampled averages a measure over the stride subgrids that each take every
// stride-th log price; a stride of 1 gives the plain measure. The result is NaN
// if the prices are too few for one term on every subgrid, or the measure is unknown.
func (c *Calculator) Subsampled(m Measure, logPrice []float64, stride int, rescale Rescale) float64 {
	r, known := recipes[m]
	terms := len(logPrice) - r.width*stride
	if !known || terms < stride {
		return math.NaN()
	}
	// n is the mean number of returns on a subgrid.
	perGrid := 1 / float64(stride)
	n := float64(len(logPrice)-stride) * perGrid
	if rescale == WholeDay {
		n = float64(len(logPrice)-1) * perGrid
	}
	value := r.constant * c.sum(m, logPrice, stride, terms)
	if rescale == None {
		value *= perGrid
	} else {
		value *= n / float64(terms)
	}
	if r.quartic {
		value *= n
	}
	return value
}

// sum adds the terms of all subgrids, which are those that start at each tick.
func (c *Calculator) sum(m Measure, logPrice []float64, stride, terms int) float64 {
	switch m {
	case Tripower:
		return intraday.TripowerSum(logPrice, stride)
	case TripowerQuarticity:
		c.terms = intraday.Resize(c.terms, terms)
		intraday.TripowerTerms(c.terms, logPrice, stride)
		return vecmath.SumSquares(c.terms)
	}
	c.returns = intraday.Resize(c.returns, len(logPrice)-stride)
	r := c.returns
	vecmath.Sub(r, logPrice[stride:], logPrice[:len(r)])
	switch m {
	case Variance:
		return vecmath.SumSquares(r)
	case Bipower:
		vecmath.Abs(r, r)
		return vecmath.LagDot(r, stride)
	}
	vecmath.Mul(r, r, r)
	if m == Quarticity {
		return vecmath.SumSquares(r)
	}
	for i := range terms {
		a, b := r[i], r[i+stride]
		if m == MinRV {
			r[i] = min(a, b)
		} else {
			r[i] = max(min(a, b), min(max(a, b), r[i+2*stride]))
		}
	}
	return vecmath.Sum(r[:terms])
}
