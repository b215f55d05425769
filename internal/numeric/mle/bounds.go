package mle

import "math"

// settle moves a converged search onto each bound that it has all but reached. Where the likelihood is
// flat at a bound, the steps approach it without end, and the estimate would pass for an interior one.
func (s *search) settle() {
	for i, parameter := range s.Parameters {
		for _, bound := range [2]float64{parameter.Lower, parameter.Upper} {
			if parameter.Fixed || !s.almostAt(i, bound) {
				continue
			}
			copy(s.trial, s.theta)
			s.trial[i] = bound
			value := s.evaluate(s.trial, s.trialGradient)
			if value > s.logLik-1e-8 {
				copy(s.theta, s.trial)
				copy(s.gradient, s.trialGradient)
				s.logLik = value
			}
		}
	}
}

// almostAt reports whether parameter i is off a bound by next to nothing, both in its
// own unit and in standard errors, of which a converged search may still be 5e-5 away.
func (s *search) almostAt(i int, bound float64) bool {
	distance := math.Abs(s.theta[i] - bound)
	errors := distance * math.Sqrt(math.Abs(s.curvature[i*s.k+i]))
	return distance > 0 && distance < 1e-4 && errors < 1e-4
}
