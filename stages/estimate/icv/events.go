package icv

import (
	"github.com/tickpaper/tickpaper/internal/market/priceevent"
)

// ThresholdTolerance is the relative error allowed in the number of price events.
const ThresholdTolerance = priceevent.CountTolerance

// PriceEvents samples each day's first tick, and then every tick at which the
// log price has moved by the threshold since the last one sampled.
type PriceEvents struct {
	Threshold float64
	Grid      Grid
}

// SearchEvents finds, for each interval in seconds, the threshold that gives one
// price event an interval on average: within ThresholdTolerance, or else the nearest seen.
// variance is that of all days together, and only guides the first guess.
func SearchEvents(s Series, intervals []float64, variance float64) []PriceEvents {
	var found []PriceEvents
	for _, sample := range priceevent.Samples(s, intervals, variance) {
		found = append(found, PriceEvents(sample))
	}
	return found
}
