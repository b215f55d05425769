package forecast

import (
	"fmt"
	"math"
	"os"
	"testing"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// replications gives the number behind the figures in docs/forecasting.md under TICKPAPER_LONG=1, and else a twentieth.
func replications(long int) int {
	if os.Getenv("TICKPAPER_LONG") == "1" {
		return long
	}
	return long / 20
}

// checkShare compares how often something happened with a target, allowing a bias and three standard errors.
func checkShare(t *testing.T, what string, times, samples int, want, bias float64) {
	t.Helper()
	share := float64(times) / float64(samples)
	t.Logf("%s: %.1f %% of %d", what, 100*share, samples)
	testkit.Near(t, what, share, want, bias+3*math.Sqrt(want*(1-want)/float64(samples)))
}

// overlapping draws errors of variance one that are sums of h normal shocks, as those h steps ahead are.
func overlapping(random *rng.Rand, n, h int) []float64 {
	shocks := make([]float64, n+h)
	random.Normals(shocks)
	errors := make([]float64, n)
	for i := range errors {
		errors[i] = vecmath.Sum(shocks[i:i+h]) / math.Sqrt(float64(h))
	}
	return errors
}

func atHorizon(in *table.Table, h int) *table.Table {
	return in.With(table.IntColumn("horizon", []int64{int64(h)}).Repeat(0, in.Len()))
}

func TestSizes(t *testing.T) {
	samples := replications(10000)
	for _, c := range []struct{ n, h int }{{100, 1}, {500, 1}, {100, 5}, {500, 5}} {
		random := rng.New([32]byte{1})
		zeros := make([]float64, c.n)
		rejected := map[string]int{}
		for range samples {
			a := overlapping(random, c.n, c.h)
			b := overlapping(random, c.n, c.h)
			sum := make([]float64, c.n)
			vecmath.Add(sum, a, b)
			for stage, in := range map[string]*table.Table{
				"test.diebold_mariano":  table.Concat(forecasts("a", zeros, a), forecasts("b", zeros, b)),
				"test.mincer_zarnowitz": forecasts("b", sum, b),
			} {
				if !(cell(t, run(t, stage, "", atHorizon(in, c.h)).Out, "b", "p_value") >= 0.05) {
					rejected[stage]++
				}
			}
		}
		what := fmt.Sprintf(" rejects with %d targets at horizon %d", c.n, c.h)
		checkShare(t, "Diebold-Mariano"+what, rejected["test.diebold_mariano"], samples, 0.05, 0.01)
		// Newey-West errors are too small in short samples, by a share that grows with the horizon.
		checkShare(t, "Mincer-Zarnowitz"+what, rejected["test.mincer_zarnowitz"], samples, 0.05, 0.02+4*float64(c.h)/float64(c.n))
	}
}

// Five models have independent normal errors. Those of the first have variance one, and the others' are larger by a step each.
func TestConfidenceSetKeepsTheBest(t *testing.T) {
	const n, models = 500, 5
	samples := replications(2000)
	for _, statistic := range []string{"range", "max"} {
		for _, step := range []float64{0, 0.1} {
			random := rng.New([32]byte{2})
			var best, worst, all int
			for sample := range samples {
				var parts []*table.Table
				for model := range models {
					errors := overlapping(random, n, 1)
					vecmath.Scale(errors, errors, math.Sqrt(1+step*float64(model)))
					parts = append(parts, forecasts(fmt.Sprint(model), make([]float64, n), errors))
				}
				call := stagetest.Call{Stage: "test.mcs", With: "{draws: 500, statistic: " + statistic + "}", In: table.Concat(parts...), Seed: sample}
				kept := stagetest.Run(t, call).Out.Find("kept").Floats()
				best += int(kept[0])
				worst += int(kept[models-1])
				all += int(vecmath.Sum(kept)) / models
			}
			if step == 0 {
				checkShare(t, statistic+" keeps all of five equal models", all, samples, 0.9, 0.03)
				continue
			}
			checkShare(t, statistic+" keeps the best model", best, samples, 1, 0.1)
			checkShare(t, statistic+" keeps the worst model", worst, samples, 0, 1.0/3)
		}
	}
}

func TestBootstrapEqualsItsPlainTwin(t *testing.T) {
	const n, draws = 37, 50
	random := rng.New([32]byte{3})
	losses := [][]float64{overlapping(random, n, 1), overlapping(random, n, 3)}
	for _, block := range []float64{1, 4, 100} {
		got, err := newStationary(n, block, [32]byte{}).deviations(t.Context(), losses, draws)
		if err != nil {
			t.Fatal(err)
		}
		plain := newStationary(n, block, [32]byte{})
		for draw := range draws {
			var targets []int
			for len(targets) < n {
				start, length := plain.block(n - len(targets))
				for i := range length {
					targets = append(targets, (start+i)%n)
				}
			}
			for model, series := range losses {
				mean := 0.0
				for _, target := range targets {
					mean += series[target] / n
				}
				testkit.Near(t, "deviation", got[model][draw], mean-vecmath.Mean(series), 1e-13)
			}
		}
	}
}

func TestBlocksHaveTheirMeanLength(t *testing.T) {
	const draws = 40000
	for _, want := range []float64{1, 2.5, 10} {
		bootstrap := newStationary(1000, want, [32]byte{4})
		total := 0
		for range draws {
			_, length := bootstrap.block(1000)
			total += length
		}
		testkit.Near(t, "mean length", float64(total)/draws, want, 4*math.Sqrt(want*(want-1)/draws))
	}
}
