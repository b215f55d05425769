package realized

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/intraday"
)

// Sample is a series seen on a grid, whose subgrids each take every Stride-th point.
type Sample struct {
	Grid   intraday.Grid // nil is every tick
	Stride int
}

// CalendarSamples returns the calendar-time samples for intervals in seconds:
// plain, and subsampled from a grid with the given step, which must divide each.
func CalendarSamples(s intraday.Series, intervals []float64, step float64) (plain, subsampled []Sample) {
	fine := intraday.Calendar(s, step)
	for _, interval := range intervals {
		stride := int(math.Round(interval / step))
		plain, subsampled = append(plain, Sample{fine.Coarsen(stride), 1}), append(subsampled, Sample{fine, stride})
	}
	return plain, subsampled
}

// TickSamples returns the tick-time samples whose returns are on average about as long as the intervals.
func TickSamples(s intraday.Series, intervals []float64) (plain, subsampled []Sample) {
	for _, interval := range intervals {
		stride := s.Stride(interval)
		plain, subsampled = append(plain, Sample{intraday.EveryTick(s, stride), 1}), append(subsampled, Sample{nil, stride})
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
		stride := int(max(1, min(math.Round(interval*perSecond), math.MaxInt32)))
		plain, subsampled = append(plain, Sample{grids[k+1], 1}), append(subsampled, Sample{grids[0], stride})
	}
	return plain, subsampled
}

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
			values[k][d] = c.Subsampled(m, logPrice, sample.Stride, rescale)
		}
	}
}
