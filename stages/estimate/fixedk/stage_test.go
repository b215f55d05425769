package fixedk

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/internal/testkit/tickstest"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
	_ "github.com/tickpaper/tickpaper/stages/sample/grid"
)

func days(perDay int, returns []float64) *table.Table {
	dates := make([]int64, len(returns))
	for i := range dates {
		dates[i] = int64(i / perDay)
	}
	return table.Of(table.DateColumn("date", dates), table.FloatColumn("return", returns))
}

func estimate(t *testing.T, in *table.Table, with string) (blocks, counts *table.Table) {
	result := stagetest.Run(t, stagetest.Call{Stage: "estimate.fixedk", In: in, With: with})
	return result.Out, result.Outputs["counts"]
}

func TestBlocksByHand(t *testing.T) {
	nan := math.NaN()
	in := days(5, []float64{0.1, 0.2, nan, 0.2, 0.3, 0, 0, nan, nan}).With(
		table.FloatColumn("span", []float64{0.2, 0.2, nan, 0.4, 0.2, 0.2, 0.2, nan, nan}),
		table.FloatColumn("price", []float64{1, 2, 2, 3, 4, 5, 5, 5, 5}))
	blocks, counts := estimate(t, in, "{k: 2, truncate: 0, position: middle, average: [price]}")
	for _, c := range []struct {
		from *table.Table
		name string
		want []float64
	}{
		{blocks, "variance", []float64{0.125, 0.1, 0.45, 0, nan}},
		{blocks, "k", []float64{2, 1, 1, 2, 0}},
		{blocks, "position", []float64{0.2, 0.6, 0.9, 0.25, 0.75}},
		{blocks, "open", []float64{2 * math.Exp(-0.3), 3 * math.Exp(-0.2), 4 * math.Exp(-0.3), 5, 5}},
		{blocks, "price", []float64{1.5, 2.5, 4, 5, 5}},
		// With two degrees of freedom the quantiles are -2 ln(1 - p).
		{blocks.Slice(0, 1), "lower", []float64{-0.125 / math.Log(0.05)}},
		{blocks.Slice(0, 1), "upper", []float64{-0.125 / math.Log(0.95)}},
		{counts, "missing_returns", []float64{1, 2}},
		{counts, "zero_returns", []float64{0, 2}},
		{counts, "empty_blocks", []float64{0, 2}},
		{counts, "short", []float64{0, 1}},
	} {
		got := c.from.Find(c.name).Floats()
		if !slices.EqualFunc(got, c.want, func(a, b float64) bool { return testkit.Within(a, b, 1e-9) || math.IsNaN(a) && math.IsNaN(b) }) {
			t.Errorf("%s = %v, want %v", c.name, got, c.want)
		}
	}
}

func TestIntervalsCoverForAnyK(t *testing.T) {
	const variance = 1e-4
	returns := make([]float64, 390*200)
	rng.New([32]byte{1}).Normals(returns)
	vecmath.Scale(returns, returns, math.Sqrt(variance/390))
	for _, k := range []int{1, 5, 7, 30} {
		blocks, _ := estimate(t, days(390, returns), fmt.Sprintf("{k: %d}", k))
		upper, n, covered := blocks.Find("upper").Floats(), float64(blocks.Len()), 0.0
		for i, lower := range blocks.Find("lower").Floats() {
			if lower < variance && variance < upper[i] {
				covered += 1 / n
			}
		}
		if !testkit.Within(covered, 0.9, 3.5*math.Sqrt(0.09/n)) {
			t.Errorf("k = %d: the 90%% interval covers %.4f", k, covered)
		}
	}
}

func TestTruncationDropsAJumpAndSparesABusyOpen(t *testing.T) {
	returns := make([]float64, 390*20)
	rng.New([32]byte{2}).Normals(returns)
	for i := range returns {
		if i%390 < 20 {
			returns[i] *= 3
		} else if i%390 == 200 {
			returns[i] = 12
		}
	}
	blocks, counts := estimate(t, days(390, returns), "")
	if truncated := vecmath.Sum(counts.Find("truncated_returns").Floats()); !(truncated >= 20 && truncated <= 25) {
		t.Errorf("%v returns were truncated, and 20 are jumps", truncated)
	}
	for day := range 20 {
		if variance := blocks.Find("variance").Floats()[78*day+40]; !(variance <= 390*5) {
			t.Errorf("day %d keeps its jump: %v", day, variance)
		}
	}
}

func TestBadInput(t *testing.T) {
	for want, in := range map[string]*table.Table{
		"row 2: the return is +Inf": days(2, []float64{0, math.Inf(1)}),
		"over a span of 0 days":     days(2, []float64{0, 1}).With(table.FloatColumn("span", []float64{1, 0})),
		"row 2: the date goes back": days(2, []float64{0, 1}).With(table.DateColumn("date", []int64{1, 0})),
	} {
		if _, err := stagetest.Try(t, stagetest.Call{Stage: "estimate.fixedk", In: in}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
	}
}

// The values are for the first day of tickstest.Portable. They come from a separate script
// in base R 4.2.2, which drew the day again and applied equations 13 and 17 with qchisq.
func TestValuesComputedInR(t *testing.T) {
	returns := stagetest.Run(t, tickstest.Call("sample.grid", "{minutes: 1}", tickstest.Portable()[:1])).Out
	blocks, _ := estimate(t, returns, "{truncate: 0}")
	for name, want := range map[string][]float64{
		"variance": {0.000255972106257, 0.000474237241337, 0.000272498552693},
		"lower":    {0.000115610026461, 0.000214189666294, 0.0001230742105},
		"upper":    {0.00111731741102, 0.00207004401553, 0.00118945529594},
	} {
		testkit.AllNear(t, name, blocks.Find(name).Take([]int{0, 40, 77}).Floats(), want, 1e-13)
	}
}

func TestEmptyAndShortDaysAreNamed(t *testing.T) {
	returns := []float64{1, -1, 2, 1, 1, 1, math.NaN(), 0, 0, 0, 0, 0, 1, 2}
	result := stagetest.Run(t, stagetest.Call{Stage: "estimate.fixedk", In: days(6, returns)})
	tickstest.Warned(t, result, "no positive variance: 1970-01-02")
	tickstest.Warned(t, result, "count as whole days: 1970-01-03")
}
