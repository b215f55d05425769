package rng

import (
	"fmt"
	"testing"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/testkit"
)

func TestResamplingIsEvenAndUnbiased(t *testing.T) {
	const runs = 4000
	expected := []float64{0, 2.5, 0.25, 0, 4.25, 3, 0}
	cumulative := make([]float64, len(expected))
	vecmath.CumSum(cumulative, expected)
	random := New([32]byte{3})
	picks := make([]int, 10)
	means := make([]float64, len(expected))
	for run := range runs {
		random.Resample(picks, cumulative)
		counts := make([]float64, len(expected))
		for _, index := range picks {
			counts[index]++
			means[index] += 1.0 / runs
		}
		testkit.AllNear(t, fmt.Sprint("counts of run ", run), counts, expected, 0.99)
	}
	testkit.AllNear(t, "mean counts", means, expected, 0.03)
}
