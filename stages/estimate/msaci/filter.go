package msaci

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// filter estimates the log-likelihood with the regimes summed out (3.14). Each particle is a history.
// At each duration it has a child in every regime, and systematic resampling picks among the children.
func (s *sample) filter(theta []float64, particles int, random *rng.Rand) float64 {
	regimes, lags := s.Regimes, s.P+s.Q
	base, logP, logShapes := s.setBases(nil, theta), s.logMoves(theta), s.logShapes(theta)
	// A row of past holds one lag of all particles: the Q of eps, then the P of Phi.
	past, next := make([]float64, lags*particles), make([]float64, lags*particles)
	state, parent := make([]int, particles), make([]int, particles)
	phi, l, weight := make([]float64, regimes*particles), make([]float64, regimes*particles), make([]float64, regimes*particles)
	logLik := -s.sumLogX
	for i, class := range s.class {
		if class == 0 {
			clear(past)
		}
		clear(phi)
		for m := range regimes {
			own := phi[m*particles:][:particles]
			for j, coefficient := range s.regime(theta, m)[:lags] {
				vecmath.AddScaled(own, own, past[j*particles:][:particles], coefficient)
			}
			vecmath.Shift(l[m*particles:][:particles], own, base[m*s.n+i])
		}
		vecmath.Exp(weight, l)
		vecmath.Sub(weight, l, weight)
		top, moves := math.Inf(-1), logP[class*regimes*regimes:]
		for m := range regimes {
			own := weight[m*particles:][:particles]
			for k, from := range state {
				if own[k] += moves[from*regimes+m] + logShapes[m]; own[k] > top {
					top = own[k]
				}
			}
		}
		vecmath.Shift(weight, weight, -top)
		vecmath.Exp(weight, weight)
		vecmath.CumSum(weight, weight)
		total := weight[len(weight)-1]
		if !finite(total) {
			return math.Inf(-1)
		}
		logLik += top + math.Log(total/float64(particles))

		random.Resample(parent, weight)
		m := 0
		for k, child := range parent {
			for child >= (m+1)*particles {
				m++
			}
			state[k] = m
			for j := 1; j < lags; j++ {
				next[j*particles+k] = past[(j-1)*particles+child-m*particles]
			}
			next[k] = -euler - l[child]
			if s.P > 0 {
				next[s.Q*particles+k] = phi[child]
			}
		}
		past, next = next, past
	}
	return logLik
}
