package vecmath

import "math"

// Add sets dst[i] = x[i] + y[i].
func Add(dst, x, y []float64) {
	sameLength(dst, x)
	sameLength(dst, y)
	for i := addKernel(dst, x, y); i < len(dst); i++ {
		dst[i] = x[i] + y[i]
	}
}

// Sub sets dst[i] = x[i] - y[i].
func Sub(dst, x, y []float64) {
	sameLength(dst, x)
	sameLength(dst, y)
	for i := subKernel(dst, x, y); i < len(dst); i++ {
		dst[i] = x[i] - y[i]
	}
}

// Mul sets dst[i] = x[i] * y[i].
func Mul(dst, x, y []float64) {
	sameLength(dst, x)
	sameLength(dst, y)
	for i := mulKernel(dst, x, y); i < len(dst); i++ {
		dst[i] = x[i] * y[i]
	}
}

// Div sets dst[i] = x[i] / y[i].
func Div(dst, x, y []float64) {
	sameLength(dst, x)
	sameLength(dst, y)
	for i := divKernel(dst, x, y); i < len(dst); i++ {
		dst[i] = x[i] / y[i]
	}
}

// Scale sets dst[i] = a * x[i].
func Scale(dst, x []float64, a float64) {
	sameLength(dst, x)
	for i := scaleKernel(dst, x, a); i < len(dst); i++ {
		dst[i] = a * x[i]
	}
}

// Shift sets dst[i] = x[i] + a.
func Shift(dst, x []float64, a float64) {
	sameLength(dst, x)
	for i := shiftKernel(dst, x, a); i < len(dst); i++ {
		dst[i] = x[i] + a
	}
}

// Affine sets dst[i] = a*x[i] + b, rounded once.
func Affine(dst, x []float64, a, b float64) {
	sameLength(dst, x)
	for i := affineKernel(dst, x, a, b); i < len(dst); i++ {
		dst[i] = math.FMA(a, x[i], b)
	}
}

// AddScaled sets dst[i] = x[i] + a*y[i], rounded once.
func AddScaled(dst, x, y []float64, a float64) {
	sameLength(dst, x)
	sameLength(dst, y)
	for i := addScaledKernel(dst, x, y, a); i < len(dst); i++ {
		dst[i] = math.FMA(a, y[i], x[i])
	}
}

// MulAdd sets dst[i] = x[i]*y[i] + z[i], rounded once.
func MulAdd(dst, x, y, z []float64) {
	sameLength(dst, x)
	sameLength(dst, y)
	sameLength(dst, z)
	for i := mulAddKernel(dst, x, y, z); i < len(dst); i++ {
		dst[i] = math.FMA(x[i], y[i], z[i])
	}
}

// Abs sets dst[i] = |x[i]|.
func Abs(dst, x []float64) {
	sameLength(dst, x)
	for i := absKernel(dst, x); i < len(dst); i++ {
		dst[i] = math.Abs(x[i])
	}
}

// Sqrt sets dst[i] = sqrt(x[i]).
func Sqrt(dst, x []float64) {
	sameLength(dst, x)
	for i := sqrtKernel(dst, x); i < len(dst); i++ {
		dst[i] = math.Sqrt(x[i])
	}
}

// Reciprocal sets dst[i] = 1 / x[i].
func Reciprocal(dst, x []float64) {
	sameLength(dst, x)
	for i := reciprocalKernel(dst, x); i < len(dst); i++ {
		dst[i] = 1 / x[i]
	}
}

// Fill sets every dst[i] = a.
func Fill(dst []float64, a float64) {
	for i := range dst {
		dst[i] = a
	}
}

// Diff sets dst[i] = x[i+1] - x[i]. dst is one shorter than x, and may be x[:len(x)-1].
func Diff(dst, x []float64) {
	if len(x) == 0 {
		sameLength(dst, x)
		return
	}
	Sub(dst, x[1:], x[:len(x)-1])
}

// CumSum sets dst[i] = x[0] + ... + x[i], added from the left.
func CumSum(dst, x []float64) {
	sameLength(dst, x)
	sum := 0.0
	for i, v := range x {
		sum += v
		dst[i] = sum
	}
}
