package stats

import "math"

// KS is the two-sided Kolmogorov-Smirnov test against a fully specified continuous law,
// with the asymptotic p-value.
func KS(x []float64, cdf func(float64) float64) Test {
	if len(x) == 0 {
		return undefined()
	}
	d := largestGap(Sorted(x), cdf)
	return Test{d, kolmogorovTail(d * math.Sqrt(float64(len(x))))}
}

func largestGap(sorted []float64, cdf func(float64) float64) float64 {
	n, gap := float64(len(sorted)), 0.0
	for i, v := range sorted {
		p := cdf(v)
		gap = max(gap, float64(i+1)/n-p, p-float64(i)/n)
	}
	return gap
}

// KSTwoSample tests that two independent samples share one law, with the asymptotic p-value.
// Ties make it conservative.
func KSTwoSample(x, y []float64) Test {
	if len(x) == 0 || len(y) == 0 {
		return undefined()
	}
	x, y = Sorted(x), Sorted(y)
	if math.IsNaN(x[0]) || math.IsNaN(y[0]) {
		return undefined()
	}
	nx, ny, gap := float64(len(x)), float64(len(y)), 0.0
	for i, j := 0, 0; i < len(x) && j < len(y); {
		next := min(x[i], y[j])
		for i < len(x) && x[i] == next {
			i++
		}
		for j < len(y) && y[j] == next {
			j++
		}
		gap = max(gap, math.Abs(float64(i)/nx-float64(j)/ny))
	}
	return Test{gap, kolmogorovTail(gap * math.Sqrt(nx*ny/(nx+ny)))}
}

// kolmogorovTail is the probability that a Brownian bridge leaves [-z, z].
// Each of the two series needs only a few terms on its side of 1.
func kolmogorovTail(z float64) float64 {
	if z <= 0 {
		return 1
	}
	sum := 0.0
	if z < 1 {
		for k := 1.0; k <= 7; k += 2 {
			sum += math.Exp(-k * k * math.Pi * math.Pi / (8 * z * z))
		}
		return 1 - math.Sqrt(2*math.Pi)/z*sum
	}
	for k := 6.0; k >= 1; k-- {
		sum = math.Exp(-2*k*k*z*z) - sum
	}
	return 2 * sum
}

// Lilliefors is the Kolmogorov-Smirnov test of normality with estimated mean and variance.
// It needs five values. P-values up to 0.1 are Dallal and Wilkinson's (1986); larger ones come from
// the polynomials in Stephens's modified statistic that R's nortest uses.
func Lilliefors(x []float64) Test {
	m := Describe(x)
	if m.N < 5 || !(m.SD > 0) {
		return undefined()
	}
	d := largestGap(Sorted(x), func(v float64) float64 { return NormalCDF((v - m.Mean) / m.SD) })
	n := float64(m.N)
	size := min(n, 100)
	scaled := d * math.Pow(n/size, 0.49) * math.Sqrt(size+2.78019)
	p := math.Exp(polynomial(scaled, -0.122119, 2.99587, -7.01256) + 0.974598/math.Sqrt(size) + 1.67997/size)
	if p > 0.1 {
		switch z := d * (math.Sqrt(n) - 0.01 + 0.85/math.Sqrt(n)); {
		case z <= 0.302:
			p = 1
		case z <= 0.5:
			p = polynomial(z, 2.76773, -19.828315, 80.709644, -138.55152, 81.218052)
		case z <= 0.9:
			p = polynomial(z, -4.901232, 40.662806, -97.490286, 94.029866, -32.355711)
		}
	}
	return Test{d, min(p, 1)}
}

// polynomial evaluates c[0] + c[1] z + c[2] z^2 + ...
func polynomial(z float64, c ...float64) float64 {
	sum := 0.0
	for i := len(c) - 1; i >= 0; i-- {
		sum = sum*z + c[i]
	}
	return sum
}
