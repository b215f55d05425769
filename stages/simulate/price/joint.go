package price

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// joint steps several assets whose prices' shocks are correlated. Their own jumps are independent.
type joint struct {
	assets      []*Simulator
	correlation *mat.SymDense
	root        mat.TriDense // its lower Cholesky factor
	mixed       [block]float64
	common      commonJumps
}

// commonJumps move all assets at once, by one normal amount of mean zero.
type commonJumps struct {
	rate, sd float64 // rate is the mean number a day
	random   *Rand
}

// draw returns those of a day of so many steps.
func (c commonJumps) draw(steps int) []jump {
	if c.rate == 0 {
		return nil
	}
	var jumps []jump
	meanGap := float64(steps) / c.rate
	for at := meanGap * c.random.Exp(); at < float64(steps); at += float64(meanGap * c.random.Exp()) {
		jumps = append(jumps, jump{int(at), c.sd * c.random.Normal()})
	}
	return jumps
}

// addCommonJumps adds jumps to a day that has been drawn, before it is closed.
func (s *Simulator) addCommonJumps(logPrice []float64, jumps []jump) {
	for _, j := range jumps {
		later := logPrice[j.step+1:]
		vecmath.Shift(later, later, j.size)
		s.record(j)
	}
	slices.SortStableFunc(s.jumps, func(a, b jump) int { return a.step - b.step })
}

// newJoint needs simulators with the same steps. It returns nil unless the correlations are positive definite.
func newJoint(assets []*Simulator, correlation *mat.SymDense) *joint {
	var factor mat.Cholesky
	if !factor.Factorize(correlation) {
		return nil
	}
	j := &joint{assets: assets, correlation: correlation}
	factor.LTo(&j.root)
	return j
}

// day is Simulator.Day for each asset. It also returns the integrated covariances.
func (j *joint) day(logPrices [][]float64) ([]Truth, *mat.SymDense) {
	covariance := mat.NewSymDense(len(j.assets), nil)
	for a, s := range j.assets {
		s.openDay(logPrices[a])
	}
	steps := len(logPrices[0]) - 1
	for from := 0; from < steps; from += block {
		n := min(block, steps-from)
		j.drawShocks(n)
		for a, s := range j.assets {
			s.advance(logPrices[a], from, s.shock[:n])
			for b, other := range j.assets[:a] {
				gained := j.correlation.At(a, b) * vecmath.Dot(s.sigma[:n], other.sigma[:n])
				covariance.SetSym(a, b, covariance.At(a, b)+float64(gained))
			}
		}
	}
	truths := make([]Truth, len(j.assets))
	common := j.common.draw(steps)
	for a, s := range j.assets {
		s.addCommonJumps(logPrices[a], common)
		truths[a] = s.closeDay(logPrices[a])
		covariance.SetSym(a, a, truths[a].Variance)
	}
	return truths, covariance
}

// drawShocks draws each asset's next n shocks apart, and then mixes into them those of the assets before it.
func (j *joint) drawShocks(n int) {
	for _, s := range j.assets {
		s.drawShocks(s.shock[:n])
	}
	mixed := j.mixed[:n]
	for a := len(j.assets) - 1; a > 0; a-- {
		clear(mixed)
		for b, other := range j.assets[:a+1] {
			vecmath.AddScaled(mixed, mixed, other.shock[:n], j.root.At(a, b))
		}
		j.assets[a].replaceShocks(mixed)
	}
}

// replaceShocks gives the price other standard normal shocks than those drawn. A factor's shock is Rho times
// the price's plus a part that is independent of it, so moving it by Rho times the change keeps the leverage.
func (s *Simulator) replaceShocks(shock []float64) {
	drawn := s.shock[:len(shock)]
	change := drawn
	vecmath.Sub(change, shock, drawn)
	for k, f := range s.model.Factors {
		own := s.own[k][:len(shock)]
		vecmath.AddScaled(own, own, change, f.Rho*f.Vol*math.Sqrt(s.dt))
	}
	copy(drawn, shock)
}
