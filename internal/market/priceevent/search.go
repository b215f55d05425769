package priceevent

import "math"

// Search returns one threshold for all the days whose mean duration meets a
// target in seconds: within a thousandth of it, or else the best seen while
// narrowing down where the mean crosses it. It takes about ten scans. If no
// level ever moves, the result has no events.
func Search(days []Path, target float64) Result {
	var squares, seconds float64
	for _, day := range days {
		for i := 1; i < len(day.Level); i++ {
			move := day.Level[i] - day.Level[i-1]
			squares += float64(move * move)
		}
		if n := len(day.Clock); n > 0 {
			seconds += day.Clock[n-1] - day.Clock[0]
		}
	}
	best := Result{Threshold: math.Inf(1), Mean: math.Inf(1)}
	if squares == 0 {
		return best
	}
	// A Brownian motion takes threshold^2 / variance to leave the band. That
	// gives the first guess and the steps; bisection takes over if they stall.
	guess := math.Sqrt(squares * target / max(seconds, target))
	low, high := 0.0, math.Inf(1)
	for step := range 100 {
		result := Measure(days, guess)
		if result.beats(best, target) {
			best = result
		}
		if result.Mean < target {
			low = result.Threshold
		} else {
			high = guess
		}
		if math.Abs(result.Mean-target) <= 1e-3*target || low >= high*(1-1e-3) || (low == 0 && step >= 20 && best.Events > 0) {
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
	return best
}

// Closest returns the largest threshold whose mean duration on one day is
// closest to a target in seconds (Li, Nolte and Nolte, section 5). The mean is
// not monotone in the threshold, so Closest visits every distinct set of events
// around Search's answer, over a range six times that of the mean's noise.
func Closest(day Path, target float64) Result {
	day = day.Moves()
	best := Search([]Path{day}, target)
	if best.Events == 0 {
		return best
	}
	width := 1 + 6/math.Sqrt(float64(best.Events))
	walk := newSweep(day)
	for threshold, end := best.Threshold/width, best.Threshold*width; threshold <= end; {
		result := walk.measure(threshold)
		if result.beats(best, target) {
			best = result
		}
		threshold = math.Nextafter(result.Threshold, math.Inf(1))
	}
	return best
}

// sweep is Measure for rising thresholds. A passage from a given anchor can only
// come later as the threshold rises, so each scan resumes where the last stopped.
type sweep struct {
	Path
	reached []int
}

func newSweep(day Path) sweep { return sweep{day, make([]int, len(day.Level))} }

func (s sweep) measure(threshold float64) Result {
	result := Result{Threshold: math.Inf(1), Mean: math.Inf(1)}
	for anchor := 0; ; {
		i, from := max(s.reached[anchor], anchor+1), s.Level[anchor]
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
