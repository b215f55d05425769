package stats

import (
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// Moments describes a sample.
type Moments struct {
	N            int
	Mean         float64
	Variance, SD float64 // with divisor N-1
	Skewness     float64 // m3 / m2^1.5, with divisor N in each central moment
	Kurtosis     float64 // m4 / m2^2, which is 3 for the normal
}

// Describe computes a sample's moments in two passes.
func Describe(x []float64) Moments {
	n := float64(len(x))
	mean := vecmath.Sum(x) / n
	if len(x) > 0 && constant(x) {
		mean = x[0] // the sum's rounding would leave a variance
	}
	var m2, m3, m4 float64
	for _, v := range x {
		d := v - mean
		m2 += d * d
		m3 += d * d * d
		m4 += d * d * d * d
	}
	variance := m2 / max(n-1, 0)
	return Moments{
		N: len(x), Mean: mean, Variance: variance, SD: math.Sqrt(variance),
		Skewness: m3 / m2 / math.Sqrt(m2/n), Kurtosis: n * m4 / (m2 * m2),
	}
}

// JarqueBera tests normality by skewness and kurtosis.
func JarqueBera(x []float64) Test {
	m := Describe(x)
	return ChiSquare(float64(m.N)/6*(m.Skewness*m.Skewness+(m.Kurtosis-3)*(m.Kurtosis-3)/4), 2)
}

// Sorted returns a sorted copy.
func Sorted(x []float64) []float64 {
	sorted := slices.Clone(x)
	slices.Sort(sorted)
	return sorted
}

// Quantile interpolates linearly between the order statistics of a sorted sample, as R does by
// default (Hyndman and Fan's type 7). It is NaN unless p is in [0, 1] and the sample has a value.
func Quantile(sorted []float64, p float64) float64 {
	if len(sorted) == 0 || !(p >= 0 && p <= 1) {
		return math.NaN()
	}
	whole, part := math.Modf(p * float64(len(sorted)-1))
	i := int(whole)
	if part == 0 || sorted[i] == sorted[i+1] {
		return sorted[i]
	}
	return sorted[i] + part*(sorted[i+1]-sorted[i])
}
