package durations

import (
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/market/priceevent"
)

// stretch is uninterrupted trading: a day, or the half before or after its lunch
// break. Its first tick starts the first duration.
type stretch struct {
	date int64
	rows []int // of the ticks that can be events
	// Level is the price for price events, and the cumulative volume for volume events.
	priceevent.Path
}

func paths(stretches []stretch) []priceevent.Path {
	all := make([]priceevent.Path, len(stretches))
	for i, s := range stretches {
		all[i] = s.Moves()
	}
	return all
}

// scale converts between prices or volumes and the levels in which thresholds are compared.
type scale int

const (
	logScale   scale = iota
	exactScale       // whole units, so that a move of exactly the threshold counts
	plainScale
)

func (s scale) level(threshold float64) float64 {
	if s == exactScale {
		return float64(market.Units(threshold))
	}
	return threshold
}

func (s scale) threshold(level float64) float64 {
	if s == exactScale && !math.IsInf(level, 0) {
		return market.Price(int64(level))
	}
	return level
}

// search returns the threshold, as a level, at which some stretches have the wanted
// mean duration or number of events. It is +Inf if the level never moves.
func search(stretches []stretch, p params, days int) float64 {
	all := paths(stretches)
	switch {
	case p.Count > 0:
		return searchCount(all, p.Count*days)
	case p.Event == volumeEvent:
		return searchVolume(all, p.Target.Seconds())
	case len(all) == 1:
		return priceevent.Closest(all[0], p.Target.Seconds()).Threshold
	}
	return priceevent.Search(all, p.Target.Seconds()).Threshold
}

func searchCount(all []priceevent.Path, events int) float64 {
	return bisect(all, func(r priceevent.Result) float64 { return float64(events - r.Events) })
}

func searchVolume(all []priceevent.Path, target float64) float64 {
	return bisect(all, func(r priceevent.Result) float64 { return r.Mean - target })
}

// bisect narrows down where an excess, which tends to rise with the threshold, crosses
// zero. It returns the threshold with the least excess seen, and of equals the largest.
func bisect(all []priceevent.Path, excess func(priceevent.Result) float64) float64 {
	var low, high float64
	for _, path := range all {
		if len(path.Level) > 0 {
			high = max(high, slices.Max(path.Level)-slices.Min(path.Level))
		}
	}
	best, least := math.Inf(1), math.Inf(1)
	for step := 0; step < 60 && high-low > 1e-6*high; step++ {
		guess := (low + high) / 2
		result := priceevent.Measure(all, guess)
		miss := excess(result)
		if size := math.Abs(miss); result.Events > 0 && (size < least || (size == least && result.Threshold > best)) {
			best, least = result.Threshold, size
		}
		if miss <= 0 {
			low = result.Threshold
		} else {
			high = guess
		}
	}
	return best
}
