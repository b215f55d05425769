package clean

import (
	"math"
	"slices"
)

// noOutliers is rule Q4, on mid-quotes, bar closes, or trades that have no quotes.
func (c *cleaner) noOutliers(s *sheet) string {
	if s.data == tradesPort && s.read("bid") != nil && c.uses(withinQuotes, s.data) && !slices.Contains(c.Also, outliers) {
		return withinQuotes + " takes its place"
	}
	names := priceColumns[s.data]
	first, second := s.read(names[0]), s.read(names[len(names)-1])
	finder := outlierFinder{side: c.Neighbours, deviations: c.Deviations}
	var levels []float64
	var rows []int
	for i := range s.days {
		d := &s.days[i]
		levels = slices.Grow(levels[:0], len(d.rows))
		rows = slices.Grow(rows[:0], len(d.rows))
		for _, row := range d.rows {
			if priced(first[row]) && priced(second[row]) {
				levels = append(levels, float64(d.grid.Units(first[row])+d.grid.Units(second[row])))
				rows = append(rows, row)
			}
		}
		var found []int
		if c.preset.likePackage {
			found = finder.byDay(levels)
		} else {
			found = finder.byWindow(levels)
		}
		if len(found) > 0 {
			d.keep(func(row int) bool {
				if len(found) == 0 || rows[found[0]] != row {
					return true
				}
				found = found[1:]
				return false
			})
		}
	}
	return ""
}

// outlierFinder finds levels that lie far from the median of their neighbours. It
// takes that median only where a cheap bound cannot rule an outlier out.
type outlierFinder struct {
	side       int
	deviations float64
	scratch    []float64
}

// measure returns the distance of x[i] from its neighbours' median, and their mean distance from it.
func (f *outlierFinder) measure(x []float64, i int) (distance, deviation float64) {
	f.scratch = append(append(f.scratch[:0], x[max(i-f.side, 0):i]...), x[i+1:min(i+1+f.side, len(x))]...)
	centre := median(f.scratch)
	for _, level := range f.scratch {
		deviation += math.Abs(level - centre)
	}
	return math.Abs(x[i] - centre), deviation / float64(len(f.scratch))
}

// usualMove returns the median size of the changes that are not zero.
func (f *outlierFinder) usualMove(x []float64) float64 {
	f.scratch = slices.Grow(f.scratch[:0], len(x))[:len(x)]
	n := 0
	for i := 1; i < len(x); i++ {
		f.scratch[n] = math.Abs(x[i] - x[i-1])
		n += int(one(x[i] != x[i-1]))
	}
	return median(f.scratch[:n])
}

// byWindow measures in the neighbours' mean absolute deviation. That is zero while
// the price stands still, so an outlier must also exceed two of the day's usual moves.
func (f *outlierFinder) byWindow(x []float64) (found []int) {
	floor := 2 * f.usualMove(x)
	if len(x) <= f.side || math.IsNaN(floor) {
		return nil
	}
	// With m the neighbours' mean and D their deviation, an outlier has |x - m| above
	// (deviations - 1) D. By the triangle inequality, the gaps between neighbours on
	// opposite sides, taken in pairs, sum to no more than 2 side D.
	side, n := f.side, float64(2*f.side)
	slack := 0.99 * (f.deviations - 1)
	var sum, gaps float64
	for i := range x {
		if i >= side && i+side < len(x) {
			if (i-side)%1024 == 0 { // start afresh, so that rounding cannot build up
				sum, gaps = 0, 0
				for j := i - side; j < i; j++ {
					sum = sum + x[j] + x[j+side+1]
					gaps += math.Abs(x[j] - x[j+side+1])
				}
			} else {
				sum += (x[i-1] - x[i]) + (x[i+side] - x[i-side-1])
				gaps += math.Abs(x[i-1]-x[i+side]) - math.Abs(x[i-side-1]-x[i])
			}
			if away := math.Abs(n*x[i] - sum); away <= slack*gaps || away*f.deviations <= slack*n*floor {
				continue
			}
		}
		if distance, deviation := f.measure(x, i); distance > f.deviations*deviation && distance > floor {
			found = append(found, i)
		}
	}
	return found
}

// byDay measures in the scaled median absolute deviation of the whole day, as the
// highfrequency package does. If that is zero it finds nothing.
func (f *outlierFinder) byDay(x []float64) (found []int) {
	f.scratch = append(f.scratch[:0], x...)
	centre := median(f.scratch)
	for i, level := range x {
		f.scratch[i] = math.Abs(level - centre)
	}
	limit := f.deviations * 1.4826 * median(f.scratch)
	if !(limit > 0) {
		return nil
	}
	const block = 256
	for from := 0; from < len(x); from += block {
		to := min(from+block, len(x))
		if near := x[max(from-f.side, 0):min(to+f.side, len(x))]; slices.Max(near)-slices.Min(near) < limit {
			continue
		}
		for i := from; i < to; i++ {
			if distance, _ := f.measure(x, i); distance >= limit {
				found = append(found, i)
			}
		}
	}
	return found
}
