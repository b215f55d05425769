package normality

import (
	"errors"
	"math"
	"testing"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/internal/testkit/tickstest"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func call(x ...float64) stagetest.Call {
	return stagetest.Call{Stage: "test.normality", In: table.Of(table.FloatColumn("return", x))}
}

// The lengths are those of a day's 10-minute returns, and of the paper's weekly and daily ones.
func TestLillieforsHoldsItsSize(t *testing.T) {
	random := rng.New([32]byte{1})
	for _, design := range [][2]int{{39, 20000}, {170, 10000}, {850, 5000}} {
		x, samples := make([]float64, design[0]), float64(design[1])
		sizes := map[float64]float64{}
		for range design[1] {
			random.Normals(x)
			p := stats.Lilliefors(x).P
			for _, level := range []float64{0.05, 0.01} {
				if p <= level {
					sizes[level] += 1 / samples
				}
			}
		}
		t.Logf("%d values: %.4f at 5 %%, %.4f at 1 %%", len(x), sizes[0.05], sizes[0.01])
		for _, level := range []float64{0.05, 0.01} {
			tickstest.Near(t, "the size", sizes[level], level, 3.5*math.Sqrt((1-level)/level/samples))
		}
	}
}

func TestExponentialSample(t *testing.T) {
	x := make([]float64, 50001)
	rng.New([32]byte{2}).Exps(x)
	x[7] = math.NaN()
	result := stagetest.Run(t, call(x...))
	for name, want := range map[string]float64{"n": 50000, "mean": 1, "sd": 1, "skewness": 2, "kurtosis": 9, "lilliefors": stats.NormalCDF(-1)} {
		tickstest.Near(t, name, result.Out.Find(name).Floats()[0], want, 0.1)
	}
	if p := result.Out.Find("lilliefors_p").Floats()[0]; !(p < 1e-10) {
		t.Errorf("the p-value is %g", p)
	}
	points := result.Outputs["quantiles"]
	for i, z := range points.Find("normal").Floats() {
		if got, want := points.Find("sample").Floats()[i], -math.Log(stats.NormalCDF(-z))-1; !(z >= 2.5) && !testkit.Within(got, want, 0.15) {
			t.Errorf("the quantile at %.2f is %.3f, want %.3f", z, got, want)
		}
	}
	if points.Len() > 401 || points.Len() < 300 {
		t.Errorf("%d points", points.Len())
	}
}

func TestUnfitSamples(t *testing.T) {
	for _, x := range [][]float64{nil, {1, 2, 3}, make([]float64, 20), {0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, math.Nextafter(0.3, 1)}} {
		if _, err := stagetest.Try(t, call(x...)); !errors.As(err, new(*stage.SkipError)) {
			t.Errorf("%v gives %v, want a skip", x, err)
		}
	}
	if _, err := stagetest.Try(t, call(1, math.Inf(1))); err == nil || err.Error() != "row 2: return is infinite" {
		t.Errorf("an infinite value gives %v", err)
	}
}
