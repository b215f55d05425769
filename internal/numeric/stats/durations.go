package stats

import (
	"fmt"
	"math"
)

// MinDurations is the length below which a model of k parameters is refused.
func MinDurations(k int) int { return max(20, 5*k) }

// CheckDurations refuses a series that a duration model of k parameters cannot be fitted to.
// The error names the cause and the first row at fault, counted from 1.
func CheckDurations(x []float64, k int) error {
	if err := CheckPositive(x); err != nil {
		return err
	}
	if need := MinDurations(k); len(x) < need {
		return fmt.Errorf("the series is too short: %d durations, and a model of %d parameters needs at least %d", len(x), k, need)
	}
	if constant(x) {
		return fmt.Errorf("the series is constant: all %d durations equal %g, so there is nothing to estimate", len(x), x[0])
	}
	return nil
}

// CheckPositive refuses a duration that is missing, infinite, zero or negative.
func CheckPositive(x []float64) error {
	first, count := 0, 0
	for i, v := range x {
		if !(v > 0 && v <= math.MaxFloat64) {
			if count++; count == 1 {
				first = i
			}
		}
	}
	if count == 0 {
		return nil
	}
	var cause string
	switch v := x[first]; {
	case math.IsNaN(v):
		cause = "missing; drop or fill such rows"
	case v == 0:
		cause = "zero; merge events that share a time stamp, or drop such rows"
	case v < 0:
		cause = fmt.Sprintf("negative (%g); sort the events by time", v)
	default:
		cause = "infinite; drop such rows"
	}
	if count > 1 {
		cause += fmt.Sprintf(" (%d of %d durations are not positive numbers)", count, len(x))
	}
	return fmt.Errorf("row %d: the duration is %s", first+1, cause)
}
