package rng

import (
	"math"
	"math/bits"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

const lanes = 8

// state is the four words of xoshiro256++ for each lane. Its methods fill slices
// whose length is a positive multiple of block.
type state [4][lanes]uint64

func (s *state) step(lane int) uint64 {
	a, b, c, d := s[0][lane], s[1][lane], s[2][lane]^s[0][lane], s[3][lane]
	result := bits.RotateLeft64(a+d, 23) + a
	d ^= b
	s[0][lane], s[1][lane], s[2][lane], s[3][lane] = a^d, b^c, c^b<<17, bits.RotateLeft64(d, 45)
	return result
}

// oneToTwo maps a word's upper 52 bits to [1, 2).
func oneToTwo(word uint64) float64 { return math.Float64frombits(word>>12 | 0x3ff<<52) }

// uniform maps a word to the middle of one of 2^52 equal cells of (0, 1).
func uniform(word uint64) float64 { return oneToTwo(word) - (1 - 0x1p-53) }

func (s *state) words(dst []uint64) {
	for i := wordsKernel((*[4][lanes]uint64)(s), dst); i < len(dst); i++ {
		dst[i] = s.step(i % lanes)
	}
}

func (s *state) uniforms(dst []float64) {
	for i := uniformsKernel((*[4][lanes]uint64)(s), dst); i < len(dst); i++ {
		dst[i] = uniform(s.step(i % lanes))
	}
}

func (s *state) exps(dst []float64) {
	for i := expsKernel((*[4][lanes]uint64)(s), dst); i < len(dst); i++ {
		dst[i] = -vecmath.Log1(uniform(s.step(i % lanes)))
	}
}

// normals is the Box-Muller transform. With a uniform on (-pi/4, pi/4),
// (cos a - sin a, cos a + sin a) is sqrt 2 times a point of the unit circle's first
// quadrant; the angle's two spare low bits choose the quadrant.
func (s *state) normals(dst []float64) {
	for dst = dst[normalsKernel((*[4][lanes]uint64)(s), dst):]; len(dst) > 0; dst = dst[2*lanes:] {
		for lane := range lanes {
			radius := math.Sqrt(-vecmath.Log1(uniform(s.step(lane))))
			word := s.step(lane)
			sin, cos := sinCos((oneToTwo(word) - 1.5) * (math.Pi / 2))
			dst[lane] = math.Float64frombits(math.Float64bits(radius*(cos-sin)) ^ word<<63)
			dst[lanes+lane] = math.Float64frombits(math.Float64bits(radius*(cos+sin)) ^ word>>1<<63)
		}
	}
}

// sinCos sums Taylor's series, which reach full precision for |a| <= pi/4.
func sinCos(a float64) (sin, cos float64) {
	z := a * a
	sin, cos = -1.0/1307674368000, 1.0/20922789888000
	sin, cos = math.FMA(sin, z, 1.0/6227020800), math.FMA(cos, z, -1.0/87178291200)
	sin, cos = math.FMA(sin, z, -1.0/39916800), math.FMA(cos, z, 1.0/479001600)
	sin, cos = math.FMA(sin, z, 1.0/362880), math.FMA(cos, z, -1.0/3628800)
	sin, cos = math.FMA(sin, z, -1.0/5040), math.FMA(cos, z, 1.0/40320)
	sin, cos = math.FMA(sin, z, 1.0/120), math.FMA(cos, z, -1.0/720)
	sin, cos = math.FMA(sin, z, -1.0/6), math.FMA(cos, z, 1.0/24)
	sin, cos = math.FMA(sin, z, 1), math.FMA(cos, z, -1.0/2)
	return float64(sin * a), math.FMA(cos, z, 1)
}
