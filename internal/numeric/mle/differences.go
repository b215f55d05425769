package mle

import (
	"math"
	"slices"
)

// differences sets the curvature to minus the Hessian, from differences of the gradient.
// Rows and columns of fixed parameters are zero.
func (s *search) differences(central bool) {
	k := s.k
	for i, parameter := range s.Parameters {
		row := s.curvature[i*k : (i+1)*k]
		clear(row)
		if parameter.Fixed {
			continue
		}
		h := 1e-6 * max(math.Abs(s.theta[i]), 1e-2)
		for range 8 {
			if !s.differenceRow(row, i, h, central) {
				h /= 100
				continue
			}
			// The step should be a small part of the parameter's standard error, whatever its units.
			part := h * math.Sqrt(math.Abs(row[i]))
			if part < 1e-2 {
				break
			}
			// A step of many standard errors can overstate the curvature without limit, so it is
			// not trusted to say how small the next should be.
			h *= max(1e-4/part, 1e-4)
		}
	}
	for i := range k {
		for j := range i {
			mean := (s.curvature[i*k+j] + s.curvature[j*k+i]) / 2
			s.curvature[i*k+j], s.curvature[j*k+i] = mean, mean
		}
	}
}

// differenceRow sets row to minus the derivative of the gradient in parameter i. It takes one side
// only where the other is out of bounds or undefined, and reports whether any side served.
func (s *search) differenceRow(row []float64, i int, h float64, central bool) bool {
	clear(row)
	copy(s.trial, s.theta)
	sides := 0.0
	for _, signed := range [2]float64{h, -h} {
		s.trial[i] = s.theta[i] + signed
		if s.trial[i] < s.Parameters[i].Lower || s.trial[i] > s.Parameters[i].Upper ||
			!finite(s.evaluate(s.trial, s.trialGradient)) {
			continue
		}
		sides++
		for j := range row {
			row[j] += ((s.gradient[j]-s.trialGradient[j])/(s.trial[i]-s.theta[i]) - row[j]) / sides
		}
		if !central {
			break
		}
	}
	return sides > 0
}

// GradientError compares the analytic gradient at theta with central differences of the likelihood,
// for tests. It returns the largest error relative to 1 + |derivative|, and that parameter's name.
// A correct gradient gives about 1e-6 or less; an undefined one gives +Inf.
func GradientError(p Problem, theta []float64) (worst float64, name string) {
	gradient, unused := make([]float64, len(theta)), make([]float64, len(theta))
	p.LogLik(theta, gradient)
	for i, parameter := range p.Parameters {
		if parameter.Fixed {
			continue
		}
		h := 1e-5 * max(math.Abs(theta[i]), 0.1)
		at := func(steps float64) float64 {
			moved := slices.Clone(theta)
			moved[i] += steps * h
			return p.LogLik(moved, unused)
		}
		numerical := (8*(at(1)-at(-1)) - (at(2) - at(-2))) / (12 * h)
		relative := math.Abs(numerical-gradient[i]) / (1 + math.Abs(numerical))
		if math.IsNaN(relative) {
			return math.Inf(1), parameter.Name
		}
		if relative > worst {
			worst, name = relative, parameter.Name
		}
	}
	return worst, name
}
