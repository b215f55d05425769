package intraday

import "math"

// ActivityClock is the time transformation of Tse and Dong (2014): time of day
// passes in proportion to the trades that all days together have at that time,
// so that trades are evenly spread over the transformed day.
type ActivityClock struct {
	times []float64 // transformed time at each whole second
}

// NewActivityClock pools the trades of all days by second. The transformed day
// is as long as the longest day.
func NewActivityClock(s Series) *ActivityClock {
	longest := 0.0
	for _, day := range s {
		longest = max(longest, day.Start+day.Length)
	}
	seconds := max(1, int(math.Ceil(longest)))
	times, counts := make([]float64, seconds+1), make([]int32, seconds+1)
	for _, day := range s {
		for _, clock := range day.Clock {
			clock += day.Start
			second := int(clock)
			if float64(second) < clock {
				second++
			}
			counts[second]++
		}
	}
	counts[0], counts[1] = 0, counts[0]+counts[1]
	perTrade, trades := longest/float64(s.Ticks()), 0.0
	for second, count := range counts {
		trades += float64(count)
		times[second] = trades * perTrade
	}
	return &ActivityClock{times}
}

// At transforms a clock time, to which the day's Start must have been added.
// Within a second the transformation is linear.
func (c *ActivityClock) At(clock float64) float64 {
	one := [1]float64{max(clock, 0)}
	c.Transform(one[:])
	return one[0]
}

// Transform replaces clock times, which must not be negative, by At of them. A nil clock leaves them as they are.
func (c *ActivityClock) Transform(clocks []float64) {
	if c == nil {
		return
	}
	times := c.times
	for i, clock := range clocks {
		if second := int(clock); second < len(times)-1 {
			clocks[i] = times[second] + float64((clock-float64(second))*(times[second+1]-times[second]))
		} else {
			clocks[i] = times[len(times)-1]
		}
	}
}
