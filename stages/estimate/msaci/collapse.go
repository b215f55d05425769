package msaci

import "fmt"

// collapsedShare is the part of a regime's durations that must be one value for it to count as collapsed.
const collapsedShare = 0.8

// collapse says which regime describes the clock's rounding and not the market, or is empty. The
// likelihood grows without limit as a regime's shape closes in on one tied value, so such a fit is no
// maximum. Its shape is on the upper bound, or most of its durations along the path are equal.
func (s *sample) collapse(theta []float64, path []uint8) string {
	if s.Baseline == Exponential {
		return ""
	}
	type tie struct {
		regime uint8
		value  float64
	}
	counts := map[tie]float64{}
	var held, commonest byRegime
	for i, m := range path {
		key := tie{m, s.measured[i]}
		counts[key]++
		held[m]++
		commonest[m] = max(commonest[m], counts[key])
	}
	for m := range s.Regimes {
		tied := commonest[m] > max(1, collapsedShare*held[m])
		switch {
		case !tied && s.regime(theta, m)[s.shape] < maxShape:
		case s.Regimes == 1:
			return "the baseline collapsed onto a few values, as rounded durations allow"
		default:
			return fmt.Sprintf("regime %d collapsed onto a few values, as rounded durations allow", m+1)
		}
	}
	return ""
}
