package density

import (
	"fmt"
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Tests that a fit's probability transforms are uniform, by Pearson's chi-square on equal bins (Diebold,
// Gunther and Tay). Give the same column to test.ljung_box to test that they are independent.
type pitParams struct {
	// Column holds the probability transforms.
	Column string `yaml:"column"`
	// Bins is the number of bins. Each must expect at least five values.
	Bins int `yaml:"bins" min:"2" max:"10000"`
}

func init() {
	stage.Register(stage.Def[pitParams]{
		Info: stage.Info{
			Name: "test.pit", Summary: "Test a fit's probability transforms for uniformity.", By: []string{"symbol", "sample"},
			Inputs: []stage.Port{{Name: "fitted", Doc: "A fit's rows."}},
			Outputs: []stage.Port{
				{Name: "test", Doc: "statistic, df, p_value, n."},
				{Name: "histogram", Doc: "pit (the middle of a bin), count, density, and the 95 % band lower and upper of a uniform density."},
			},
		},
		Defaults: pitParams{Column: "pit", Bins: 20},
		Run:      runPIT,
	})
}

func transforms(in *table.Table, column string) ([]float64, error) {
	pit, err := fit.Values(in, column)
	for i, p := range pit {
		if p < 0 || p > 1 {
			return nil, fmt.Errorf("column %s: row %d is %g, which is no probability", column, i+1, p)
		}
	}
	return pit, err
}

func runPIT(t *stage.Task, p pitParams) error {
	pit, err := transforms(t.Input("fitted"), p.Column)
	if err != nil {
		return err
	}
	if len(pit) < 5*p.Bins {
		return stage.Skip("%d bins need at least %d values, and there are %d", p.Bins, 5*p.Bins, len(pit))
	}
	bins, counts := float64(p.Bins), make([]int64, p.Bins)
	for _, value := range pit {
		counts[min(int(value*bins), p.Bins-1)]++
	}
	expected, statistic := float64(len(pit))/bins, 0.0
	band := 1.959963984540054 * math.Sqrt((1-1/bins)/expected)
	var middle, density, lower, upper []float64
	for i, count := range counts {
		statistic += (float64(count) - expected) * (float64(count) - expected) / expected
		middle, density = append(middle, (float64(i)+0.5)/bins), append(density, float64(count)/expected)
		lower, upper = append(lower, 1-band), append(upper, 1+band)
	}
	t.Emit("test", table.Of(fit.Float("statistic", statistic), fit.Int("df", p.Bins-1),
		fit.Float("p_value", stats.ChiSquare(statistic, p.Bins-1).P), fit.Int("n", len(pit))))
	t.Emit("histogram", table.Of(table.FloatColumn("pit", middle), table.IntColumn("count", counts),
		table.FloatColumn("density", density), table.FloatColumn("lower", lower), table.FloatColumn("upper", upper)))
	return nil
}
