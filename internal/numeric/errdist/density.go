package errdist

import "github.com/tickpaper/tickpaper/internal/numeric/vecmath"

// Terms holds, for each value of u, the log density of u and its derivatives.
type Terms struct {
	Log   []float64
	Slope []float64    // in u
	Shape [2][]float64 // in each shape; those that the family lacks are scratch space
}

// NewTerms returns room for n values.
func NewTerms(n int) Terms {
	memory := make([]float64, 4*n)
	return Terms{Log: memory[:n], Slope: memory[n : 2*n], Shape: [2][]float64{memory[2*n : 3*n], memory[3*n:]}}
}

// Slice returns the terms of values from to to-1.
func (t Terms) Slice(from, to int) Terms {
	return Terms{t.Log[from:to], t.Slope[from:to], [2][]float64{t.Shape[0][from:to], t.Shape[1][from:to]}}
}

// Evaluate fills out for every u. It is [Law.At] on whole slices.
func (l *Law) Evaluate(out Terms, u []float64) {
	const block = 512 // five such arrays stay in the first-level cache
	for from := 0; from < len(u); from += block {
		to := min(from+block, len(u))
		l.evaluateBlock(out.Slice(from, to), u[from:to])
	}
}

func (l *Law) evaluateBlock(out Terms, u []float64) {
	if l.family == Exponential {
		vecmath.Exp(out.Slope, u)
		vecmath.Sub(out.Log, u, out.Slope)
		vecmath.Affine(out.Slope, out.Slope, -1, 1)
		return
	}
	z, slope, byPower, byTail := out.Log, out.Slope, out.Shape[l.powerAt], out.Shape[1-l.powerAt]
	w := byPower
	vecmath.Affine(z, u, l.power, l.power*l.shift)
	vecmath.Exp(w, z)
	if l.family == Burr {
		s := 1 / l.tail
		vecmath.Scale(w, w, l.tail)
		vecmath.Log1p(byTail, w)
		vecmath.AddScaled(out.Log, z, byTail, -1-s)
		vecmath.Shift(out.Log, out.Log, l.constant)
		vecmath.Shift(slope, w, 1)
		vecmath.Div(w, w, slope)
		vecmath.Affine(slope, w, -1-s, 1)
		vecmath.Scale(byTail, byTail, s*s)
		vecmath.AddScaled(byTail, byTail, w, -s*(1+s))
	} else {
		vecmath.Shift(byTail, z, l.constantByTail)
		vecmath.Affine(out.Log, z, l.tail, l.constant)
		vecmath.Sub(out.Log, out.Log, w)
		vecmath.Affine(slope, w, -1, l.tail)
	}
	vecmath.Shift(byPower, u, l.shift+l.power*l.shiftByPower)
	vecmath.Mul(byPower, byPower, slope)
	vecmath.Shift(byPower, byPower, 1/l.power)
	vecmath.Scale(slope, slope, l.power)
	vecmath.AddScaled(byTail, byTail, slope, l.shiftByTail)
}

// At returns the log density of one u and its derivative in u. No product is fused into a sum,
// so that a vector kernel built from [Law.Coefficients] can give the same bits.
func (l *Law) At(u float64) (logDensity, slope float64) {
	z := float64(l.power * (u + l.shift))
	w := vecmath.Exp1(z)
	if l.family == Burr {
		weight, scaled := 1+1/l.tail, float64(l.tail*w)
		sum := 1 + scaled
		// The last term restores what the rounding of sum lost.
		return l.constant + z - float64(weight*(vecmath.Log1(sum)+(scaled-(sum-1))/sum)), l.power * (1 - weight*scaled/sum)
	}
	return l.constant + float64(l.tail*z) - w, l.power * (l.tail - w)
}

// Coefficients returns the numbers that [Law.At] works with.
func (l *Law) Coefficients() (power, shift, tail, constant float64) {
	return l.power, l.shift, l.tail, l.constant
}
