package msmd

import (
	"fmt"
	"math"
	"math/bits"
	"slices"
	"testing"

	"github.com/tickpaper/tickpaper/internal/numeric/mle"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/internal/testkit/realdata"
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

var citigroup = Model{Kbar: 7, M0: 1.23, Lambda: 1.17, Gamma: 0.18, B: 4.52}

func simulated(tb testing.TB, m Model, n, seed int) []float64 {
	tb.Helper()
	path, err := m.Simulate(n, [32]byte{byte(seed), byte(seed >> 8)})
	if err != nil {
		tb.Fatal(err)
	}
	return path.Durations
}

// dense is the filter as section 5.2.2 states it, with the whole transition matrix.
type dense struct {
	Model
	transition *mat.Dense
	rates      []float64 // by level
}

func newDense(m Model) dense {
	d := dense{Model: m, transition: mat.NewDense(1, 1, []float64{1})}
	for k := 1; k <= m.Kbar; k++ {
		g := 1 - math.Pow(1-m.Gamma, math.Pow(m.B, float64(k-m.Kbar)))
		var product mat.Dense
		product.Kronecker(mat.NewDense(2, 2, []float64{1 - g/2, g / 2, g / 2, 1 - g/2}), d.transition)
		d.transition = &product
	}
	for high := range m.Kbar + 1 {
		d.rates = append(d.rates, m.Lambda*math.Pow(m.M0, float64(high))*math.Pow(2-m.M0, float64(m.Kbar-high)))
	}
	return d
}

func (d dense) rate(state int) float64 { return d.rates[bits.OnesCount(uint(state))] }

func (d dense) step(dst, src []float64) {
	// The matrix is symmetric, and gonum is faster on the transpose.
	blas64.Gemv(blas.Trans, 1, d.transition.RawMatrix(), blas64.Vector{N: len(src), Inc: 1, Data: src}, 0, blas64.Vector{N: len(dst), Inc: 1, Data: dst})
}

// run calls visit, if given, with each duration's predicted and filtered probabilities.
func (d dense) run(x []float64, visit func(predicted, filtered []float64)) (logLik float64) {
	size := 1 << d.Kbar
	filtered, predicted := slices.Repeat([]float64{1 / float64(size)}, size), make([]float64, size)
	densities := make([]float64, d.Kbar+1)
	for _, duration := range x {
		d.step(predicted, filtered)
		for level, rate := range d.rates {
			densities[level] = rate * math.Exp(-rate*duration)
		}
		for s, p := range predicted {
			filtered[s] = p * densities[bits.OnesCount(uint(s))]
		}
		density := floats.Sum(filtered)
		floats.Scale(1/density, filtered)
		logLik += math.Log(density)
		if visit != nil {
			visit(predicted, filtered)
		}
	}
	return logLik
}

func TestLikelihoodMatchesTheDenseFilter(t *testing.T) {
	for kbar := 1; kbar <= 9; kbar++ {
		m := Model{Kbar: kbar, M0: 1.4, Lambda: 0.7, Gamma: 0.6, B: 2.5}
		x := simulated(t, m, 2*blockSize+kbar-3, kbar)
		got, err := m.LogLik(x)
		if want := newDense(m).run(x, nil); err != nil || !testkit.Within(got, want, 1e-9) {
			t.Errorf("kbar %d: got %.12f, %v; want %.12f", kbar, got, err, want)
		}
	}
}

func TestLikelihoodMatchesTheReference(t *testing.T) {
	x := realdata.Column(t, "data/acdm/adjDurData.csv.gz", "adjDur")
	for _, row := range realdata.Rows(t, "reference/msmd_loglik.csv") {
		cell := func(name string) float64 { return row.Float(t, name) }
		m := Model{Kbar: int(cell("kbar")), M0: cell("m0"), Lambda: cell("lambda"), Gamma: cell("gamma_kbar"), B: cell("b")}
		got, err := m.LogLik(x[int(cell("first_row"))-1 : int(cell("last_row"))])
		t.Logf("kbar %d: off by %.1e", m.Kbar, got-cell("loglik"))
		if err != nil || !testkit.Within(got, cell("loglik"), 1e-5) {
			t.Errorf("kbar %d: got %.6f, %v; want %.6f", m.Kbar, got, err, cell("loglik"))
		}
	}
}

func TestAVeryLongDurationDoesNotUnderflow(t *testing.T) {
	x := simulated(t, citigroup, 600, 1)
	x[300] = 1e4 // far enough out that only the lowest intensity counts
	near := newFilter(x, citigroup.Kbar).logLik(citigroup.point())
	x[300] = 1e7
	f := newFilter(x, citigroup.Kbar)
	far, g := f.logLik(citigroup.point()), f.gradient()
	if want := near - newDense(citigroup).rates[0]*(1e7-1e4); !testkit.Within(far, want, 1e-6) || math.IsNaN(floats.Sum(g[:])) {
		t.Errorf("log-likelihood %f, want %f; gradient %v", far, want, g)
	}
}

func TestGradientMatchesDifferences(t *testing.T) {
	for _, kbar := range []int{1, 2, 3, 4, 5, 6, 7, 8, 10, MaxKbar} {
		for _, gamma := range []float64{0.05, 0.99} {
			m := Model{Kbar: kbar, M0: 1.3, Lambda: 2, Gamma: gamma, B: 1.8}
			x, at := simulated(t, citigroup, blockSize+40, kbar), m.point()
			if worst, name := mle.GradientError(newFilter(x, kbar).problem(), at[:]); !(worst <= 1e-6) {
				t.Errorf("%+v: the derivative in %s is off by %g", m, name, worst)
			}
		}
	}
}

func TestKernelsGiveThePlainBits(t *testing.T) {
	x := simulated(t, citigroup, blockSize+9, 2)
	for kbar := 1; kbar <= 11; kbar++ {
		m := Model{Kbar: kbar, M0: 1.3, Lambda: 2, Gamma: 0.4, B: 2}
		var want []float64
		vecmath.EachLevel(func(level vecmath.Kernels) {
			f := newFilter(x, kbar)
			logLik, g := f.logLik(m.point()), f.gradient()
			got := slices.Concat([]float64{logLik}, g[:], f.scales, f.future, f.history)
			if level == vecmath.Plain {
				want = got
			} else if !slices.Equal(got, want) {
				t.Errorf("kbar %d: %v gives %v, plain %v", kbar, level, got[:5], want[:5])
			}
		})
	}
}

func TestEvaluationDoesNotAllocate(t *testing.T) {
	f, at := newFilter(simulated(t, citigroup, 600, 3), citigroup.Kbar), citigroup.point()
	if n := testing.AllocsPerRun(3, func() { f.logLik(at); f.gradient() }); n > 0 {
		t.Errorf("%v allocations", n)
	}
}

// BenchmarkLikelihood has the size of the paper's Citigroup sample.
func BenchmarkLikelihood(b *testing.B) {
	x := simulated(b, citigroup, 22988, 1)
	b.Run("dense", func(b *testing.B) {
		d := newDense(citigroup)
		for b.Loop() {
			d.run(x, nil)
		}
	})
	run := func(b *testing.B) {
		f := newFilter(x, citigroup.Kbar)
		for b.Loop() {
			f.logLik(citigroup.point())
		}
	}
	b.Run("ours", run)
	vecmath.EachLevel(func(level vecmath.Kernels) {
		if level == vecmath.Plain {
			b.Run("plain", run)
		}
	})
}

func BenchmarkGradient(b *testing.B) {
	x := simulated(b, citigroup, 22988, 1)
	for _, kbar := range []int{3, 5, 7, 10, MaxKbar} {
		b.Run(fmt.Sprint("kbar=", kbar), func(b *testing.B) {
			f := newFilter(x, kbar)
			for b.Loop() {
				f.logLik(citigroup.point())
				f.gradient()
			}
		})
	}
}
