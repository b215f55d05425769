// Package dispersion adds the stage test.dispersion.
package dispersion

import (
	"math"

	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Params of test.dispersion, which tests whether durations vary more than exponential ones would.
type params struct {
	// Column holds the durations.
	Column string `yaml:"column"`
	// Least is the number of durations under which a group is skipped.
	Least int `yaml:"least" min:"2"`
}

func init() {
	stage.Register(stage.Def[params]{
		Info: stage.Info{
			Name: "test.dispersion", Summary: "Test durations for excess dispersion.", By: []string{"symbol"},
			Inputs:  []stage.Port{{Name: "durations", Doc: "One row a duration."}},
			Outputs: []stage.Port{{Name: "test", Doc: "n, dispersion, statistic and p_value."}},
		},
		Defaults: params{Column: "duration", Least: 30},
		Run:      run,
	})
}

func run(t *stage.Task, p params) error {
	x, err := t.Input("durations").Floats(p.Column)
	if err != nil {
		return err
	}
	if len(x) < p.Least {
		return stage.Skip("needs %d durations", p.Least)
	}
	// For independent exponential durations, variance / mean^2 tends to N(1, 4/n).
	ratio := dispersion(x)
	statistic := math.Sqrt(float64(len(x))) * (ratio - 1) / 2
	t.Emit("test", table.Of(
		table.IntColumn("n", []int64{int64(len(x))}),
		table.FloatColumn("dispersion", []float64{ratio}),
		table.FloatColumn("statistic", []float64{statistic}),
		table.FloatColumn("p_value", []float64{math.Erfc(statistic/math.Sqrt2) / 2}),
	))
	return nil
}

// dispersion is the variance over the squared mean.
func dispersion(x []float64) float64 {
	var sum, squares float64
	for _, value := range x {
		sum, squares = sum+value, squares+value*value
	}
	return float64(len(x))*squares/(sum*sum) - 1
}
