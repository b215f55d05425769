package vecmath

import (
	"math"
	"math/big"
	"math/rand/v2"
	"os"
	"testing"
)

func exact(x float64) *big.Float { return new(big.Float).SetPrec(160).SetFloat64(x) }

// exactExp sums Taylor's series at x/2^20 and squares twenty times.
func exactExp(x *big.Float) *big.Float {
	r := exact(0).SetMantExp(x, -20)
	sum, term := exact(1), exact(1)
	for i := 1.0; i <= 12; i++ {
		sum.Add(sum, term.Quo(term.Mul(term, r), exact(i)))
	}
	for range 20 {
		sum.Mul(sum, sum)
	}
	return sum
}

// exactLog takes Newton's steps on exactExp.
func exactLog(x *big.Float) *big.Float {
	mantissa := exact(0)
	exponent := x.MantExp(mantissa)
	m, _ := mantissa.Float64()
	y := exact(math.Log(m) + float64(exponent)*math.Ln2)
	for range 2 {
		ratio := exact(0).Quo(x, exactExp(y))
		y.Add(y, ratio.Sub(ratio, exact(1)))
	}
	return y
}

func ulps(got float64, want *big.Float) float64 {
	rounded, _ := want.Float64()
	rounded = math.Abs(rounded)
	miss := exact(0).Sub(exact(got), want)
	n, _ := miss.Quo(miss, exact(math.Nextafter(rounded, math.Inf(1))-rounded)).Float64()
	return math.Abs(n)
}

func TestAccuracy(t *testing.T) {
	n := 1500
	if os.Getenv("TICKPAPER_LONG") != "" {
		n = 100_000
	}
	r := rand.New(rand.NewPCG(1, 2))
	between := func(low, high float64) func() float64 {
		return func() float64 { return low + (high-low)*r.Float64() }
	}
	bitsBelow := func(limit uint64) func() float64 {
		return func() float64 { return math.Float64frombits(1 + r.Uint64N(limit-1)) }
	}
	exactLog1p := func(x *big.Float) *big.Float { return exactLog(x.Add(x, exact(1))) }
	const p = -4.0 / 3
	for _, c := range []struct {
		name  string
		f     func(dst, x []float64)
		want  func(*big.Float) *big.Float
		draw  func() float64
		limit float64
	}{
		{"exp, whole range", Exp, exactExp, between(-745, 709.78), 2},
		{"exp near 0", Exp, exactExp, between(-1, 1), 2},
		{"exp, subnormal results", Exp, exactExp, between(-746, -707), 2},
		{"log, whole range", Log, exactLog, bitsBelow(0x7ff << 52), 2},
		{"log of subnormals", Log, exactLog, bitsBelow(1 << 52), 2},
		{"log near 1", Log, exactLog, between(0.3, 3), 2},
		{"log very near 1", Log, exactLog, between(1-1e-9, 1+1e-9), 2},
		{"log1p", Log1p, exactLog1p, between(-1, 3), 3},
		{"log1p near 0", Log1p, exactLog1p, between(-1e-15, 1e-15), 3},
		{"pow", func(dst, x []float64) { Pow(dst, x, p) },
			func(x *big.Float) *big.Float { return exactExp(x.Mul(exactLog(x), exact(p))) },
			between(0.1, 10), 2 - 4*p*math.Ln10},
	} {
		x, y := make([]float64, n), make([]float64, n)
		for i := range x {
			x[i] = c.draw()
		}
		c.f(y, x)
		worst := 0.0
		for i := range x {
			worst = max(worst, ulps(y[i], c.want(exact(x[i]))))
		}
		t.Logf("%s: at most %.2f ulp", c.name, worst)
		if !(worst <= c.limit) {
			t.Errorf("%s: over %g ulp", c.name, c.limit)
		}
	}
}

func TestSpecialValues(t *testing.T) {
	inf, nan, minusZero := math.Inf(1), math.NaN(), math.Copysign(0, -1)
	pow := func(p float64) func(dst, x []float64) { return func(dst, x []float64) { Pow(dst, x, p) } }
	for name, c := range map[string]struct {
		f     func(dst, x []float64)
		pairs [][2]float64
	}{
		"exp": {Exp, [][2]float64{{0, 1}, {minusZero, 1}, {5e-324, 1}, {inf, inf}, {-inf, 0}, {nan, nan},
			{709.79, inf}, {1e300, inf}, {-745.1, 5e-324}, {-745.2, 0}, {-1e300, 0}}},
		"log": {Log, [][2]float64{{1, 0}, {0, -inf}, {minusZero, -inf}, {inf, inf}, {-inf, nan}, {-1, nan},
			{-5e-324, nan}, {nan, nan}, {5e-324, -1074 * math.Ln2}, {math.MaxFloat64, 1024 * math.Ln2}}},
		"log1p":    {Log1p, [][2]float64{{0, 0}, {5e-324, 5e-324}, {-1, -inf}, {-2, nan}, {inf, inf}, {nan, nan}}},
		"pow 1.5":  {pow(1.5), [][2]float64{{0, 0}, {1, 1}, {inf, inf}, {-1, nan}, {nan, nan}}},
		"pow -1.5": {pow(-1.5), [][2]float64{{0, inf}, {inf, 0}}},
		"pow 3":    {pow(3), [][2]float64{{-1, -1}, {-inf, -inf}, {0, 0}}},
		"pow 4":    {pow(4), [][2]float64{{-1, 1}}},
		"pow 0":    {pow(0), [][2]float64{{0, 1}, {-3, 1}}},
	} {
		EachLevel(func(level Kernels) {
			for _, pair := range c.pairs {
				x := make([]float64, 9)
				Fill(x, pair[0])
				c.f(x, x)
				if !sameBits(x[0], pair[1]) || !sameBits(x[8], pair[1]) {
					t.Errorf("%v: %s of %g = %g, want %g", level, name, pair[0], x, pair[1])
				}
			}
		})
	}
}
