package durations

import (
	"math"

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
		return priceevent.Bisect(all, func(r priceevent.Result) float64 { return float64(p.Count*days - r.Events) }).Threshold
	case p.Event == volumeEvent:
		return priceevent.Bisect(all, func(r priceevent.Result) float64 { return r.Mean - p.Target.Seconds() }).Threshold
	case len(all) == 1:
		return priceevent.Closest(all[0], p.Target.Seconds()).Threshold
	}
	return priceevent.Search(all, p.Target.Seconds()).Threshold
}
