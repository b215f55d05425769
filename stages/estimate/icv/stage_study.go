package icv

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/tickpaper/tickpaper/internal/market/intraday"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/stages/estimate/realized"
)

// minTicks is the fewest ticks, at different times, that give a term of tripower variation.
const minTicks = 4

// study is what the estimators of one task share.
type study struct {
	params
	*scratch
	task *stage.Task
	tape *ticktable.Tape
	// series has no ties, and no day of fewer than minTicks, whose time would count as if it held durations.
	series    Series
	days      []int // where each of them is in the tape
	activity  *ActivityClock
	intervals []float64
	variance  float64 // V_m
	results   []result
}

// result is one estimator at one sampling interval.
type result struct {
	Fit
	estimator                         string
	minutes, threshold, eventVariance float64
	daily                             []float64 // for each day of the tape
}

// scratch is memory that tasks hand on to each other.
type scratch struct {
	durations Durations
	fitter    Fitter
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

// chooseDays sets series, days and activity.
func (s *study) chooseDays() {
	if s.Transform == "trades" {
		s.tape.AlignDays(s.task)
	}
	merged := s.tape.Series
	if s.tape.HasTies {
		merged = merged.WithoutTies()
	}
	var withTies Series
	for d, day := range merged {
		if len(day.Clock) >= minTicks {
			s.series = append(s.series, day)
			s.days = append(s.days, d)
			withTies = append(withTies, s.tape.Series[d])
		}
	}
	if s.Transform == "trades" && len(withTies) > 0 {
		s.activity = NewActivityClock(withTies)
	}
}

// totalVariance is V_m. A day too short for a term on each subgrid takes shorter returns.
func (s *study) totalVariance() float64 {
	var calculator realized.Calculator
	sum := 0.0
	usual := s.series.Stride(s.VarianceReturns.Seconds())
	for _, day := range s.series {
		stride := min(usual, len(day.Clock)/minTicks)
		sum += calculator.Subsampled(realized.Tripower, day.LogPrice, stride, realized.Rescale(s.Rescale))
	}
	return sum
}

func (s *study) fitPriceEvents() error {
	if !slices.Contains(s.Estimators, "ME1") && !slices.Contains(s.Estimators, "ME2") {
		return nil
	}
	for k, found := range SearchEvents(s.series, s.intervals, s.variance) {
		if err := s.fit(found.Grid, k, found.Threshold, "ME1", "ME2"); err != nil {
			return err
		}
	}
	return nil
}

func (s *study) fitBusinessTime() error {
	if !slices.Contains(s.Estimators, "ME3") {
		return nil
	}
	clock, err := s.Clock(s.series)
	if err != nil {
		return err
	}
	for k, grid := range intraday.Business(s.series, clock, s.intervals...) {
		if err := s.fit(grid, k, math.NaN(), "ME3"); err != nil {
			return err
		}
	}
	return nil
}

// fit adds the results of those estimators that are wanted and share the grid of interval k.
func (s *study) fit(grid Grid, k int, threshold float64, estimators ...string) error {
	if err := s.task.Context().Err(); err != nil {
		return err
	}
	what := fmt.Sprintf("%g-minute price durations", s.Minutes[k])
	if math.IsNaN(threshold) {
		what = fmt.Sprintf("%g-minute business-time durations", s.Minutes[k])
	}
	s.durations.Measure(s.series, grid, s.activity)
	fit, err := Integrate(s.task.Context(), &s.fitter, &s.durations)
	switch {
	case errors.As(err, &TooFewError{}):
		s.task.Warn("the %s are fewer than %d, and give no estimate", what, MinDurations)
		return nil
	case err != nil:
		return fmt.Errorf("%s: %w", what, err)
	case !fit.Converged:
		s.task.Warn("the power ACD of the %s did not converge", what)
	}
	target := s.series.Length() / s.intervals[k]
	if float64(grid.Points()) < 0.75*target || float64(fit.Durations) > 1.25*target {
		s.task.Warn("the number of %s misses its target by over a quarter: trades are too sparse, or prices too coarse", what)
	}
	for _, estimator := range estimators {
		if !slices.Contains(s.Estimators, estimator) {
			continue
		}
		r := result{Fit: fit, estimator: estimator, minutes: s.Minutes[k], threshold: threshold}
		r.eventVariance = s.variance / float64(fit.Durations) // V_D
		if estimator == "ME1" {
			r.eventVariance = threshold * threshold
		}
		r.daily = s.dailyVariances(r)
		s.results = append(s.results, r)
	}
	return nil
}

// dailyVariances is (6), for the latest durations. A day without a duration has a variance
// of 0 if it has the ticks to show that prices stood still, and otherwise none.
func (s *study) dailyVariances(r result) []float64 {
	daily := slices.Repeat([]float64{math.NaN()}, len(s.tape.Days))
	enoughTicks := minTicks * s.series.Stride(s.VarianceReturns.Seconds())
	wholeDay := slices.Contains(s.WholeDay, r.estimator)
	for i, d := range s.days {
		if r.Sums[i] == 0 && len(s.series[i].Clock) < enoughTicks {
			continue
		}
		daily[d] = float64(r.Sums[i] * r.eventVariance)
		if wholeDay {
			daily[d] = math.FMA(r.Ends[i], r.eventVariance, daily[d])
		}
	}
	return daily
}
