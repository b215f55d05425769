package rng

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

var _ rand.Source = (*Rand)(nil)

func TestLaneIsXoshiro256PlusPlus(t *testing.T) {
	// The generator's published outputs from the state 1, 2, 3, 4.
	s := state{{1}, {2}, {3}, {4}}
	for _, want := range []uint64{41943041, 58720359, 3588806011781223, 3591011842654386, 9228616714210784205} {
		if got := s.step(0); got != want {
			t.Fatalf("got %d, want %d", got, want)
		}
	}
}

func draws(n int, draw func() float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = draw()
	}
	return x
}

func TestDrawsFollowTheirDistributions(t *testing.T) {
	const n = 100_000
	r := New([32]byte{})
	gamma := func(shape float64) func() float64 { return func() float64 { return r.Gamma(shape) } }
	for _, c := range []struct {
		name string
		draw func() float64
		cdf  func(float64) float64
	}{
		{"uniform", r.Uniform, distuv.UnitUniform.CDF},
		{"normal", r.Normal, distuv.UnitNormal.CDF},
		{"exponential", r.Exp, distuv.Exponential{Rate: 1}.CDF},
		{"gamma 0.3", gamma(0.3), distuv.Gamma{Alpha: 0.3, Beta: 1}.CDF},
		{"gamma 7", gamma(7), distuv.Gamma{Alpha: 7, Beta: 1}.CDF},
		{"integer", func() float64 { return (float64(r.IntN(7)) + r.Uniform()) / 7 }, distuv.UnitUniform.CDF},
	} {
		x := draws(n, c.draw)
		slices.Sort(x)
		distance := 0.0
		for i, v := range x {
			distance = max(distance, math.Abs(c.cdf(v)-(float64(i)+0.5)/n))
		}
		if !(distance*math.Sqrt(n) < 1.95) { // Kolmogorov's 0.1 % point
			t.Errorf("%s: Kolmogorov statistic %.2f", c.name, distance*math.Sqrt(n))
		}
	}
}

func TestNormalsAreIndependentWithNormalTails(t *testing.T) {
	const n = 1 << 20
	x, squares := make([]float64, n), make([]float64, n)
	New([32]byte{1}).Normals(x)
	vecmath.Mul(squares, x, x)
	for lag := 1; lag <= 2*lanes; lag++ { // a Box-Muller pair lies `lanes` apart
		for _, series := range [][]float64{x, squares} {
			if z := stat.Correlation(series[lag:], series[:n-lag], nil) * math.Sqrt(n); !testkit.Within(z, 0, 4) {
				t.Errorf("lag %d: correlation is %.1f standard errors", lag, z)
			}
		}
	}
	if fourth := vecmath.SumSquares(squares) / n; !testkit.Within(fourth, 3, 4*math.Sqrt(96.0/n)) {
		t.Errorf("fourth moment %g", fourth)
	}
}

func TestSinCos(t *testing.T) {
	for a := -math.Pi / 4; a <= math.Pi/4; a += 1e-4 {
		if sin, cos := sinCos(a); !testkit.Within(sin, math.Sin(a), 3e-16) || !testkit.Within(cos, math.Cos(a), 3e-16) {
			t.Fatalf("sinCos(%g) = %g, %g", a, sin, cos)
		}
	}
}

func TestUniformExcludesItsEnds(t *testing.T) {
	if low, high := uniform(0), uniform(math.MaxUint64); low != 0x1p-53 || high != 1-0x1p-53 {
		t.Errorf("range is %g to %g", low, high)
	}
}

func TestNeitherBatchSizeNorKernelsChangeAStream(t *testing.T) {
	sizes := []int{0, 1, 63, 64, 65, 3, 1000, 128, 7, 20_000}
	var want []float64
	vecmath.EachLevel(func(level vecmath.Kernels) {
		single, bulk := New([32]byte{2}), New([32]byte{2})
		var singly, inBulk []float64
		for _, n := range sizes {
			singly = slices.Concat(singly, draws(n, single.Normal), draws(n, single.Uniform), draws(n, single.Exp))
			for _, fill := range []func([]float64){bulk.Normals, bulk.Uniforms, bulk.Exps} {
				x := make([]float64, n)
				fill(x)
				inBulk = append(inBulk, x...)
			}
			singly = append(singly, draws(n, func() float64 { return float64(single.IntN(1 << 30)) })...)
			inBulk = append(inBulk, draws(n, func() float64 { return float64(bulk.IntN(1 << 30)) })...)
		}
		if level == vecmath.Plain {
			want = singly
		}
		if !slices.Equal(singly, want) || !slices.Equal(inBulk, want) {
			t.Errorf("%v: the stream differs from single plain draws", level)
		}
	})
}

func TestSplitDependsOnSeedAndLabelOnly(t *testing.T) {
	r := New([32]byte{3})
	first := r.Split("a").Uint64()
	if r.Uint64() == first || r.Split("b").Uint64() == first || New([32]byte{4}).Split("a").Uint64() == first {
		t.Error("distinct streams coincide")
	}
	if r.Split("a").Uint64() != first {
		t.Error("drawing from the parent changed the child")
	}
}

func BenchmarkDraws(b *testing.B) {
	r, x := New([32]byte{}), make([]float64, 2048)
	for _, c := range []struct {
		name string
		fill func([]float64)
	}{{"uniform", r.Uniforms}, {"normal", r.Normals}, {"exponential", r.Exps}} {
		vecmath.EachLevel(func(level vecmath.Kernels) {
			b.Run(c.name+"/"+level.String(), func(b *testing.B) {
				for b.Loop() {
					c.fill(x)
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(x)), "ns/draw")
			})
		})
	}
}
