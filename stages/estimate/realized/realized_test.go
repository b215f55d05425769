package realized

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/testkit/realdata"
	"github.com/tickpaper/tickpaper/internal/testkit/tickstest"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	_ "github.com/tickpaper/tickpaper/stages/sample/grid"
)

func TestMeasuresMatchHighfrequency(t *testing.T) {
	for name, rescale := range map[string]string{"rv": "none", "bipower": "none", "tripower": "terms"} {
		values := tickstest.Reference(t, "estimate.realized", fmt.Sprintf("{estimators: %s, rescale: %s}", name, rescale)).Find("value").Floats()
		for d, row := range realdata.Rows(t, "reference/realized_5min.csv") {
			tickstest.Near(t, name, values[d], row.Float(t, name), 1e-10)
		}
	}
}

func TestKernelsMatchHighfrequency(t *testing.T) {
	for form, column := range map[KernelForm]string{FlatTop: "rk_flat_top", FlatTopDOF: "rk_flat_top_dof", NonNegative: "rk_non_flat_top_formula"} {
		for _, row := range realdata.Rows(t, "reference/realized_kernel.csv") {
			out := tickstest.Reference(t, "estimate.kernel", fmt.Sprintf("{form: %s, bandwidth: %s}", form, row["bandwidth"]))
			tickstest.Near(t, column, out.Find("value").Floats()[slices.Index(out.Find("date").Strings(), row["date"])], row.Float(t, column), 1e-10)
		}
	}
}

func TestSplineKernelEqualsTheDefinition(t *testing.T) {
	var c Calculator
	logPrice := tickstest.Walk(1, 1, 5, tickstest.Flat)[0].LogPrice
	for _, n := range []int{2, 30, len(logPrice)} {
		for _, bandwidth := range []int{1, 2, 3, 4, 20, 21, 47, 500} {
			tickstest.Near(t, fmt.Sprint("n ", n, " H ", bandwidth), c.splineKernel(logPrice[:n], bandwidth+1), c.kernelByLags(logPrice[:n], bandwidth, NonNegative), 1e-10)
		}
	}
}

func TestKnownValues(t *testing.T) {
	var c Calculator
	steady, alternating := make([]float64, 11), make([]float64, 29)
	for i := range steady {
		steady[i] = 0.01 * float64(i)
	}
	for i := range alternating {
		alternating[i] = 0.01 * float64(i%2)
	}
	tickstest.Near(t, "the quarticity of ten returns of 0.01", c.Subsampled(Quarticity, steady, 1, Terms), 1e-6/3, 1e-12)
	for bandwidth := 1; bandwidth < 40; bandwidth++ {
		if value := c.Kernel(alternating, bandwidth, NonNegative); !(value >= 0) {
			t.Errorf("bandwidth %d: the kernel is %g", bandwidth, value)
		}
	}
	// With no noise xi^2 is half a 2-minute return's share of the day.
	day := tickstest.Walk(2, 1, 5, tickstest.Flat)[0]
	tickstest.Near(t, "the bandwidth", float64(c.Bandwidth(day.LogPrice, 24, 36)), 3.5134*math.Pow(1.0/390, 0.4)*math.Pow(4680, 0.6), 0.06)
}

func TestSubsamplingAveragesTheSubgrids(t *testing.T) {
	const stride = 7
	var c Calculator
	logPrice := tickstest.Walk(3, 1, 50, tickstest.Flat)[0].LogPrice[:stride*40]
	for measure, recipe := range recipes {
		if recipe.standardized || measure == Threshold {
			continue // they pool the subgrids' returns
		}
		want := 0.0
		for first := range stride {
			var subgrid []float64
			for i := first; i < len(logPrice); i += stride {
				subgrid = append(subgrid, logPrice[i])
			}
			want += c.Subsampled(measure, subgrid, 1, Terms) / stride
		}
		tickstest.Near(t, string(measure), c.Subsampled(measure, logPrice, stride, Terms), want, 1e-12)
	}
}

func TestEveryMeasureOnEveryClockFindsTheTruth(t *testing.T) {
	const days = 60
	with := `{estimators: [rv, bipower, tripower, minrv, medrv, quarticity, tripower_quarticity], schemes: [calendar, tick, business], subsample: [false, true]}`
	out := stagetest.Run(t, tickstest.Call("estimate.realized", with, tickstest.Walk(4, days, 4, tickstest.Flat))).Out
	if out.Len() != 7*3*2*days {
		t.Fatalf("%d rows", out.Len())
	}
	for from := 0; from < out.Len(); from += days {
		cell := out.Slice(from, from+days)
		name, mean := cell.Find("estimator").Text(0), vecmath.Mean(cell.Find("value").Floats())
		if what := name + " in " + cell.Find("scheme").Text(0); strings.HasSuffix(name, "quarticity") {
			tickstest.Near(t, what, mean, 1e-8, 0.2)
		} else {
			tickstest.Near(t, what, mean, 1e-4, 0.08)
			tickstest.Near(t, what, vecmath.Mean(cell.Find("volatility").Floats()), math.Sqrt(252), 0.04)
		}
	}
}

func TestDailyStridesFollowEachDaysTrading(t *testing.T) {
	s := slices.Concat(tickstest.Walk(9, 1, 3, tickstest.Flat), tickstest.Walk(9, 1, 30, tickstest.Flat))
	var c Calculator
	for d, got := range stagetest.Run(t, tickstest.Call("estimate.realized", "{schemes: tick, subsample: true, strides: day}", s)).Out.Find("value").Floats() {
		tickstest.Near(t, "the day's value", got, c.Subsampled(Variance, s[d].LogPrice, s[d:d+1].Stride(300), WholeDay), 1e-9)
	}
}

