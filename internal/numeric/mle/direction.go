package mle

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	lapack "gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/mat"
)

// direction sets step to the maximiser of the quadratic model within the bounds, by the active-set
// method, and returns the gain that the model predicts. The gain is NaN if there is no such step.
func (s *search) direction() float64 {
	for i, parameter := range s.Parameters {
		s.step[i] = 0
		s.held[i] = parameter.Fixed || s.pressesOnBound(i)
	}
	for range 4*s.k + 1 {
		if !s.factorFree() {
			s.makeDefinite()
			if !s.factorFree() {
				return math.NaN()
			}
		}
		if !s.moveFree() && !s.release() {
			break
		}
	}
	gain := 0.0
	for i := range s.k {
		gain += 0.5 * s.step[i] * (s.gradient[i] + s.modelSlope(i))
	}
	return gain
}

func (s *search) pressesOnBound(i int) bool {
	return s.theta[i] == s.Parameters[i].Lower && s.gradient[i] <= 0 ||
		s.theta[i] == s.Parameters[i].Upper && s.gradient[i] >= 0
}

// modelSlope is the derivative of the quadratic model in parameter i, at the end of step.
func (s *search) modelSlope(i int) float64 {
	return s.gradient[i] - floats.Dot(s.curvature[i*s.k:(i+1)*s.k], s.step)
}

// factorFree lists the parameters that are not held and takes the Cholesky factor of their curvature.
func (s *search) factorFree() bool {
	s.free = s.free[:0]
	for i, held := range s.held {
		if !held {
			s.free = append(s.free, i)
		}
	}
	m := len(s.free)
	for a, i := range s.free {
		for b, j := range s.free {
			s.factor[a*m+b] = s.curvature[i*s.k+j]
		}
	}
	return m == 0 || lapack.Implementation{}.Dpotf2(blas.Lower, m, s.factor, m)
}

// moveFree extends step towards the model's maximum over the free parameters.
// If one meets its bound first, it is held there and the result is true.
func (s *search) moveFree() bool {
	m := len(s.free)
	if m == 0 {
		return false
	}
	move := s.work[:m]
	for a, i := range s.free {
		move[a] = s.modelSlope(i)
	}
	lapack.Implementation{}.Dpotrs(blas.Lower, m, 1, s.factor, m, move, 1)
	length, blocker, blockedAt := 1.0, -1, 0.0
	for a, i := range s.free {
		room := s.Parameters[i].Upper - s.theta[i]
		if move[a] < 0 {
			room = s.Parameters[i].Lower - s.theta[i]
		}
		if reach := (room - s.step[i]) / move[a]; move[a] != 0 && reach < length {
			length, blocker, blockedAt = max(reach, 0), i, room
		}
	}
	for a, i := range s.free {
		s.step[i] += length * move[a]
	}
	if blocker >= 0 {
		s.step[blocker], s.held[blocker] = blockedAt, true
	}
	return blocker >= 0
}

// release frees one parameter that was stopped at a bound and that the model now pulls back inside.
func (s *search) release() bool {
	for i, parameter := range s.Parameters {
		if !s.held[i] || parameter.Fixed || s.pressesOnBound(i) {
			continue
		}
		if slope := s.modelSlope(i); slope != 0 && (slope > 0) == (s.step[i] == parameter.Lower-s.theta[i]) {
			s.held[i] = false
			return true
		}
	}
	return false
}

// refresh computes the curvature at theta anew.
func (s *search) refresh() {
	s.updates = 0
	if s.Information == nil {
		s.differences(false)
	} else {
		s.information()
	}
	for i, parameter := range s.Parameters {
		s.held[i] = parameter.Fixed
	}
	if !s.factorFree() {
		// At a maximum on a bound, only the curvature of the other parameters need be definite.
		for i := range s.k {
			if s.Parameters[i].Fixed || s.pressesOnBound(i) {
				s.decouple(i)
			}
		}
		if !s.factorFree() {
			s.makeDefinite()
		}
	}
}

func (s *search) information() {
	if !s.current {
		s.evaluate(s.theta, s.trialGradient)
		s.current = true
	}
	s.Information(s.theta, s.curvature)
}

// decouple zeroes row and column i of the curvature, but for a positive diagonal.
func (s *search) decouple(i int) {
	k := s.k
	diagonal := math.Abs(s.curvature[i*k+i])
	if diagonal == 0 || !finite(diagonal) {
		diagonal = 1
	}
	for j := range k {
		s.curvature[i*k+j], s.curvature[j*k+i] = 0, 0
	}
	s.curvature[i*k+i] = diagonal
}

// makeDefinite replaces the eigenvalues of the curvature, scaled to a unit diagonal, by their
// absolute values, and lifts those near zero. Steps then lead away from saddles and minima.
func (s *search) makeDefinite() {
	k := s.k
	for i := range k {
		if s.Parameters[i].Fixed || s.curvature[i*k+i] == 0 || !finite(floats.Sum(s.curvature[i*k:(i+1)*k])) {
			s.decouple(i)
		}
	}
	scale := make([]float64, k)
	scaled := mat.NewSymDense(k, nil)
	for i := range k {
		scale[i] = math.Sqrt(math.Abs(s.curvature[i*k+i]))
		for j := range i + 1 {
			scaled.SetSym(i, j, s.curvature[i*k+j]/(scale[i]*scale[j]))
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(scaled, true) {
		for i := range k {
			s.decouple(i)
		}
		return
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	clear(s.curvature)
	for e, value := range eigen.Values(nil) {
		value = max(math.Abs(value), 1e-8)
		for i := range k {
			for j := range k {
				s.curvature[i*k+j] += value * (vectors.At(i, e) * scale[i]) * (vectors.At(j, e) * scale[j])
			}
		}
	}
}
