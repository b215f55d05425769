package priceevent

import (
	"math"
	"slices"
)

// best keeps the result that misses a goal by least, and of equals the one with the largest threshold.
type best struct {
	Result
	miss float64
}

func nothingYet() best { return best{noEvents(), math.Inf(1)} }

// offer takes a result that exceeds the goal by the given amount, which may be negative.
func (b *best) offer(r Result, excess float64) {
	miss := math.Abs(excess)
	if r.Events > 0 && (miss < b.miss || miss == b.miss && r.Threshold > b.Threshold) {
		*b = best{r, miss}
	}
}

// Search returns one threshold for all the days whose mean duration meets a
// target in seconds: within a thousandth of it, or else the best seen while
// narrowing down where the mean crosses it. It takes about ten scans. If no
// level ever moves, the result has no events.
func Search(days []Path, target float64) Result {
	// A Brownian motion takes threshold^2 / variance to leave the band. That
	// gives the first guess and the steps; bisection takes over if they stall.
	squares, seconds := variation(days)
	if squares == 0 {
		return noEvents()
	}
	guess := math.Sqrt(squares * target / max(seconds, target))
	found := nothingYet()
	low, high := 0.0, math.Inf(1)
	for step := range 100 {
		result := Measure(days, guess)
		found.offer(result, result.Mean-target)
		if result.Mean < target {
			low = result.Threshold
		} else {
			high = guess
		}
		met := math.Abs(result.Mean-target) <= 1e-3*target
		outOfReach := low == 0 && step >= 20 && found.Events > 0
		if met || outOfReach || low >= high*(1-1e-3) {
			break
		}
		guess = result.Threshold * math.Sqrt(target/result.Mean)
		switch {
		case guess > low && guess < high && step < 5:
		case math.IsInf(high, 1):
			guess = 1.5 * low
		default:
			guess = (low + high) / 2
		}
	}
	return found.Result
}

// variation returns the sum of the squared moves, and the time that they take.
func variation(days []Path) (squares, seconds float64) {
	for _, day := range days {
		for i := 1; i < len(day.Level); i++ {
			move := day.Level[i] - day.Level[i-1]
			squares += float64(move * move)
		}
		if len(day.Clock) > 0 {
			seconds += day.Clock[len(day.Clock)-1] - day.Clock[0]
		}
	}
	return squares, seconds
}

// Bisect narrows down where an excess over some goal, which tends to rise with the
// threshold, crosses zero. It assumes nothing of the levels, so it serves volumes too.
func Bisect(days []Path, excess func(Result) float64) Result {
	var low, high float64
	for _, day := range days {
		if len(day.Level) > 0 {
			high = max(high, slices.Max(day.Level)-slices.Min(day.Level))
		}
	}
	found := nothingYet()
	for step := 0; step < 60 && high-low > 1e-6*high; step++ {
		guess := (low + high) / 2
		result := Measure(days, guess)
		found.offer(result, excess(result))
		if excess(result) <= 0 {
			low = result.Threshold
		} else {
			high = guess
		}
	}
	return found.Result
}

// Closest returns the largest threshold whose mean duration on one day is
// closest to a target in seconds (Li, Nolte and Nolte, section 5). The mean is
// not monotone in the threshold, so Closest visits every distinct set of events
// around Search's answer, over a range six times that of the mean's noise.
func Closest(day Path, target float64) Result {
	day = day.Moves()
	start := Search([]Path{day}, target)
	if start.Events == 0 {
		return start
	}
	found := best{start, math.Abs(start.Mean - target)}
	width := 1 + 6/math.Sqrt(float64(start.Events))
	walk := sweep{day, make([]int, len(day.Level))}
	for threshold := start.Threshold / width; threshold <= start.Threshold*width; {
		result := walk.measure(threshold)
		found.offer(result, result.Mean-target)
		threshold = math.Nextafter(result.Threshold, math.Inf(1))
	}
	return found.Result
}

// sweep is Measure for rising thresholds. A passage from a given anchor can only
// come later as the threshold rises, so each scan resumes where the last stopped.
type sweep struct {
	Path
	reached []int
}

func (s sweep) measure(threshold float64) Result {
	result := noEvents()
	for anchor := 0; ; {
		from := s.Level[anchor]
		i := max(s.reached[anchor], anchor+1)
		for i < len(s.Level) && math.Abs(s.Level[i]-from) < threshold {
			i++
		}
		s.reached[anchor] = i
		if i == len(s.Level) {
			if result.Events > 0 {
				result.Mean = (s.Clock[anchor] - s.Clock[0]) / float64(result.Events)
			}
			return result
		}
		result.Threshold = min(result.Threshold, math.Abs(s.Level[i]-from))
		result.Events++
		anchor = i
	}
}
