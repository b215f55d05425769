package vecmath

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func sameBits(a, b float64) bool {
	return math.Float64bits(a) == math.Float64bits(b) || math.IsNaN(a) && math.IsNaN(b)
}

// operations lists each function with its definition at one element. A reduction
// leaves its result in dst[0], and its definition is one term.
var operations = []struct {
	name      string
	reduction bool
	run       func(dst, x, y, z []float64)
	want      func(x, y, z float64) float64
}{
	{"Add", false, func(d, x, y, _ []float64) { Add(d, x, y) }, func(x, y, _ float64) float64 { return x + y }},
	{"Sub", false, func(d, x, y, _ []float64) { Sub(d, x, y) }, func(x, y, _ float64) float64 { return x - y }},
	{"Mul", false, func(d, x, y, _ []float64) { Mul(d, x, y) }, func(x, y, _ float64) float64 { return x * y }},
	{"Div", false, func(d, x, y, _ []float64) { Div(d, x, y) }, func(x, y, _ float64) float64 { return x / y }},
	{"Scale", false, func(d, x, _, _ []float64) { Scale(d, x, 0.3) }, func(x, _, _ float64) float64 { return 0.3 * x }},
	{"Shift", false, func(d, x, _, _ []float64) { Shift(d, x, 0.3) }, func(x, _, _ float64) float64 { return 0.3 + x }},
	{"Affine", false, func(d, x, _, _ []float64) { Affine(d, x, 0.3, 7) }, func(x, _, _ float64) float64 { return 0.3*x + 7 }},
	{"AddScaled", false, func(d, x, y, _ []float64) { AddScaled(d, x, y, 0.3) }, func(x, y, _ float64) float64 { return x + 0.3*y }},
	{"MulAdd", false, MulAdd, func(x, y, z float64) float64 { return x*y + z }},
	{"Abs", false, func(d, _, y, _ []float64) { Abs(d, y) }, func(_, y, _ float64) float64 { return math.Abs(y) }},
	{"Sqrt", false, func(d, x, _, _ []float64) { Sqrt(d, x) }, func(x, _, _ float64) float64 { return math.Sqrt(x) }},
	{"Reciprocal", false, func(d, x, _, _ []float64) { Reciprocal(d, x) }, func(x, _, _ float64) float64 { return 1 / x }},
	{"Exp", false, func(d, _, y, _ []float64) { Exp(d, y) }, func(_, y, _ float64) float64 { return math.Exp(y) }},
	{"Log", false, func(d, x, _, _ []float64) { Log(d, x) }, func(x, _, _ float64) float64 { return math.Log(x) }},
	{"Log1p", false, func(d, x, _, _ []float64) { Log1p(d, x) }, func(x, _, _ float64) float64 { return math.Log1p(x) }},
	{"Pow", false, func(d, x, _, _ []float64) { Pow(d, x, 0.7) }, func(x, _, _ float64) float64 { return math.Pow(x, 0.7) }},
	{"PowWhole", false, func(d, _, y, _ []float64) { Pow(d, y, 3) }, func(_, y, _ float64) float64 { return y * y * y }},
	{"Sum", true, func(d, x, _, _ []float64) { d[0] = Sum(x) }, func(x, _, _ float64) float64 { return x }},
	{"Dot", true, func(d, x, y, _ []float64) { d[0] = Dot(x, y) }, func(x, y, _ float64) float64 { return x * y }},
	{"Dot3", true, func(d, x, y, z []float64) { d[0] = Dot3(x, y, z) }, func(x, y, z float64) float64 { return x * y * z }},
}

func sample(n int, draw func() float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = draw()
	}
	return x
}

func TestOperationsMatchTheirDefinitions(t *testing.T) {
	const n = 1037
	r := rand.New(rand.NewPCG(3, 4))
	x, y, z := sample(n, r.ExpFloat64), sample(n, r.NormFloat64), sample(n, r.NormFloat64)
	for _, op := range operations {
		got, want := make([]float64, n), make([]float64, n)
		op.run(got, x, y, z)
		for i := range x {
			if op.reduction {
				want[0] += op.want(x[i], y[i], z[i])
			} else {
				want[i] = op.want(x[i], y[i], z[i])
			}
		}
		if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= 1e-13*(1+math.Abs(b)) }) {
			t.Errorf("%s differs from its definition", op.name)
		}
	}
}

func TestKernelsGiveThePlainBits(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	special := []float64{0, math.Copysign(0, -1), 1, -1, 5e-324, 1e-310, math.MaxFloat64, math.Inf(1), math.Inf(-1), math.NaN()}
	for _, draw := range []func() float64{
		r.NormFloat64,
		func() float64 { return 1500*r.Float64() - 750 },
		func() float64 { return math.Float64frombits(r.Uint64()) },
		func() float64 { return special[r.IntN(len(special))] },
	} {
		for _, n := range []int{1, 3, 4, 7, 8, 9, 15, 16, 17, 31, 32, 33, 100, 20_001} {
			x, y, z := sample(n, draw), sample(n, draw), sample(n, draw)
			for _, op := range operations {
				var want []float64
				EachLevel(func(level Kernels) {
					got := make([]float64, n+16) // the margins catch stray stores
					op.run(got[3:3+n], x, y, z)
					if level == Plain {
						want = got
					} else if !slices.EqualFunc(got, want, sameBits) {
						t.Errorf("%s at %v differs from plain for n = %d", op.name, level, n)
					}
				})
			}
		}
	}
}

func TestLaggedOperations(t *testing.T) {
	x := []float64{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}
	if got := [...]float64{LagDot(x, 9), LagDot(x, 11)}; got != [...]float64{32, 0} {
		t.Errorf("lagged products are %v", got)
	}
	y := make([]float64, len(x))
	CumSum(y, x)
	Diff(y[:len(y)-1], y)
	if !slices.Equal(y[:len(y)-1], x[1:]) {
		t.Errorf("Diff in place of CumSum gives %v", y)
	}
}

func TestUnequalLengthsPanic(t *testing.T) {
	defer func() {
		if recover() == nil {
			t.Error("no panic")
		}
	}()
	Add(make([]float64, 16), make([]float64, 16), make([]float64, 8))
}

func TestEnvironmentCapsTheLevel(t *testing.T) {
	got := [...]Kernels{capped(AVX512, "off"), capped(AVX512, "AVX2"), capped(Plain, "avx2"), capped(AVX512, "")}
	if got != [...]Kernels{Plain, AVX2, Plain, AVX512} {
		t.Errorf("levels are %v", got)
	}
}

func BenchmarkOperations(b *testing.B) {
	const n = 1024
	r := rand.New(rand.NewPCG(7, 8))
	dst, x, y := make([]float64, n), sample(n, r.ExpFloat64), sample(n, r.NormFloat64)
	run := func(name string, f func()) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				f()
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/element")
		})
	}
	for _, op := range operations {
		if !slices.Contains([]string{"Exp", "Log", "Pow", "Dot"}, op.name) {
			continue
		}
		run(op.name+"/stdlib", func() {
			for i := range dst {
				dst[i] = op.want(x[i], y[i], 0)
			}
		})
		EachLevel(func(level Kernels) { run(op.name+"/"+level.String(), func() { op.run(dst, x, y, y) }) })
	}
}
