package realized

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/market/intraday"
)

// Sample is a series seen on a grid, whose subgrids each take every Stride-th point.
type Sample struct {
	Grid   Grid // nil is every tick
	Stride int
	// Interval, if positive, replaces Stride by the one that on each day comes nearest to spanning so many seconds.
	Interval float64
}

// CalendarSamples returns the calendar-time samples for intervals in seconds:
// plain, and subsampled from a grid with the given step, which must divide each.
func CalendarSamples(s Series, intervals []float64, step float64) (plain, subsampled []Sample) {
	fine := intraday.Calendar(s, step)
	for _, interval := range intervals {
		stride := int(math.Round(interval / step))
		plain = append(plain, Sample{Grid: fine.Coarsen(stride), Stride: 1})
		subsampled = append(subsampled, Sample{Grid: fine, Stride: stride})
	}
	return plain, subsampled
}

// TickSamples returns the tick-time samples whose returns are on average about as long as the intervals.
func TickSamples(s Series, intervals []float64) (plain, subsampled []Sample) {
	return tickSamples(s, intervals, s.Stride)
}

func tickSamples(s Series, intervals []float64, strideFor func(seconds float64) int) (plain, subsampled []Sample) {
	for _, interval := range intervals {
		stride := strideFor(interval)
		plain = append(plain, Sample{Grid: intraday.EveryTick(s, stride), Stride: 1})
		subsampled = append(subsampled, Sample{Stride: stride})
	}
	return plain, subsampled
}

// BusinessSamples returns the business-time samples. Subsampling starts from a
// grid spaced at fineTicks mean trade durations (section 4.1), and its strides
// follow from the distinct ticks on that grid.
func BusinessSamples(s Series, clock *BusinessClock, intervals []float64, fineTicks float64) (plain, subsampled []Sample) {
	spacings := append([]float64{fineTicks * s.MeanDuration()}, intervals...)
	grids := intraday.Business(s, clock, spacings...)
	fine := grids[0]
	perSecond := float64(fine.Points()) / s.Length()
	for k, interval := range intervals {
		plain = append(plain, Sample{Grid: grids[k+1], Stride: 1})
		subsampled = append(subsampled, Sample{Grid: fine, Stride: wholeStride(interval * perSecond)})
	}
	return plain, subsampled
}

func wholeStride(points float64) int { return int(max(1, min(math.Round(points), math.MaxInt32))) }

// Daily sets values[k][d] to a measure of day d on samples[k]. It is NaN if the day has
// too few ticks for one term, however many points of the grid repeat them.
func (c *Calculator) Daily(values [][]float64, m Measure, s Series, samples []Sample, rescale Rescale) {
	width := recipes[m].inARow()
	for d, day := range s {
		var gathered *[]int32 // neighbouring samples that share a grid gather its prices once
		for k, sample := range samples {
			if c.interrupted() {
				return
			}
			logPrice := day.LogPrice
			if sample.Grid != nil {
				if gathered != &sample.Grid[d] {
					gathered = &sample.Grid[d]
					c.sampled = intraday.Gather(c.sampled, day.LogPrice, *gathered)
				}
				logPrice = c.sampled
			}
			stride := sample.Stride
			if sample.Interval > 0 && day.Length > 0 {
				stride = wholeStride(sample.Interval * float64(len(logPrice)) / day.Length)
			}
			if day.Instantaneous() || sample.Grid != nil && !hasTerm(sample.Grid[d], width, stride) {
				values[k][d] = math.NaN()
				continue
			}
			values[k][d] = c.Subsampled(m, logPrice, stride, rescale)
		}
	}
}

// hasTerm reports whether some subgrid has width returns in a row that each end at a new tick.
func hasTerm(picks []int32, width, stride int) bool {
	for first := range min(stride, len(picks)) {
		inARow := 0
		for i := first + stride; i < len(picks); i += stride {
			inARow++
			if picks[i] == picks[i-stride] {
				inARow = 0
			}
			if inARow == width {
				return true
			}
		}
	}
	return false
}
