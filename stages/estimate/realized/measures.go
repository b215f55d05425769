// Package realized estimates daily variation from intraday prices: power and
// nearest-neighbour measures with subsampling, the realized kernel, and the
// tests for jumps. Equation and section numbers are those of Dong and Tse (2017).
package realized

import (
	"cmp"
	"math"

	"github.com/tickpaper/tickpaper/internal/market/intraday"
)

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
	// truncate, unless 0, is the multiple in the measure Threshold.
	truncate float64
	// done, once closed, cuts long computations short. Their results are then of no use.
	done <-chan struct{}
}

func (c *Calculator) interrupted() bool {
	select {
	case <-c.done:
		return true
	default:
		return false
	}
}

// Subsampled averages a measure over the stride subgrids that each take every
// stride-th log price; a stride of 1 gives the plain measure. Skewness, Kurtosis and the
// limit of Threshold come from all subgrids' returns together. The result is NaN
// if the prices are too few for one term on every subgrid, or the measure is unknown.
func (c *Calculator) Subsampled(m Measure, logPrice []float64, stride int, rescale Rescale) float64 {
	r, known := recipes[m]
	terms := len(logPrice) - r.width*stride
	if !known || len(logPrice) < (r.inARow()+1)*stride {
		return math.NaN()
	}
	// n is the mean number of returns on a subgrid.
	perGrid := 1 / float64(stride)
	n := float64(len(logPrice)-stride) * perGrid
	if rescale == WholeDay {
		n = float64(len(logPrice)-1) * perGrid
	}
	c.returns = intraday.Resize(c.returns, len(logPrice)-stride)
	sum := r.sum(window{logPrice, stride, terms, c.returns, cmp.Or(c.truncate, intraday.ThresholdMultiple)})
	if r.standardized {
		return sum
	}
	value := r.constant * sum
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
