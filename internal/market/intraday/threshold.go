package intraday

import "math"

// The usual constants of a Threshold.
const (
	ThresholdMultiple = 3
	ThresholdExponent = 0.49
)

// Threshold is the size above which one of a day's n returns is taken for a jump: multiple sqrt(BV) n^-exponent.
func Threshold(bipower, n, multiple, exponent float64) float64 {
	return multiple * math.Sqrt(bipower) * math.Pow(n, -exponent)
}

// Bipower is BV, pi/2 times the sum of the products of absolute returns that are a stride apart.
func Bipower(returns []float64, stride int) float64 {
	sum := 0.0
	for i := stride; i < len(returns); i++ {
		sum += math.Abs(returns[i] * returns[i-stride])
	}
	return math.Pi / 2 * sum
}

// Truncate sets to zero the returns that are larger than a threshold in size.
func Truncate(returns []float64, threshold float64) {
	for i, r := range returns {
		if math.Abs(r) > threshold {
			returns[i] = 0
		}
	}
}
