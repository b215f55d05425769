package stats

import "math"

// AndersonDarling tests a fully specified continuous law, with the asymptotic p-value.
// A value that the law rules out makes the statistic infinite.
func AndersonDarling(x []float64, cdf func(float64) float64) Test {
	if len(x) == 0 {
		return undefined()
	}
	a := andersonStatistic(x, func(v float64) (float64, float64) {
		p := cdf(v)
		return math.Log(p), math.Log1p(-p)
	})
	return Test{a, andersonTail(a)}
}

// andersonTail is Marsaglia and Marsaglia's (2004) approximation of the limiting law. Beyond its
// accuracy, the tail is that of the largest term of the law's weighted sum of chi-squares.
func andersonTail(a float64) float64 {
	switch {
	case a < 2:
		return 1 - math.Exp(-1.2337141/a)/math.Sqrt(a)*polynomial(a, 2.00012, 0.247105, -0.0649821, 0.0347962, -0.011672, 0.00168691)
	case a < 6:
		return -math.Expm1(-math.Exp(polynomial(a, 1.0776, -2.30695, 0.43424, -0.082433, 0.008056, -0.0003146)))
	}
	return math.Sqrt(3) * math.Erfc(math.Sqrt(a)) * (1 + 11/(36*a))
}

// AndersonDarlingNormal tests normality with estimated mean and variance. It needs eight values.
// The statistic is unadjusted; the p-value is D'Agostino and Stephens's (1986), and is held at
// its value for an adjusted statistic of 10 (4e-24) beyond that.
func AndersonDarlingNormal(x []float64) Test {
	m := Describe(x)
	if m.N < 8 || !(m.SD > 0) {
		return undefined()
	}
	a := andersonStatistic(x, func(v float64) (float64, float64) {
		z := (v - m.Mean) / m.SD
		return LogNormalCDF(z), LogNormalCDF(-z)
	})
	n := float64(m.N)
	switch z := a * (1 + 0.75/n + 2.25/(n*n)); {
	case z < 0.2:
		return Test{a, -math.Expm1(polynomial(z, -13.436, 101.14, -223.73))}
	case z < 0.34:
		return Test{a, -math.Expm1(polynomial(z, -8.318, 42.796, -59.938))}
	case z < 0.6:
		return Test{a, math.Exp(polynomial(z, 0.9177, -4.279, -1.38))}
	default:
		return Test{a, math.Exp(polynomial(min(z, 10), 1.2937, -5.709, 0.0186))}
	}
}

func andersonStatistic(x []float64, logTails func(float64) (lower, upper float64)) float64 {
	n, sum := float64(len(x)), 0.0
	for i, v := range Sorted(x) {
		lower, upper := logTails(v)
		weight := float64(2*i + 1)
		sum += weight*lower + (2*n-weight)*upper
	}
	return -n - sum/n
}

// LogNormalCDF is the logarithm of [NormalCDF], finite even where that underflows.
func LogNormalCDF(z float64) float64 {
	if z > -30 {
		return math.Log(NormalCDF(z))
	}
	return -z*z/2 - math.Log(-z*math.Sqrt(2*math.Pi)) + math.Log(polynomial(1/(z*z), 1, -1, 3, -15, 105))
}
