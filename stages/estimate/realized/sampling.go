package realized

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/market/intraday"
)

// Sample is a series seen on a grid, whose subgrids each take every Stride-th point.
type Sample struct {
	Grid   intraday.Grid // nil is every tick
	Stride int
	// Interval, if positive, replaces Stride by the one that on each day comes nearest to spanning so many seconds.
	Interval float64
}

// CalendarSamples returns the calendar-time samples for intervals in seconds:
// plain, and subsampled from a grid with the given step, which must divide each.
func CalendarSamples(s intraday.Series, intervals []float64, step float64) (plain, subsampled []Sample) {
	fine := intraday.Calendar(s, step)
	for _, interval := range intervals {
		stride := int(math.Round(interval / step))
		plain, subsampled = append(plain, Sample{Grid: fine.Coarsen(stride), Stride: 1}), append(subsampled, Sample{Grid: fine, Stride: stride})
	}
	return plain, subsampled
}

// TickSamples returns the tick-time samples whose returns are on average about as long as the intervals.
func TickSamples(s intraday.Series, intervals []float64) (plain, subsampled []Sample) {
	for _, interval := range intervals {
		stride := s.Stride(interval)
		plain, subsampled = append(plain, Sample{Grid: intraday.EveryTick(s, stride), Stride: 1}), append(subsampled, Sample{Stride: stride})
	}
	return plain, subsampled
}

// BusinessSamples returns the business-time samples. Subsampling starts from a
// grid spaced at fineTicks mean trade durations (section 4.1), and its strides
// follow from the distinct ticks on that grid.
func BusinessSamples(s intraday.Series, clock *intraday.BusinessClock, intervals []float64, fineTicks float64) (plain, subsampled []Sample) {
	grids := intraday.Business(s, clock, append([]float64{fineTicks * s.MeanDuration()}, intervals...)...)
	perSecond := float64(grids[0].Points()) / s.Length()
	for k, interval := range intervals {
		plain, subsampled = append(plain, Sample{Grid: grids[k+1], Stride: 1}), append(subsampled, Sample{Grid: grids[0], Stride: wholeStride(interval * perSecond)})
	}
	return plain, subsampled
}

func wholeStride(points float64) int { return int(max(1, min(math.Round(points), math.MaxInt32))) }

// Daily sets values[k][d] to a measure of day d on samples[k]. Neighbouring
// samples that share a grid gather its prices once.
func (c *Calculator) Daily(values [][]float64, m Measure, s intraday.Series, samples []Sample, rescale Rescale) {
	for d, day := range s {
		var gathered *[]int32
		for k, sample := range samples {
			logPrice := day.LogPrice
			if sample.Grid != nil {
				if picks := &sample.Grid[d]; picks != gathered {
					c.sampled, gathered = intraday.Gather(c.sampled, logPrice, *picks), picks
				}
				logPrice = c.sampled
			}
			if sample.Interval > 0 && day.Length > 0 {
				sample.Stride = wholeStride(sample.Interval * float64(len(logPrice)) / day.Length)
			}
			values[k][d] = c.Subsampled(m, logPrice, sample.Stride, rescale)
		}
	}
}
