package vecmath

import "math"

const (
	oneBits       = 0x3ff0000000000000
	halfRoot2Bits = 0x3fe6a09e667f3bcd // sqrt(2)/2
	minNormal     = 0x1p-1022
)

// Log sets dst[i] = ln x[i], within 2 ulp.
func Log(dst, x []float64) {
	sameLength(dst, x)
	for i := logKernel(dst, x); i < len(x); i++ {
		dst[i] = Log1(x[i])
	}
}

// Log1 returns ln x with the bits that Log gives.
func Log1(x float64) float64 {
	bias := int64(1023)
	if !(x >= minNormal && x <= math.MaxFloat64) {
		switch {
		case x == 0:
			return math.Inf(-1)
		case x < 0:
			return math.NaN()
		case !(x < minNormal):
			return x
		}
		x, bias = x*0x1p54, bias+54
	}
	// x = 2^k (1 + f) with 1 + f in [sqrt(2)/2, sqrt(2)).
	bits := math.Float64bits(x) + (oneBits - halfRoot2Bits)
	k := float64(int64(bits>>52) - bias)
	f := math.Float64frombits(bits&(1<<52-1)+halfRoot2Bits) - 1

	// ln(1 + f) = 2 atanh s = f - s (f - z series), with s = f/(2 + f) and z = s^2.
	s := f / (2 + f)
	z := s * s
	z2 := z * z
	z4 := z2 * z2
	low := math.FMA(math.FMA(z, 2.0/9, 2.0/7), z2, math.FMA(z, 2.0/5, 2.0/3))
	high := math.FMA(math.FMA(z, 2.0/17, 2.0/15), z2, math.FMA(z, 2.0/13, 2.0/11))
	series := math.FMA(math.FMA(z4, 2.0/19, high), z4, low)
	small := math.FMA(s, math.FMA(z, series, -f), k*ln2Low)
	return math.FMA(k, ln2High, f+small)
}

// Log1p sets dst[i] = ln(1 + x[i]), within 3 ulp even where x[i] is tiny.
func Log1p(dst, x []float64) {
	sameLength(dst, x)
	for i := log1pKernel(dst, x); i < len(x); i++ {
		dst[i] = log1p(x[i])
	}
}

func log1p(x float64) float64 {
	u := 1 + x
	if !(u > 0 && u <= math.MaxFloat64) {
		return Log1(u)
	}
	return Log1(u) + (x-(u-1))/u // the second term restores what rounding u lost
}
