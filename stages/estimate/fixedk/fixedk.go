// Package fixedk is the spot variance of Bollerslev, Li and Liao (2021), "Fixed-k
// inference for volatility". Equation numbers are those of Chen, Li and Yu.
package fixedk

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

const (
	// varpi is the exponent of the threshold u_n, just under the 1/2 of Theorem 3.1.
	varpi = 0.49
	// neighbours is how many returns on each side set a return's local scale.
	neighbours = 10
)

// day holds one trading day's returns, each over the square root of its span, so
// that its variance is the spot variance. A missing return is NaN.
type day struct {
	scaled, span []float64
	jump         []bool
}

func newDay(returns, span []float64) day {
	d := day{make([]float64, len(returns)), span, make([]bool, len(returns))}
	for i, r := range returns {
		d.scaled[i] = r / math.Sqrt(span[i])
	}
	return d
}

// truncate marks the returns above multiple x s x span^varpi. The scale s is the larger of the
// day's bipower volatility and that of the return's neighbours: the day's alone
// would cut ordinary returns at the open, and the neighbours' alone is noisy.
func (d day) truncate(multiple float64) {
	var rows []int
	var sizes []float64
	for i, x := range d.scaled {
		if !math.IsNaN(x) {
			rows, sizes = append(rows, i), append(sizes, math.Abs(x))
		}
	}
	daily := bipower(sizes, nil)
	if !(daily > 0) {
		return // too few price changes to tell a jump from them
	}
	for j, i := range rows {
		if sizes[j]*sizes[j] <= multiple*multiple*daily && d.span[i] <= 1 {
			continue
		}
		variance := daily
		if local := bipower(sizes[max(0, j-neighbours):j], sizes[j+1:min(len(sizes), j+1+neighbours)]); local > daily {
			variance = local
		}
		d.jump[i] = sizes[j] > multiple*math.Sqrt(variance)*math.Pow(d.span[i], varpi-0.5)
	}
}

// bipower is pi/2 times the mean product of adjacent sizes within a and within b.
func bipower(a, b []float64) float64 {
	var sum, count float64
	for _, sizes := range [][]float64{a, b} {
		for i := 1; i < len(sizes); i++ {
			sum, count = sum+float64(sizes[i]*sizes[i-1]), count+1
		}
	}
	return math.Pi / 2 * sum / count
}

// block is the estimate from a few returns, with the count of each kind among them.
type block struct {
	variance           float64 // NaN if k is 0
	k, zero, truncated int
}

// estimate is equation 13 on returns [from, to), with k the number that are not missing.
func (d day) estimate(from, to int) block {
	var b block
	sum := 0.0
	for i := from; i < to; i++ {
		x := d.scaled[i]
		switch {
		case math.IsNaN(x):
			continue
		case d.jump[i]:
			b.truncated++
		case x == 0:
			b.zero++
		default:
			sum += float64(x * x)
		}
		b.k++
	}
	b.variance = sum / float64(b.k)
	return b
}

// confidence inverts equation 17, with equal tails. It remembers the quantiles for each k.
type confidence struct {
	level   float64
	factors map[int][2]float64
}

// interval is NaN for an estimate of zero, which the chi-square law cannot give.
func (c confidence) interval(b block) (lower, upper float64) {
	if !(b.variance > 0) {
		return math.NaN(), math.NaN()
	}
	factors, known := c.factors[b.k]
	if !known {
		law := distuv.ChiSquared{K: float64(b.k)}
		factors = [2]float64{law.K / law.Quantile((1+c.level)/2), law.K / law.Quantile((1-c.level)/2)}
		c.factors[b.k] = factors
	}
	return b.variance * factors[0], b.variance * factors[1]
}