func TestWrongParameters(t *testing.T) {
	for with, want := range map[string]string{
		"{minutes: []}": "minutes", "{minutes: [5, 5]}": "twice", "{subsample: true, calendar_step: 7s}": "does not divide",
		"{subsample: true, calendar_step: 0s}": "does not divide", "{clock_knots: 1s}": "clock_knots", "{subsample: true, calendar_step: 1ns}": "the limit",
	} {
		if _, err := stagetest.Try(t, tickstest.Call("estimate.realized", with, tickstest.Walk(6, 1, 100, tickstest.Flat))); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want an error with %q", with, err, want)
		}
	}
}

// The statistics are normal only in the limit, so on a day of 78 returns they reject somewhat too often.
func TestJumpStatisticIsThatOfTheAppendix(t *testing.T) {
	r := make([]float64, 78)
	rng.New([32]byte{6}).Normals(r)
	r[10], r[40] = 0, 6
	n, mu := float64(len(r)), math.Sqrt(2/math.Pi)
	var rv, bv, tq float64
	for i, x := range r {
		rv += x * x
		if i >= 1 {
			bv += math.Abs(x*r[i-1]) / (mu * mu) * n / (n - 1)
		}
		if i >= 2 {
			tq += n * math.Pow(math.Abs(x*r[i-1]*r[i-2]), 4.0/3) / math.Pow(math.Cbrt(4)*math.Gamma(7.0/6)/math.SqrtPi, 3) * n / (n - 2)
		}
	}
	want := math.Sqrt(n) * math.Log(rv/bv) / math.Sqrt((math.Pow(mu, -4)+2/(mu*mu)-5)*tq/(bv*bv))
	tickstest.Near(t, "Z", new(Calculator).JumpStatistic(r, LogForm), want, 1e-9)
}

// The test rejects too often on short days. Each design bounds the excess that docs/volatility.md reports.
func TestJumpTestSizeFallsTowardsItsLevel(t *testing.T) {
	const days, fivePercent, onePercent = 20000, 1.6448536, 2.3263479
	var c Calculator
	random := rng.New([32]byte{7})
	for _, design := range []struct {
		n      int
		form   JumpForm
		excess float64
	}{{2340, LogForm, 0.007}, {390, LogForm, 0.015}, {390, RatioForm, 0.007}, {78, LogForm, 0.035}, {78, RatioForm, 0.012}, {39, LogForm, 0.05}} {
		returns := make([]float64, design.n)
		var five, one float64
		for range days {
			random.Normals(returns)
			z := c.JumpStatistic(returns, design.form)
			if z > fivePercent {
				five += 1.0 / days
			}
			if z > onePercent {
				one += 1.0 / days
			}
		}
		t.Logf("%d returns, %s form: %.4f at 5 %%, %.4f at 1 %%", design.n, design.form, five, one)
		if !(five >= 0.043 && five <= 0.05+design.excess && one >= 0.007 && one <= 0.01+design.excess) {
			t.Errorf("%+v: the sizes are %.4f and %.4f", design, five, one)
		}
	}
}

func TestSequentialTestFindsPlantedJumps(t *testing.T) {
	s := tickstest.Walk(8, 2, 10, tickstest.Flat)
	for at, size := range map[int]float64{500: 0.02, 1500: -0.015} {
		vecmath.Shift(s[1].LogPrice[at:], s[1].LogPrice[at:], size)
	}
	daily := stagetest.Run(t, tickstest.Call("test.semimartingale", "{schemes: calendar, level: 0.001}", s)).Out
	if jumps := daily.Find("jumps").Ints(); !slices.Equal(jumps, []int64{0, 2}) {
		t.Errorf("the days have %v jumps", jumps)
	}
	if before, after := daily.Find("p_all").Floats()[1], daily.Find("p_no_jumps").Floats()[1]; !(before <= 1e-4 && after >= 0.01) {
		t.Errorf("the p-value of normality goes from %g to %g", before, after)
	}

	returns := stagetest.Run(t, tickstest.Call("sample.grid", "{}", s)).Out
	result := stagetest.Run(t, stagetest.Call{Stage: "test.jumps", With: "{level: 0.001}", In: returns})
	found := result.Outputs["jumps"].Find("return").Floats()
	if len(found) != 2 || !(found[0] >= 0.015 && found[1] <= -0.01) || result.Out.Len() != 2*78-2 || !(result.Outputs["daily"].Find("p_value").Floats()[1] <= 1e-6) {
		t.Errorf("the jumps are %v, and %d returns remain", found, result.Out.Len())
	}
}

func BenchmarkKernel(b *testing.B) {
	var c Calculator
	logPrice := tickstest.Walk(1, 1, 0.0234, tickstest.Flat)[0].LogPrice // a million returns
	for _, bandwidth := range []int{20, 200} {
		b.Run(fmt.Sprint("spline/H=", bandwidth), func(b *testing.B) {
			for b.Loop() {
				c.Kernel(logPrice, bandwidth, NonNegative)
			}
		})
		b.Run(fmt.Sprint("lags/H=", bandwidth), func(b *testing.B) {
			for b.Loop() {
				c.kernelByLags(logPrice, bandwidth, NonNegative)
			}
		})
	}
}

func BenchmarkTripower(b *testing.B) {
	var c Calculator
	logPrice := tickstest.Walk(1, 1, 0.0234, tickstest.Flat)[0].LogPrice
	vecmath.EachLevel(func(level vecmath.Kernels) {
		b.Run(level.String(), func(b *testing.B) {
			for b.Loop() {
				c.Subsampled(Tripower, logPrice, 1, Terms)
			}
		})
	})
}
