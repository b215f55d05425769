package fit

import (
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/errdist"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Density tabulates the implied density of the log residuals, on a grid that covers them all.
// If the series is split it does so for each sample.
func (s Series) Density(mean []float64, components []errdist.Component) *table.Table {
	low, high := math.Inf(1), math.Inf(-1)
	for i, x := range s.All {
		low, high = min(low, x/mean[i]), max(high, x/mean[i])
	}
	const points = 1024
	first := math.Log(max(low, 1e-300)) - 0.5
	step := (math.Log(min(high, 1e300)) + 0.5 - first) / (points - 1)
	grid := make([]float64, points)
	for i := range grid {
		grid[i] = first + float64(i)*step
	}
	part := func(from, to int) *table.Table {
		return table.Of(table.FloatColumn("log_residual", grid), table.FloatColumn("density", errdist.MeanDensity(components, from, to, first, step, points)))
	}
	if s.Train == len(s.All) {
		return part(0, s.Train)
	}
	label := func(sample string) *table.Column {
		return table.StringColumn("sample", slices.Repeat([]string{sample}, points))
	}
	return table.Concat(part(0, s.Train).With(label("in")), part(s.Train, len(s.All)).With(label("out")))
}
