package fit

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Coefficients returns a regression's name, value, se, t and p_value. The test is two-sided,
// from Student's t, and is missing if the standard error is.
func Coefficients(names []string, values, se []float64, freedom float64) *table.Table {
	ratios := floats.DivTo(make([]float64, len(se)), values, se)
	pValues := Missing(len(se))
	for j, ratio := range ratios {
		if !math.IsNaN(ratio) {
			pValues[j] = 2 * distuv.StudentsT{Sigma: 1, Nu: freedom}.CDF(-math.Abs(ratio))
		}
	}
	return table.Of(
		table.StringColumn("name", names),
		table.FloatColumn("value", values),
		table.FloatColumn("se", se),
		table.FloatColumn("t", ratios),
		table.FloatColumn("p_value", pValues),
	)
}
