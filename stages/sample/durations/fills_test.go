package durations

import (
	"slices"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
)

func TestSplitOrdersGetANotice(t *testing.T) {
	gaps := func(n int, mean float64) []float64 {
		x := make([]float64, n)
		rng.New([32]byte{1}).Exps(x)
		vecmath.Scale(x, x, mean)
		return x
	}
	bursts := slices.Concat(gaps(600, 2), gaps(400, 0.003))
	for name, c := range map[string]struct {
		gaps  []float64
		split bool
	}{
		"bursts":                    {bursts, true},
		"a few bursts":              {bursts[:700], false},
		"fast independent arrivals": {gaps(1000, 0.01), false},
		"shared stamps":             {slices.Concat(gaps(600, 2), gaps(400, 0)), false},
	} {
		times := make([]float64, len(c.gaps))
		vecmath.CumSum(times, c.gaps)
		trades := at(times, column("price", slices.Repeat([]float64{10}, len(times))...))
		notices := stagetest.Run(t, call("zeros: keep", ports{"trades": trades})).Warnings
		if strings.Contains(strings.Join(notices, ";"), "merge_within") != c.split {
			t.Errorf("%s: the notices are %q", name, notices)
		}
	}
}
