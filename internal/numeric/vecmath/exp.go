package vecmath

import "math"

// In the plain twins float64(a*b) forbids the compiler to fuse a product into a
// later sum, as it would on arm64.

const (
	ln2High = 0x1.62e42fefa39efp-1 // ln 2, rounded
	ln2Low  = math.Ln2 - ln2High   // what the rounding lost
	// Adding rounder leaves the nearest integer in the low bits of the sum.
	rounder = 0x1.8p52
)

// Exp sets dst[i] = e^x[i], within 2 ulp.
func Exp(dst, x []float64) {
	sameLength(dst, x)
	for i := expKernel(dst, x); i < len(x); i++ {
		dst[i] = Exp1(x[i])
	}
}

// Exp1 returns e^x with the bits that Exp gives.
func Exp1(x float64) float64 {
	switch {
	case x > 710:
		return math.Inf(1)
	case x < -746:
		return 0
	}
	// x = k ln 2 + r with |r| <= ln 2 / 2.
	shifted := math.FMA(x, math.Log2E, rounder)
	k := shifted - rounder
	r := math.FMA(k, -ln2Low, math.FMA(k, -ln2High, x))

	// Taylor's series to r^13, in Estrin's order for a short chain of dependencies.
	r2 := r * r
	r4 := r2 * r2
	low := math.FMA(math.FMA(r, 1.0/120, 1.0/24), r2, math.FMA(r, 1.0/6, 1.0/2))
	mid := math.FMA(math.FMA(r, 1.0/362880, 1.0/40320), r2, math.FMA(r, 1.0/5040, 1.0/720))
	high := math.FMA(math.FMA(r, 1.0/6227020800, 1.0/479001600), r2, math.FMA(r, 1.0/39916800, 1.0/3628800))
	series := 1 + math.FMA(math.FMA(math.FMA(high, r4, mid), r4, low), r2, r)

	// 2^k in two factors, so that subnormal results are rounded once.
	n := int32(math.Float64bits(shifted))
	return float64(series * powerOfTwo(n>>1) * powerOfTwo(n-n>>1))
}

func powerOfTwo(n int32) float64 { return math.Float64frombits(uint64(n+1023) << 52) }
