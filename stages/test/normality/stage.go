// Package normality tests whether a column is normally distributed.
package normality

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Params of test.normality, which gives a column's moments, tests it against
// the normal law of unknown mean and variance, and lists the points of its QQ plot.
// Missing values are left out. It needs eight values that are not all equal.
type params struct {
	// Column holds the values.
	Column string `yaml:"column"`
	// Points is about the most points of the QQ plot. They are thinned in the middle, and the tails are kept.
	Points int `yaml:"points" min:"2" max:"1000000"`
}

const minValues = 8

func init() {
	stage.Register(stage.Def[params]{
		Info: stage.Info{
			Name:    "test.normality",
			Summary: "Moments, the Lilliefors, Anderson-Darling and Jarque-Bera tests, and normal quantiles.",
			Inputs:  []stage.Port{{Name: "rows", Doc: "A table with the column."}},
			Outputs: []stage.Port{
				{Name: "summary", Doc: "One row: n, mean, sd, skewness, kurtosis (3 for the normal), and lilliefors, anderson_darling and jarque_bera, each with a p-value such as lilliefors_p."},
				{Name: "quantiles", Doc: "normal and sample: the standard normal's quantiles, and the sorted standardised values."},
			},
			By: []string{"symbol"},
		},
		Defaults: params{Column: "return", Points: 400},
		Run:      run,
	})
}

func run(t *stage.Task, p params) error {
	values, err := t.Input("rows").Floats(p.Column)
	if err != nil {
		return err
	}
	if row := slices.IndexFunc(values, func(x float64) bool { return math.IsInf(x, 0) }); row >= 0 {
		return fmt.Errorf("row %d: %s is infinite", row+1, p.Column)
	}
	sorted := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	slices.Sort(sorted)
	if len(sorted) < minValues || fit.Constant(sorted) {
		return stage.Skip("needs %d values of %s that are not all equal", minValues, p.Column)
	}
	moments := stats.Describe(sorted)
	if math.IsNaN(moments.Kurtosis) || math.IsInf(moments.Kurtosis, 0) {
		return fmt.Errorf("the fourth powers of %s are beyond floating point; rescale it", p.Column)
	}
	columns := []*table.Column{table.IntColumn("n", []int64{int64(moments.N)})}
	add := func(name string, value float64) { columns = append(columns, table.FloatColumn(name, []float64{value})) }
	addTest := func(name string, test stats.Test) {
		add(name, test.Statistic)
		add(name+"_p", test.P)
	}
	add("mean", moments.Mean)
	add("sd", moments.SD)
	add("skewness", moments.Skewness)
	add("kurtosis", moments.Kurtosis)
	addTest("lilliefors", stats.Lilliefors(sorted))
	addTest("anderson_darling", stats.AndersonDarlingNormal(sorted))
	addTest("jarque_bera", stats.JarqueBera(sorted))
	t.Emit("summary", table.Of(columns...))
	t.Emit("quantiles", quantiles(sorted, moments, p.Points))
	return nil
}

// quantiles pairs order statistics with Hazen's normal quantiles, and keeps
// those that lie far enough apart along the normal axis.
func quantiles(sorted []float64, moments stats.Moments, points int) *table.Table {
	n := len(sorted)
	position := func(i int) float64 { return distuv.UnitNormal.Quantile((float64(i) + 0.5) / float64(n)) }
	gap := 2 * position(n-1) / float64(points-1)
	var normal, sample []float64
	for i, x := range sorted {
		if z := position(i); n <= points || i == 0 || i == n-1 || z-normal[len(normal)-1] >= gap {
			normal, sample = append(normal, z), append(sample, (x-moments.Mean)/moments.SD)
		}
	}
	return table.Of(table.FloatColumn("normal", normal), table.FloatColumn("sample", sample))
}
