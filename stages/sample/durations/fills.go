package durations

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
)

// brief is in seconds.
const brief = 0.010 + 1e-9

// warnOfSplitOrders says if the share of durations of 10 ms or less is over a quarter above
// what independent arrivals at the same rate would give. Zeros were asked for, and do not count.
func warnOfSplitOrders(task *stage.Task, seconds []float64) {
	var briefs, nanoseconds int64
	for _, duration := range seconds {
		nanoseconds += market.Nanoseconds(duration)
		if duration > 0 && duration <= brief {
			briefs++
		}
	}
	splitOrders.Count(task, briefs, int64(len(seconds)), nanoseconds)
}

var splitOrders = ticktable.Tally{Name: "split orders", Judge: func(task *stage.Task, counts []int64) {
	briefs, all := float64(counts[0]), float64(counts[1])
	mean := market.Seconds(counts[2]) / all
	byChance := -math.Expm1(-brief / mean)
	if briefs/all > byChance+0.25 {
		task.Warn("over a quarter of the durations are 10 ms or less, as when one order fills in several trades, and a model " +
			"would describe those too; merge them with the cleaning parameter merge_within, such as 10ms")
	}
}}
