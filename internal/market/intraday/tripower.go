package intraday

//go:generate go run -tags avo ./asm

import "math"

// TripowerTerms sets dst[i] = |r1 r2 r3|^(2/3), the summand of (4), for the
// three consecutive returns of stride ticks each that start at tick i. dst is
// 3*stride shorter than logPrice.
func TripowerTerms(dst, logPrice []float64, stride int) {
	if len(dst) != len(logPrice)-3*stride {
		panic("intraday: TripowerTerms: wrong length")
	}
	for i := tripowerKernel(dst, logPrice, stride); i < len(dst); i++ {
		dst[i] = tripowerTerm(logPrice, i, stride)
	}
}

// TripowerSum returns the sum of all TripowerTerms, without storing them.
func TripowerSum(logPrice []float64, stride int) float64 {
	terms := len(logPrice) - 3*stride
	if terms <= 0 {
		return 0
	}
	var sums [4]float64
	done := tripowerSumKernel(&sums, logPrice[:terms], stride)
	for i := done; i < terms; i++ {
		sums[i%4] += tripowerTerm(logPrice, i, stride)
	}
	return (sums[0] + sums[1]) + (sums[2] + sums[3])
}

// The bits of x^(-1/3) are near inverseCubeRootBits less a third of the bits of x.
const (
	inverseCubeRootBits = 0x553ef0ff00000000
	thirdOfHighWord     = 0x55555555
)

func tripowerTerm(p []float64, i, stride int) float64 {
	p0, p1, p2, p3 := p[i], p[i+stride], p[i+2*stride], p[i+3*stride]
	return twoThirdsPower(math.Abs((p1 - p0) * (p2 - p1) * (p3 - p2)))
}

// twoThirdsPower returns x^(2/3) = x y for y = x^(-1/3). A first y, good to
// 4 %, is corrected twice by the series of (1 - e)^(-1/3) in e = 1 - x y^3,
// which needs no division, logarithm or special case for zero.
func twoThirdsPower(x float64) float64 {
	y := math.Float64frombits(inverseCubeRootBits - math.Float64bits(x)>>32*thirdOfHighWord)
	e := math.FMA(-(x * y), y*y, 1)
	y = math.FMA(y*e, math.FMA(math.FMA(math.FMA(35.0/243, e, 14.0/81), e, 2.0/9), e, 1.0/3), y)
	xy := x * y
	e = math.FMA(-xy, y*y, 1)
	return math.FMA(xy*e, math.FMA(2.0/9, e, 1.0/3), xy)
}
