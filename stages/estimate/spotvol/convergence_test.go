package spotvol

import (
	"math"
	"testing"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/testkit"
)

func autoregressions(phi float64, chains, n int) [][]float64 {
	random := rng.New(seed(1))
	draws := make([][]float64, chains)
	for i := range draws {
		x := random.Normal()
		for range n {
			x = phi*x + math.Sqrt(1-phi*phi)*random.Normal()
			draws[i] = append(draws[i], x)
		}
	}
	return draws
}

func TestEffectiveSizeOfAnAutoregression(t *testing.T) {
	for _, phi := range []float64{0, 0.5, 0.9} {
		ess, rhat := convergence(autoregressions(phi, 4, 10001), scoreTable(4, 10001))
		if want := 40000 * (1 - phi) / (1 + phi); !testkit.Within(ess, want, 0.12*want) || !(rhat < 1.01) {
			t.Errorf("phi %v: ESS %v, want %v; R-hat %v", phi, ess, want, rhat)
		}
	}
}

func TestRHatSeesChainsThatDisagree(t *testing.T) {
	for name, spoil := range map[string]func(i int, x float64) float64{
		"shifted":  func(_ int, x float64) float64 { return x + 1 },
		"narrow":   func(_ int, x float64) float64 { return x / 4 },
		"drifting": func(i int, x float64) float64 { return x + float64(i-500)/300 },
		"stuck":    func(int, float64) float64 { return 0 },
	} {
		draws := autoregressions(0, 4, 1000)
		for i, x := range draws[0] {
			draws[0][i] = spoil(i, x)
		}
		if _, rhat := convergence(draws, scoreTable(4, 1000)); !(rhat > 1.05) {
			t.Errorf("%s: R-hat %v", name, rhat)
		}
	}
	if ess, rhat := convergence([][]float64{make([]float64, 20)}, scoreTable(1, 20)); ess != 0 || !math.IsInf(rhat, 1) {
		t.Errorf("constant draws: ESS %v, R-hat %v", ess, rhat)
	}
}
