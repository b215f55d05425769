package tape

import (
	"fmt"
	"math"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// factor returns the diurnal factor at a fraction of the day.
func (t *tape) factor(fraction float64) float64 {
	if n := len(t.Diurnal); n > 0 && !t.Smooth {
		return t.Diurnal[min(int(fraction*float64(n)), n-1)]
	}
	return interpolate(t.Diurnal, fraction)
}

// interpolate joins evenly spaced points on [0, 1] by lines. With none it is 1.
func interpolate(points []float64, fraction float64) float64 {
	if len(points) == 0 {
		return 1
	}
	position := min(max(fraction, 0), 1) * float64(len(points)-1)
	i := int(position)
	return points[i] + float64((position-float64(i))*(points[min(i+1, len(points)-1)]-points[i]))
}

// walk moves through the stretches of trading: days, or their parts between breaks.
type walk struct {
	tape    *tape
	day     int
	session market.Session
	at, end int64
	ahead   []market.Period // the session's later stretches
}

func (t *tape) newWalk() *walk {
	w := &walk{tape: t, day: -1}
	w.nextStretch()
	return w
}

func (w *walk) nextStretch() {
	if len(w.ahead) == 0 {
		w.day++
		w.session = w.tape.session(w.day)
		w.ahead = w.session.Stretches()
	}
	w.at, w.end = w.ahead[0].From, w.ahead[0].To
	w.ahead = w.ahead[1:]
	if w.session.Unbroken && w.end == w.session.Close {
		w.end -= int64(w.tape.Resolution)
	}
}

// gap returns a duration that starts now, with its diurnal factor and rounded.
func (w *walk) gap(seconds float64) int64 {
	factor := w.tape.factor(w.session.Clock(w.at) / w.session.Length())
	return max(w.tape.round(seconds*factor*market.Second), int64(w.tape.Resolution))
}

// lay puts scaled durations end to end, within a number of days. One that would
// pass the close is moved to the next open, so that none is lost. It returns their
// sum in seconds, how many were cut to fit in a day, and whether all found room.
func (t *tape) lay(durations []float64, scale float64, days int) (seconds float64, cut int, fits bool) {
	t.time, t.day, t.event = t.time[:0], t.day[:0], t.event[:0]
	w := t.newWalk()
	t.add(w.at, w.day, -1)
	for row, duration := range durations {
		gap := w.gap(duration * scale)
		if w.at+gap > w.end && row > 0 {
			w.nextStretch()
			if w.day >= days {
				return math.Inf(1), cut, false
			}
			t.add(w.at, w.day, -1)
			gap = w.gap(duration * scale)
		}
		if w.at+gap > w.end {
			gap, cut = w.end-w.at, cut+1
		}
		w.at, seconds = w.at+gap, seconds+market.Seconds(gap)
		t.add(w.at, w.day, row)
	}
	return seconds, cut, true
}

func (t *tape) givenDurations(task *stage.Task, events *table.Table) error {
	durations, err := positive(events, "duration")
	if err != nil || len(durations) == 0 {
		return err
	}
	scale, days, total := 1.0, maxDays, t.MeanDuration.Seconds()*float64(len(durations))
	if t.Days > 0 {
		days, total = t.Days, float64(t.Days)*t.session(0).Length()
	}
	if total > 0 {
		// Bisect on the logarithm of the scale for the largest that is not too large.
		scale = total / vecmath.Sum(durations) / t.factor(0.5)
		low, high := scale/1e4, scale*1e4
		for range 18 {
			if err := task.Context().Err(); err != nil {
				return err
			}
			scale = math.Sqrt(low * high)
			if seconds, _, _ := t.lay(durations, scale, days); seconds <= total {
				low = scale
			} else {
				high = scale
			}
		}
		scale = low
	}
	_, cut, fits := t.lay(durations, scale, days)
	if !fits {
		return fmt.Errorf("%d durations do not fit in %d days at a resolution of %v", len(durations), days, t.Resolution)
	}
	if cut > 0 {
		task.Warn("simulated durations longer than a trading day were cut to fit")
	}
	return nil
}
