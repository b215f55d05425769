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

// Estimator estimates the spot variance, per trading day, in blocks of K returns.
// It is not safe for concurrent use.
type Estimator struct {
	// K is the number of returns in a block, at least 1.
	K int
	// Truncate is the multiple of the local volatility above which a return is a jump. 0 finds none.
	Truncate float64
	// Level is the coverage of the confidence interval, between 0 and 1.
	Level float64

	factors map[law][2]float64
}

// Block is the estimate from a few returns.
type Block struct {
	// Variance is NaN if all the returns are missing. Its confidence interval is NaN unless it is positive.
	Variance, Lower, Upper float64
	// K counts the returns that are not missing. Zero and Truncated count those of them that add nothing.
	K, Zero, Truncated int
}

// Day estimates the blocks of one day, of which the last may be shorter. Each return
// covers its span, in trading days. A missing return is NaN.
func (e *Estimator) Day(returns, spans []float64) []Block {
	d := newDay(returns, spans)
	if e.Truncate > 0 {
		d.truncate(e.Truncate)
	}
	var blocks []Block
	size := max(e.K, 1)
	for from := 0; from < len(returns); from += size {
		b := d.estimate(from, min(from+size, len(returns)))
		b.Lower, b.Upper = e.interval(b)
		blocks = append(blocks, b)
	}
	return blocks
}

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
			rows = append(rows, i)
			sizes = append(sizes, math.Abs(x))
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
			sum += float64(sizes[i] * sizes[i-1])
			count++
		}
	}
	return math.Pi / 2 * sum / count
}

// estimate is equation 13 on returns [from, to), with k the number that are not missing.
func (d day) estimate(from, to int) Block {
	var b Block
	sum := 0.0
	for i := from; i < to; i++ {
		x := d.scaled[i]
		switch {
		case math.IsNaN(x):
			continue
		case d.jump[i]:
			b.Truncated++
		case x == 0:
			b.Zero++
		default:
			sum += float64(x * x)
		}
		b.K++
	}
	b.Variance = sum / float64(b.K)
	return b
}

// law names the quantiles that an Estimator remembers.
type law struct {
	k     int
	level float64
}

// interval inverts equation 17, with equal tails. The chi-square law cannot give an estimate of zero.
func (e *Estimator) interval(b Block) (lower, upper float64) {
	if !(b.Variance > 0) {
		return math.NaN(), math.NaN()
	}
	if e.factors == nil {
		e.factors = map[law][2]float64{}
	}
	key := law{b.K, e.Level}
	factors, known := e.factors[key]
	if !known {
		chi := distuv.ChiSquared{K: float64(b.K)}
		factors = [2]float64{chi.K / chi.Quantile((1+e.Level)/2), chi.K / chi.Quantile((1-e.Level)/2)}
		e.factors[key] = factors
	}
	return b.Variance * factors[0], b.Variance * factors[1]
}
