package msaci

import "math"

// exitHazard returns -ln(1 - F(x)) and its derivative, where F is the distribution of the time that
// a standard Brownian motion takes to leave [-1, 1], as under (5.3). Each tail has its own fast series.
func exitHazard(x float64) (hazard, slope float64) {
	var sum, derivative float64
	for k, sign := 1.0, 1.0; k < 12; k, sign = k+2, -sign {
		if x < 1 {
			sum += 2 * sign * math.Erfc(k/math.Sqrt(2*x))
			derivative += 2 * sign * k * math.Exp(-k*k/(2*x)) / math.Sqrt(2*math.Pi*x*x*x)
		} else {
			term := sign * math.Exp(-(k*k-1)*math.Pi*math.Pi*x/8)
			sum += term / k
			derivative += term * k
		}
	}
	if x < 1 {
		return -math.Log1p(-sum), derivative / (1 - sum)
	}
	return math.Pi*math.Pi*x/8 - math.Log(4*sum/math.Pi), math.Pi * math.Pi / 8 * derivative / sum
}

// exitTime is F^-1(1 - e^-lambda) of (5.3): the variance, in squared thresholds, that a price duration
// with the residual lambda stands for. Its mean is 1 if lambda is unit exponential.
func exitTime(lambda float64) float64 {
	if lambda < 1e-290 {
		return 0
	}
	// The logarithm of the hazard is nearly linear in 1/x on the left, so Newton's method works there on those scales.
	x := (lambda + math.Log(4/math.Pi)) * 8 / (math.Pi * math.Pi)
	if lambda < 0.05 {
		x = -0.5 / math.Log(lambda)
	}
	for range 50 {
		hazard, slope := exitHazard(x)
		step := math.Log(hazard/lambda) * hazard / (slope * x)
		x /= 1 + step
		if math.Abs(step) < 1e-8 {
			break
		}
	}
	return x
}
