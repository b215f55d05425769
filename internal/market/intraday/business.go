package intraday

import (
	"errors"
	"math"
	"sort"

	"gonum.org/v1/gonum/interp"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// ErrNoVariation means that a series has too few price changes to define business time.
var ErrNoVariation = errors.New("business time needs a day with three price changes in a row")

// BusinessClock is the time transformation T Q(t) of section 2: business time
// passes in proportion to the integrated variance, and totals the series' length.
type BusinessClock struct {
	knots  []float64 // t_k, in trading seconds since the first day's open
	values []float64 // T Q(t_k)
	slopes []float64 // of the monotone cubic at each knot
	opens  []float64 // each day's open on the scale of knots
	bounds []float64 // business time at each day's open, and at the last close
}

// NewBusinessClock estimates Q as in appendix A.2: subsampled tripower terms of
// returns about returnSeconds long, summed in groups about groupSeconds long,
// and joined by the monotone cubic of Fritsch and Butland (Matlab's pchip).
func NewBusinessClock(s Series, returnSeconds, groupSeconds float64) (*BusinessClock, error) {
	stride := s.Stride(returnSeconds)
	group := int(max(1, math.Round(groupSeconds/returnSeconds)))
	c := &BusinessClock{knots: []float64{0}, values: []float64{0}, bounds: []float64{0}}
	var terms []float64
	open := 0.0
	for _, day := range s {
		c.opens = append(c.opens, open)
		terms = returnVariances(terms, day.LogPrice, stride)
		c.addDay(day, open, terms, stride, group)
		open += day.Length
		c.bounds = append(c.bounds, c.values[len(c.values)-1])
	}
	total := c.values[len(c.values)-1]
	if !(total > 0) {
		return nil, ErrNoVariation
	}
	vecmath.Scale(c.values, c.values, open/total)
	vecmath.Scale(c.bounds, c.bounds, open/total)
	var cubic interp.FritschButland
	if err := cubic.Fit(c.knots, c.values); err != nil {
		return nil, err
	}
	c.slopes = make([]float64, len(c.knots))
	for k, knot := range c.knots {
		c.slopes[k] = cubic.PredictDerivative(knot)
	}
	return c, nil
}

// returnVariances gives V_Td,i of appendix A.2, up to its constant, for the
// return from each tick to the one stride later. The first and last return of
// a subgrid copy their neighbour's. A day too short for one term on every
// subgrid gives none.
func returnVariances(terms, logPrice []float64, stride int) []float64 {
	n := len(logPrice) - stride
	if n < 3*stride {
		return terms[:0]
	}
	terms = Resize(terms, n)
	TripowerTerms(terms[stride:n-stride], logPrice, stride)
	copy(terms[:stride], terms[stride:])
	copy(terms[n-stride:], terms[n-2*stride:])
	return terms
}

// addDay appends the knots (t_d,p, sum of V_d,p) of one day. Group p of all
// subgrids together is one run of terms. The last group takes the remainder
// and ends at the close.
func (c *BusinessClock) addDay(day Day, open float64, terms []float64, stride, group int) {
	width, from := group*stride, 0
	for ; len(terms)-from >= width+width/2+1; from += width {
		ends := day.Clock[from+width : from+width+stride]
		c.addKnot(open+vecmath.Mean(ends), vecmath.Sum(terms[from:from+width]))
	}
	c.addKnot(open+day.Length, vecmath.Sum(terms[from:]))
}

// addKnot extends Q to a later time. Variance in no time joins the last knot.
func (c *BusinessClock) addKnot(time, variance float64) {
	last := len(c.knots) - 1
	if time <= c.knots[last] {
		c.values[last] += variance
		return
	}
	c.knots = append(c.knots, time)
	c.values = append(c.values, c.values[last]+variance)
}

// Open returns the business time at a day's open. One past the last day gives the last close.
func (c *BusinessClock) Open(day int) float64 { return c.bounds[day] }

// Transform sets dst to the business times, counted from the first day's open,
// of a day's clock times, which must not decrease. dst may be clock.
func (c *BusinessClock) Transform(dst []float64, day int, clock []float64) {
	open := c.opens[day]
	k := min(sort.SearchFloat64s(c.knots, open), len(c.knots)-2)
	for i := 0; i < len(clock); k++ {
		start, width := c.knots[k]-open, c.knots[k+1]-c.knots[k]
		end := start + width
		if k+2 == len(c.knots) {
			end = math.Inf(1)
		}
		secant := (c.values[k+1] - c.values[k]) / width
		c0, c1 := c.values[k], c.slopes[k]
		c2 := (3*secant - 2*c1 - c.slopes[k+1]) / width
		c3 := (c1 + c.slopes[k+1] - 2*secant) / (width * width)
		for ; i < len(clock) && clock[i] <= end; i++ {
			x := clock[i] - start
			dst[i] = c0 + float64(x*(c1+float64(x*(c2+float64(x*c3)))))
		}
	}
}
