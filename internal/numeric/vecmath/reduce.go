package vecmath

import "math"

// A reduction adds element i into partial sum i mod 16, folds the partial sums in
// halves, and then adds the last len mod 16 elements from the left.
const partials = 16

func fold(p *[partials]float64) float64 {
	quarter := func(i int) float64 { return (p[i] + p[i+8]) + (p[i+4] + p[i+12]) }
	return (quarter(0) + quarter(2)) + (quarter(1) + quarter(3))
}

// Sum returns the sum of x.
func Sum(x []float64) float64 {
	sum, whole := 0.0, len(x)&^(partials-1)
	if whole > 0 {
		var p [partials]float64
		for i := sumKernel(&p, x); i < whole; i++ {
			p[i%partials] += x[i]
		}
		sum = fold(&p)
	}
	for _, v := range x[whole:] {
		sum += v
	}
	return sum
}

// Mean returns the mean of x, or NaN if x is empty.
func Mean(x []float64) float64 { return Sum(x) / float64(len(x)) }

// Dot returns the sum of x[i]*y[i].
func Dot(x, y []float64) float64 {
	sameLength(x, y)
	sum, whole := 0.0, len(x)&^(partials-1)
	if whole > 0 {
		var p [partials]float64
		for i := dotKernel(&p, x, y); i < whole; i++ {
			p[i%partials] = math.FMA(x[i], y[i], p[i%partials])
		}
		sum = fold(&p)
	}
	for i := whole; i < len(x); i++ {
		sum = math.FMA(x[i], y[i], sum)
	}
	return sum
}

// SumSquares returns the sum of x[i]^2.
func SumSquares(x []float64) float64 { return Dot(x, x) }

// Dot3 returns the sum of x[i]*y[i]*z[i].
func Dot3(x, y, z []float64) float64 {
	sameLength(x, y)
	sameLength(x, z)
	sum, whole := 0.0, len(x)&^(partials-1)
	if whole > 0 {
		var p [partials]float64
		for i := dot3Kernel(&p, x, y, z); i < whole; i++ {
			p[i%partials] = math.FMA(x[i]*y[i], z[i], p[i%partials])
		}
		sum = fold(&p)
	}
	for i := whole; i < len(x); i++ {
		sum = math.FMA(x[i]*y[i], z[i], sum)
	}
	return sum
}

// LagDot returns the sum of x[i]*x[i+lag] for lag >= 0, or 0 if x has no such pair.
func LagDot(x []float64, lag int) float64 {
	if lag >= len(x) {
		return 0
	}
	return Dot(x[:len(x)-lag], x[lag:])
}
