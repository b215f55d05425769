package testkit

import (
	"math"
	"testing"
)

func TestWithin(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for _, c := range []struct {
		got, want, tolerance float64
		within               bool
	}{
		{1, 1, 0, true},
		{1, 1.5, 0.5, true},
		{1, 1.6, 0.5, false},
		{nan, 1, inf, false},
		{1, nan, inf, false},
		{nan, nan, 1, false},
		{1, 1, nan, false},
		{inf, inf, 0, true},
		{1, inf, inf, false},
	} {
		if Within(c.got, c.want, c.tolerance) != c.within {
			t.Errorf("%+v", c)
		}
	}
}
