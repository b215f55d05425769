package diurnal

import (
	"fmt"
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/lsq"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/pipeline/stage"
)

// defaultFloor is the least factor of a smooth pattern, as a share of the mean.
const defaultFloor = 0.05

func (s *sample) positiveMean(y []float64) (float64, error) {
	mean := vecmath.Sum(y) / float64(len(y))
	if mean <= 0 {
		return 0, fmt.Errorf("the mean of %s is %g, so no pattern can be divided out", s.Column, mean)
	}
	return mean, nil
}

// estimates returns the coefficients of a regression of n values, and their standard errors.
func (s *sample) estimates(fit lsq.Nested, size, n int) (value, se []float64, err error) {
	if !fit.Identified(size) {
		return nil, nil, stage.Skip("%d values of %s are too few, or too close in time, for %d coefficients", n, s.Column, size)
	}
	value, se = fit.Estimates()
	if math.IsNaN(se[0]) {
		s.task.Warn("the time-of-day pattern fits %s exactly, so its coefficients have no standard errors", s.Column)
	}
	return value, se, nil
}

// finishAbove is finish for a pattern that is held at a share of the mean. It gives notice if that moves any value.
func (s *sample) finishAbove(floor, mean float64, pattern func(elapsed []float64) []float64) {
	for i, factor := range pattern(s.elapsed) {
		if factor < floor*mean && finite(s.values[i]) {
			s.task.Warn("the time-of-day pattern of %s fell below %g of its mean, and was held there", s.Column, floor)
			break
		}
	}
	s.finish(func(elapsed []float64) []float64 {
		factor := pattern(elapsed)
		for i := range factor {
			factor[i] = max(factor[i], floor*mean)
		}
		return factor
	})
}
