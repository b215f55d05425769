package msmd

import (
	"math"
	"slices"
	"testing"

	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// probabilities returns the dense filter's predicted and filtered probabilities.
func (d dense) probabilities(x []float64) (predicted, filtered [][]float64) {
	d.run(x, func(p, f []float64) {
		predicted, filtered = append(predicted, slices.Clone(p)), append(filtered, slices.Clone(f))
	})
	return predicted, filtered
}

func expect(chances []float64, of func(state int) float64) (sum float64) {
	for s, chance := range chances {
		sum += chance * of(s)
	}
	return sum
}

func TestFilterAndForecastsMatchTheDenseFilter(t *testing.T) {
	for _, n := range []int{2 * blockSize, blockSize + 30} {
		m := Model{Kbar: 4, M0: 1.4, Lambda: 0.7, Gamma: 0.3, B: 3}
		d, x, horizons := newDense(m), simulated(t, m, n, 4), []int{1, 5}
		predicted, filtered := d.probabilities(x)
		mean := func(s int) float64 { return 1 / d.rate(s) }
		got, forecasts := must(m.Filter(x)), must(m.Forecast(x, 0, horizons))
		testkit.Near(t, "the first forecast", forecasts[1][0], expect(predicted[0], mean), 1e-12)
		testkit.Near(t, "the summed log densities", floats.Sum(got.LogDensity), d.run(x, nil), 1e-9)
		for i := range x {
			testkit.Near(t, "the mean", got.Mean[i], expect(predicted[i], mean), 1e-11)
			testkit.Near(t, "the intensity", got.Intensity[i], expect(filtered[i], d.rate), 1e-11)
			testkit.Near(t, "the transform", got.PIT[i], expect(predicted[i], func(s int) float64 { return 1 - math.Exp(-d.rate(s)*x[i]) }), 1e-11)
			ahead := filtered[i]
			for steps := 1; steps <= 5; steps++ {
				d.step(ahead, slices.Clone(ahead))
				if h := slices.Index(horizons, steps); h >= 0 {
					testkit.Near(t, "the forecast", forecasts[h][i+1], expect(ahead, mean), 1e-11)
				}
			}
		}
	}
}

func TestComponentsMatchKimsSmoother(t *testing.T) {
	for _, kbar := range []int{1, 3, 6} {
		m := Model{Kbar: kbar, M0: 1.5, Lambda: 1, Gamma: 0.2, B: 2}
		d, x := newDense(m), simulated(t, m, blockSize+20, 5)
		predicted, filtered := d.probabilities(x)
		gotFiltered, gotSmoothed, err := m.Components(x)
		if err != nil {
			t.Fatal(err)
		}
		smoothed := slices.Clone(filtered[len(x)-1])
		for i := len(x) - 1; i >= 0; i-- {
			for j := range kbar {
				high := func(s int) float64 { return float64(s >> j & 1) }
				testkit.Near(t, "the filtered probability", gotFiltered[j][i], expect(filtered[i], high), 1e-11)
				testkit.Near(t, "the smoothed probability", gotSmoothed[j][i], expect(smoothed, high), 1e-11)
			}
			if i > 0 {
				floats.Div(smoothed, predicted[i])
				d.step(smoothed, slices.Clone(smoothed))
				floats.Mul(smoothed, filtered[i-1])
			}
		}
	}
}

func TestSimulationFollowsTheModel(t *testing.T) {
	const n = 200_000
	m := Model{Kbar: 3, M0: 1.4, Lambda: 2, Gamma: 0.9, B: 6}
	path := must(m.Simulate(n, [32]byte{6}))
	for j, renewal := range m.Renewals() {
		testkit.Near(t, "a renewal probability", renewal, 1-math.Pow(1-m.Gamma, math.Pow(m.B, float64(j-2))), 1e-14)
		changes := 0.0
		for i := 1; i < n; i++ {
			changes += float64((path.States[i] ^ path.States[i-1]) >> j & 1)
		}
		testkit.Near(t, "the number of changes", changes, n*renewal/2, 4*math.Sqrt(n*renewal/2))
	}
	testkit.Near(t, "the mean duration", stat.Mean(path.Durations, nil), math.Pow(m.M0*(2-m.M0), -3)/m.Lambda, 0.02)
	pit := must(m.Filter(path.Durations)).PIT
	if uniform, serial := stats.KS(pit, func(u float64) float64 { return u }), stats.LjungBox(pit, 20); !(uniform.P >= 0.001 && serial.P >= 0.001) {
		t.Errorf("the transforms are not independent uniforms: %+v, %+v", uniform, serial)
	}
	if short := must(m.Simulate(100, [32]byte{6})); !slices.Equal(short.Durations, path.Durations[:100]) {
		t.Error("a longer path does not continue a shorter one")
	}
}
