package density

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func pValue(t *testing.T, name, with string, pit []float64) float64 {
	return stagetest.Run(t, stagetest.Call{Stage: name, With: with, In: table.Of(table.FloatColumn("pit", pit))}).Out.Find("p_value").Floats()[0]
}

func TestBinnedStatisticEqualsTheDoubleSum(t *testing.T) {
	sample := make([]float64, 1500)
	rng.New([32]byte{1}).Normals(sample)
	h := undersmoothedBandwidth(sample)
	exact := func(x float64) (sum float64) {
		for _, v := range sample {
			sum += normalDensity((x-v)/h) / (h * float64(len(sample)))
		}
		return sum
	}
	got, want := fernandesGrammig(sample, kernelDensity(sample, h).at, normalDensity, h, 2), fernandesGrammig(sample, exact, normalDensity, h, 2)
	testkit.Near(t, "the binned statistic", got.Statistic, want.Statistic, 0.02)
}

func TestChiSquareByHand(t *testing.T) {
	pit := slices.Concat(slices.Repeat([]float64{0}, 16), slices.Repeat([]float64{0.5}, 10), slices.Repeat([]float64{1}, 4))
	testkit.Near(t, "p", pValue(t, "test.pit", "{bins: 3}", pit), math.Exp(-7.2/2), 1e-12)
}

func TestSizeAndPower(t *testing.T) {
	const reps = 400
	random, pit := rng.New([32]byte{2}), make([]float64, 3000)
	for _, c := range []struct {
		name, with       string
		power, low, high float64
	}{
		{"test.pit", "{}", 1, 0.03, 0.075}, {"test.fernandes_grammig", "{}", 1, 0.03, 0.085},
		{"test.fernandes_grammig", "{variance_factor: 1}", 1, 0.09, 0.2},
		{"test.pit", "{}", 1.3, 0.9, 1}, {"test.fernandes_grammig", "{}", 1.3, 0.9, 1},
	} {
		rejected := 0.0
		for range reps {
			for i := range pit {
				pit[i] = math.Pow(random.Uniform(), c.power)
			}
			if pValue(t, c.name, c.with, pit) < 0.05 {
				rejected++
			}
		}
		testkit.Near(t, c.name+c.with+": share rejected", rejected/reps, (c.low+c.high)/2, (c.high-c.low)/2+1e-12)
	}
}

func TestRefusals(t *testing.T) {
	fitted := table.Of(table.FloatColumn("pit", []float64{0.5, 2}), table.FloatColumn("residual", []float64{1, 2}))
	stacked := table.Of(table.FloatColumn("log_residual", []float64{0, 1, 0, 1}), table.FloatColumn("density", []float64{1, 1, 1, 1}))
	for want, call := range map[string]stagetest.Call{
		"row 2 is 2":          {Stage: "test.pit", With: "{}", In: fitted},
		"at least 100":        {Stage: "test.pit", With: "{}", In: fitted.Slice(0, 1)},
		"needs the fit's":     {Stage: "test.fernandes_grammig", With: "{scale: residual}", In: fitted},
		"tell the fits apart": {Stage: "test.fernandes_grammig", With: "{}", In: fitted, Ports: map[string]*table.Table{"density": stacked}},
	} {
		if _, err := stagetest.Try(t, call); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}
