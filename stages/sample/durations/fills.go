package durations

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/pipeline/stage"
)

// warnOfSplitOrders says if the share of durations of 10 ms or less is over a quarter above
// what independent arrivals at the same rate would give. Zeros were asked for, and do not count.
func warnOfSplitOrders(task *stage.Task, seconds []float64) {
	const brief = 0.010 + 1e-9
	count := 0
	for _, duration := range seconds {
		if duration > 0 && duration <= brief {
			count++
		}
	}
	byChance := -math.Expm1(-brief / vecmath.Mean(seconds))
	if float64(count)/float64(len(seconds)) > byChance+0.25 {
		task.Warn("over a quarter of the durations are 10 ms or less, as when one order fills in several trades, and a model " +
			"would describe those too; merge them with the cleaning parameter merge_within, such as 10ms")
	}
}
