package vecmath

import "math"

// A reduction adds element i into partial sum i mod 16, folds the partial sums in
// halves, and then adds the last len mod 16 elements from the left.
const partials = 16

func fold(p *[partials]float64) float64 {
	for half := partials / 2; half > 0; half /= 2 {
		for i := range half {
			p[i] += p[i+half]
		}
	}
	return p[0]
}

// Sum returns the sum of x.
func Sum(x []float64) float64 {
	sum, whole := 0.0, len(x)&^(partials-1)
	if whole > 0 {
		sum = sumPlain(x[:whole])
	}
	for _, v := range x[whole:] {
		sum += v
	}
	return sum
}

func sumPlain(x []float64) float64 {
	var p [partials]float64
	for i, v := range x {
		p[i%partials] += v
	}
	return fold(&p)
}

// Mean returns the mean of x, or NaN if x is empty.
func Mean(x []float64) float64 { return Sum(x) / float64(len(x)) }

// Dot returns the sum of x[i]*y[i].
func Dot(x, y []float64) float64 {
	sameLength(x, y)
	sum, whole := 0.0, len(x)&^(partials-1)
	if whole > 0 {
		sum = dotPlain(x[:whole], y)
	}
	for i := whole; i < len(x); i++ {
		sum = math.FMA(x[i], y[i], sum)
	}
	return sum
}

func dotPlain(x, y []float64) float64 {
	var p [partials]float64
	for i, v := range x {
		p[i%partials] = math.FMA(v, y[i], p[i%partials])
	}
	return fold(&p)
}

// SumSquares returns the sum of x[i]^2.
func SumSquares(x []float64) float64 { return Dot(x, x) }

// Dot3 returns the sum of x[i]*y[i]*z[i].
func Dot3(x, y, z []float64) float64 {
	sameLength(x, y)
	sameLength(x, z)
	sum, whole := 0.0, len(x)&^(partials-1)
	if whole > 0 {
		sum = dot3Plain(x[:whole], y, z)
	}
	for i := whole; i < len(x); i++ {
		sum = math.FMA(x[i]*y[i], z[i], sum)
	}
	return sum
}

func dot3Plain(x, y, z []float64) float64 {
	var p [partials]float64
	for i, v := range x {
		p[i%partials] = math.FMA(v*y[i], z[i], p[i%partials])
	}
	return fold(&p)
}

// LagDot returns the sum of x[i]*x[i+lag] for lag >= 0, or 0 if x has no such pair.
func LagDot(x []float64, lag int) float64 {
	if lag >= len(x) {
		return 0
	}
	return Dot(x[:len(x)-lag], x[lag:])
}

// LagDot3 returns the sum of x[i]*x[i+lag]*x[i+2*lag], as in tripower variation.
func LagDot3(x []float64, lag int) float64 {
	n := len(x) - 2*lag
	if n <= 0 {
		return 0
	}
	return Dot3(x[:n], x[lag:lag+n], x[2*lag:])
}
