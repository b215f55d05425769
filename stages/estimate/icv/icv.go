// Package icv estimates daily variance from the durations between sampled
// trades: the ACD-ICV method of Tse and Yang (2012), and its two modifications
// by Dong and Tse (2017), whose equation and section numbers are used here.
package icv

import (
	"context"
	"fmt"

	"github.com/tickpaper/tickpaper/internal/market/intraday"
	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// Durations are the times between a grid's points within each day.
type Durations struct {
	X    []float64
	Days []DayEnds

	psi []float64
}

// DayEnds is a day's place in Durations.X, and what its durations leave uncovered.
type DayEnds struct {
	From, To   int
	Head, Tail float64 // from the open to the first point, and from the last to the close
}

// Measure sets the durations of a grid on a clock, reusing their memory. The series must have no ties.
// A nil clock is the trading clock.
func (x *Durations) Measure(s Series, grid Grid, clock *ActivityClock) {
	x.X = intraday.Resize(x.X, grid.Points())
	x.Days = x.Days[:0]
	n := 0
	for d, day := range s {
		ends := DayEnds{From: n, Tail: clock.At(day.Start + day.Length)}
		times := x.X[n:][:len(grid[d])]
		if len(times) > 0 {
			intraday.Gather(times, day.Clock, grid[d])
			if day.Start > 0 {
				vecmath.Shift(times, times, day.Start)
			}
			clock.Transform(times)
			last := len(times) - 1
			ends.Head = times[0] - clock.At(day.Start)
			ends.Tail -= times[last]
			vecmath.Diff(times[:last], times)
			n += last
		}
		ends.To = n
		x.Days = append(x.Days, ends)
	}
	x.X = x.X[:n]
}

// Fit is a power ACD with the sum in (6) for each day.
type Fit struct {
	PowerACD
	Durations int // the K of section 4.2
	// Sums are the days' integrated intensities: multiplied by the variance of one event, their variances.
	Sums []float64
	// Ends are the integrals of the intensity 1/psi of (5) over the rest of each day.
	Ends []float64
}

// TooFewError means that the durations are too few for a fit.
type TooFewError struct{ Durations int }

// MinDurations is the fewest durations that Integrate fits.
var MinDurations = stats.MinDurations(4)

func (e TooFewError) Error() string {
	return fmt.Sprintf("%d durations, where a power ACD needs %d", e.Durations, MinDurations)
}

// Integrate fits the power ACD to the durations of all days as one series, and
// sums x/psi over each day. A day's head and tail take the psi of the
// duration that comes next.
func Integrate(ctx context.Context, fitter *Fitter, x *Durations) (Fit, error) {
	n := len(x.X)
	if n < MinDurations {
		return Fit{}, TooFewError{n}
	}
	x.psi = intraday.Resize(x.psi, n+1)
	psi := x.psi
	model, err := fitter.Fit(ctx, psi, x.X)
	if err != nil {
		return Fit{}, err
	}
	vecmath.Reciprocal(psi, psi)
	fit := Fit{PowerACD: model, Durations: n, Sums: make([]float64, len(x.Days)), Ends: make([]float64, len(x.Days))}
	for d, day := range x.Days {
		fit.Sums[d] = vecmath.Dot(x.X[day.From:day.To], psi[day.From:day.To])
		fit.Ends[d] = float64(day.Head*psi[day.From]) + float64(day.Tail*psi[day.To])
	}
	return fit, nil
}
