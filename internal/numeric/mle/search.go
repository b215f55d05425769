package mle

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	// stallGain is the predicted gain that still counts as converged when no step can be found,
	// as happens when the gain is lost in the rounding of a long sum.
	stallGain = 1e-5
	// refreshGain is the gain of a step above which the search is far from the maximum. There a new
	// information matrix beats a BFGS update; nearer, BFGS corrects the matrix towards the Hessian.
	refreshGain = 1
	// refreshEvery is the number of BFGS updates after which the curvature is computed anew.
	refreshEvery = 60
)

// search is a quasi-Newton ascent. Each step maximises a quadratic model within the bounds.
type search struct {
	Problem
	k               int
	logLik          float64
	theta, gradient []float64
	curvature       []float64 // positive definite stand-in for minus the Hessian
	updates         int       // BFGS updates since curvature was computed
	current         bool      // the latest call of LogLik was at theta
	evaluations     int

	trial, trialGradient []float64
	step, change, work   []float64
	factor               []float64
	held                 []bool
	free                 []int
}

func newSearch(p Problem, start []float64) *search {
	k := len(start)
	memory := make([]float64, 7*k+2*k*k)
	take := func(n int) []float64 {
		part := memory[:n:n]
		memory = memory[n:]
		return part
	}
	s := &search{
		Problem: p, k: k, theta: take(k), gradient: take(k), trial: take(k), trialGradient: take(k),
		step: take(k), change: take(k), work: take(k), curvature: take(k * k), factor: take(k * k),
		held: make([]bool, k), free: make([]int, 0, k),
	}
	for i, parameter := range p.Parameters {
		s.theta[i] = start[i]
		if !parameter.Fixed {
			s.theta[i] = min(max(start[i], parameter.Lower), parameter.Upper)
		}
	}
	return s
}

// evaluate returns the log-likelihood, or -Inf unless it and its gradient are finite.
func (s *search) evaluate(theta, gradient []float64) float64 {
	s.evaluations++
	s.current = false
	value := s.LogLik(theta, gradient)
	check := value
	for i := range gradient {
		if s.Parameters[i].Fixed {
			gradient[i] = 0
		}
		check += gradient[i]
	}
	if !finite(check) {
		return math.Inf(-1)
	}
	return value
}

func finite(x float64) bool { return x-x == 0 }

func (s *search) run(o Options) (Result, error) {
	s.logLik = s.evaluate(s.theta, s.gradient)
	if !finite(s.logLik) {
		return Result{}, ErrUndefined
	}
	s.current = true
	s.refresh()
	for iteration := 0; ; iteration++ {
		if o.Context != nil && o.Context.Err() != nil {
			return Result{}, o.Context.Err()
		}
		gain := s.direction()
		if !(gain >= o.Tolerance) && s.updates > 0 {
			s.refresh() // BFGS may overstate the curvature, and so understate the gain
			gain = s.direction()
		}
		if gain < o.Tolerance {
			return s.result(iteration, gain, ""), nil
		}
		if iteration >= o.MaxIterations {
			return s.result(iteration, gain, fmt.Sprintf("still climbing after %d iterations", iteration)), nil
		}
		before := s.logLik
		switch {
		case s.advance(gain):
			if s.updates >= refreshEvery+s.k || s.Information != nil && (s.Exact || s.logLik-before > refreshGain) {
				s.refresh()
			} else {
				s.updateBFGS()
			}
		case s.updates > 0:
			s.refresh()
		case gain < stallGain:
			return s.result(iteration, gain, ""), nil
		default:
			return s.result(iteration, gain, "no step raises the likelihood although its gradient is not zero"), nil
		}
	}
}

// advance backtracks along step until the likelihood rises enough (Armijo), and moves there.
// It leaves the move in step and the fall of the gradient in change.
func (s *search) advance(gain float64) bool {
	slope := floats.Dot(s.gradient, s.step)
	if !(slope > 0) {
		return false
	}
	length := 1.0
	for i, parameter := range s.Parameters {
		if parameter.MaxStep > 0 {
			length = min(length, parameter.MaxStep/math.Abs(s.step[i]))
		}
	}
	rounding := 1e-13 * math.Abs(s.logLik)
	for range 40 {
		s.place(length)
		if floats.Equal(s.trial, s.theta) {
			return false
		}
		value := s.evaluate(s.trial, s.trialGradient)
		rise := value - s.logLik
		// Where rounding hides the rise, a slope that has flattened shows the progress.
		hidden := gain < 10*rounding && rise > -10*rounding && math.Abs(floats.Dot(s.trialGradient, s.step)) < 0.9*slope
		if rise > 1e-4*length*slope || hidden {
			floats.SubTo(s.step, s.trial, s.theta)
			floats.SubTo(s.change, s.gradient, s.trialGradient)
			copy(s.theta, s.trial)
			copy(s.gradient, s.trialGradient)
			s.logLik, s.current = value, true
			return true
		}
		if length*slope < rounding {
			return false
		}
		shrink := 0.25
		if finite(value) { // the top of the parabola through both points
			shrink = min(max(0.5*length*slope/(length*slope-rise), 0.1), 0.5)
		}
		length *= shrink
	}
	return false
}

// place sets trial to theta + length*step, landing exactly on a bound that the step reaches.
func (s *search) place(length float64) {
	for i, parameter := range s.Parameters {
		switch move := length * s.step[i]; {
		case move == 0:
			s.trial[i] = s.theta[i]
		case move <= parameter.Lower-s.theta[i]:
			s.trial[i] = parameter.Lower
		case move >= parameter.Upper-s.theta[i]:
			s.trial[i] = parameter.Upper
		default:
			s.trial[i] = min(max(s.theta[i]+move, parameter.Lower), parameter.Upper)
		}
	}
}

// updateBFGS is the BFGS update with Powell's damping, which keeps the matrix positive definite
// (Nocedal and Wright, Numerical Optimization, procedure 18.2).
func (s *search) updateBFGS() {
	s.updates++
	k, bent := s.k, s.work
	for i := range k {
		bent[i] = floats.Dot(s.curvature[i*k:(i+1)*k], s.step)
	}
	expected, seen := floats.Dot(s.step, bent), floats.Dot(s.step, s.change)
	if !(expected > 0) {
		return
	}
	if seen < 0.2*expected {
		weight := 0.8 * expected / (expected - seen)
		for i := range k {
			s.change[i] = weight*s.change[i] + (1-weight)*bent[i]
		}
		seen = 0.2 * expected
	}
	for i := range k {
		for j := range k {
			s.curvature[i*k+j] += s.change[i]*s.change[j]/seen - bent[i]*bent[j]/expected
		}
	}
}

func (s *search) result(iterations int, gain float64, reason string) Result {
	if reason == "" {
		s.settle()
	}
	for i, parameter := range s.Parameters {
		s.held[i] = !parameter.Fixed && (s.theta[i] == parameter.Lower || s.theta[i] == parameter.Upper)
	}
	return Result{
		Theta: s.theta, Gradient: s.gradient, LogLik: s.logLik, AtBound: s.held,
		Converged: reason == "", Reason: reason, Gain: gain, Iterations: iterations, Evaluations: s.evaluations,
	}
}
