package vecmath

import "math"

// Pow sets dst[i] = x[i]^p. The powers 0, 1/2, 1 and 2 are correctly rounded. Others
// are exp(p ln x), within 2 + 4 |p ln x| ulp. A negative x[i] gives NaN unless p is whole.
func Pow(dst, x []float64, p float64) {
	sameLength(dst, x)
	switch {
	case p == 0:
		Fill(dst, 1)
	case p == 0.5:
		Sqrt(dst, x)
	case p == 1:
		copy(dst, x)
	case p == 2:
		Mul(dst, x, x)
	case p == math.Trunc(p):
		wholePow(dst, x, p)
	default:
		for len(x) > 0 {
			n := min(len(x), powChunk)
			positivePow(dst[:n], x[:n], p)
			dst, x = dst[n:], x[n:]
		}
	}
}

// powChunk keeps the three passes of positivePow in the first-level cache.
const powChunk = 512

func positivePow(dst, x []float64, p float64) {
	Log(dst, x)
	Scale(dst, dst, p)
	Exp(dst, dst)
}

func wholePow(dst, x []float64, p float64) {
	var buffer [powChunk]float64
	odd := math.Abs(math.Mod(p, 2)) == 1
	for len(x) > 0 {
		n := min(len(x), powChunk)
		size := buffer[:n]
		Abs(size, x[:n])
		positivePow(size, size, p)
		if odd {
			for i, v := range size {
				size[i] = math.Copysign(v, x[i])
			}
		}
		copy(dst, size)
		dst, x = dst[n:], x[n:]
	}
}
