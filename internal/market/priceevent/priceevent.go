// Package priceevent finds price events: the ticks at which a price has first moved
// by a threshold since the last event. It also searches for thresholds. [Search] and
// [Closest] meet a mean duration, [Bisect] any goal, and [Samples] meets several
// counts at once with a vector kernel.
//
// Levels are log prices, or prices and cumulative volumes in whole units, in which
// a move of exactly the threshold is not lost to rounding. They must be finite.
package priceevent

import "math"

// Path is one day's levels and their times in seconds, in time order.
type Path struct{ Clock, Level []float64 }

// Scan appends to events the index of every price event. The first level is the
// first anchor and is not itself an event. The threshold must be positive.
func Scan(events []int, level []float64, threshold float64) []int {
	if len(level) == 0 {
		return events
	}
	anchor := level[0]
	for i, x := range level {
		if math.Abs(x-anchor) >= threshold {
			events = append(events, i)
			anchor = x
		}
	}
	return events
}

// Moves returns the path without the ticks that repeat the level before them.
// Such ticks are never events, so the result has the same events and scans faster.
func (p Path) Moves() Path {
	moves := Path{make([]float64, 0, len(p.Level)), make([]float64, 0, len(p.Level))}
	for i, x := range p.Level {
		if i == 0 || x != p.Level[i-1] {
			moves.Clock = append(moves.Clock, p.Clock[i])
			moves.Level = append(moves.Level, x)
		}
	}
	return moves
}

// Result describes the events of one threshold.
type Result struct {
	// Threshold is the largest threshold that gives these events.
	Threshold float64
	// Events counts the durations, and Mean is their mean in seconds. The
	// unfinished duration at each day's end counts in neither. With no events
	// Threshold and Mean are +Inf.
	Events int
	Mean   float64
}

func noEvents() Result { return Result{Threshold: math.Inf(1), Mean: math.Inf(1)} }

// Measure counts the events of a positive threshold over some days.
func Measure(days []Path, threshold float64) Result {
	result := noEvents()
	var seconds float64
	for _, day := range days {
		if len(day.Level) == 0 {
			continue
		}
		anchor, last := day.Level[0], 0
		for i, x := range day.Level {
			if move := math.Abs(x - anchor); move >= threshold {
				result.Threshold = min(result.Threshold, move)
				result.Events++
				anchor, last = x, i
			}
		}
		seconds += day.Clock[last] - day.Clock[0]
	}
	if result.Events > 0 {
		result.Mean = seconds / float64(result.Events)
	}
	return result
}
