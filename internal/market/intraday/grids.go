package intraday

import (
	"math"
	"slices"
)

// Calendar samples each day at the open, every given number of seconds after
// it, and at the close. Each point takes the last tick at or before it; the
// open, and any point before the first tick, takes the day's first tick.
func Calendar(s Series, seconds float64) Grid {
	grid := make(Grid, len(s))
	perSecond := 1 / seconds
	for d, day := range s {
		intervals := max(1, int(math.Ceil(day.Length/seconds-1e-9)))
		picks := make([]int32, intervals+1)
		// Each tick claims the first point at or after it, and later ticks
		// overwrite earlier ones. This needs no unpredictable branch.
		for i, clock := range day.Clock {
			point := int(clock * perSecond)
			var late int
			if float64(point)*seconds < clock {
				late = 1
			}
			picks[min(max(point+late, 1), intervals)] = int32(i)
		}
		latest := int32(0)
		for j, pick := range picks {
			latest = max(latest, pick)
			picks[j] = latest
		}
		grid[d] = picks
	}
	return grid
}

// Coarsen keeps every stride-th point of a calendar grid, and the close. The
// result is the calendar grid of an interval stride times as long.
func (g Grid) Coarsen(stride int) Grid {
	coarse := make(Grid, len(g))
	for d, picks := range g {
		last := len(picks) - 1
		coarse[d] = make([]int32, (last+stride-1)/stride+1)
		for j := range coarse[d] {
			coarse[d][j] = picks[min(j*stride, last)]
		}
	}
	return coarse
}

// EveryTick samples each day's first tick and every stride-th after it.
func EveryTick(s Series, stride int) Grid {
	grid := make(Grid, len(s))
	for d, day := range s {
		grid[d] = make([]int32, (len(day.Clock)-1)/stride+1)
		for j := range grid[d] {
			grid[d][j] = int32(j * stride)
		}
	}
	return grid
}

// Business samples, for each spacing h, the points 0, h, 2h, ... of business
// time, which run on through all days (section 2). Each point takes the day's
// previous tick, or its first if there is none, and a tick that several points
// take counts once.
func Business(s Series, clock *BusinessClock, spacings ...float64) []Grid {
	grids := make([]Grid, len(spacings))
	for k := range grids {
		grids[k] = make(Grid, len(s))
	}
	families := familiesOf(spacings)
	var times []float64
	var fine claims
	for d, day := range s {
		// A tick is taken if a point falls between it and the next tick, so Q
		// need not be inverted. times[i] and times[i+1] bound tick i's claim.
		n := len(day.Clock)
		times = Resize(times, n+1)
		clock.Transform(times[:n], d, day.Clock)
		times[0], times[n] = clock.bounds[d], clock.bounds[d+1]
		for _, family := range families {
			fine.find(times, 1/spacings[family[0]])
			for _, k := range family {
				grids[k][d] = fine.every(int64(spacings[k] / spacings[family[0]]))
			}
		}
	}
	return grids
}

// familiesOf groups the positions of spacings so that each is a multiple of
// its group's first. A group needs one pass over the ticks.
func familiesOf(spacings []float64) (families [][]int) {
	for k, spacing := range spacings {
		f := slices.IndexFunc(families, func(family []int) bool { return math.Mod(spacing, spacings[family[0]]) == 0 })
		if f < 0 {
			f = len(families)
			families = append(families, nil)
		}
		families[f] = append(families[f], k)
	}
	return families
}

// claims are the ticks of a day that points of business time take.
type claims struct {
	picks  []int32
	before int64   // the number of the last point before the day
	last   []int64 // that of the last point that each pick takes
}

// find lists each i for which (times[i], times[i+1]] holds a multiple of 1/rate.
func (c *claims) find(times []float64, rate float64) {
	rate *= 1 + 1e-14 // so that a point at the very end of the sample is not lost to rounding
	picks, last := Resize(c.picks, len(times)), Resize(c.last, len(times))
	c.before = int64(times[0] * rate)
	count, passed := 0, c.before
	for i, time := range times[1:] {
		reached := int64(time * rate)
		picks[count], last[count] = int32(i), reached
		count += int(uint64(passed-reached) >> 63)
		passed = max(passed, reached)
	}
	c.picks, c.last = picks[:count], last[:count]
}

// every returns the picks of the points whose numbers are multiples of k.
func (c *claims) every(k int64) []int32 {
	if k == 1 || len(c.picks) == 0 {
		return slices.Clone(c.picks)
	}
	picks := make([]int32, 0, min(int64(len(c.picks)), c.last[len(c.last)-1]/k-c.before/k))
	next := (c.before/k + 1) * k
	for j, last := range c.last {
		if last >= next {
			picks = append(picks, c.picks[j])
			next += k
			if last >= next {
				next = (last/k + 1) * k
			}
		}
	}
	return picks
}
