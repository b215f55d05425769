package price

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// block is the number of steps drawn at a time, so that the draws stay in the processor's cache.
const block = 512

// Simulator steps a model by Euler's scheme, a day at a time, with no move overnight.
type Simulator struct {
	model    Model
	random   *Rand
	dt       float64
	day      int
	logPrice float64
	factors  []float64 // each factor's current value
	steppers []stepper
	shape    []float64 // Shape at each step, times the root of dt

	// Of the current day:
	truth    Truth
	jumps    []jump
	nextJump float64 // in steps

	shock, sigma [block]float64
	own          [][block]float64 // each factor's shocks
}

// jump is a jump in the log price during a step of the day, counted from 0.
type jump struct {
	step int
	size float64
}

// NewSimulator starts a path with the given steps a day. The squared correlations
// of the model's factors must sum to at most 1.
func NewSimulator(m Model, startPrice float64, steps int, random *Rand) *Simulator {
	s := &Simulator{
		model:    m,
		random:   random,
		dt:       1 / float64(daysPerYear*steps),
		logPrice: vecmath.Log1(startPrice),
		shape:    make([]float64, steps),
		own:      make([][block]float64, len(m.Factors)),
	}
	for _, f := range m.Factors {
		s.factors = append(s.factors, f.Start)
		s.steppers = append(s.steppers, stepper{kept: 1 - float64(f.Kappa*s.dt), pull: f.Kappa * s.dt * f.Mean})
	}
	for i := range s.shape {
		s.shape[i] = math.Sqrt(s.dt)
		if m.Shape != nil {
			s.shape[i] *= m.Shape((float64(i) + 0.5) / float64(steps))
		}
	}
	return s
}

// Day fills logPrice with the next day's log prices at the open and after each step.
func (s *Simulator) Day(logPrice []float64) Truth {
	s.openDay(logPrice)
	for from := 0; from < len(s.shape); from += block {
		shock := s.shock[:min(block, len(s.shape)-from)]
		s.drawShocks(shock)
		s.advance(logPrice, from, shock)
	}
	return s.closeDay(logPrice)
}

func (s *Simulator) openDay(logPrice []float64) {
	s.truth = Truth{}
	s.jumps = s.jumps[:0]
	s.nextJump = s.untilJump()
	logPrice[0] = s.logPrice
}

func (s *Simulator) closeDay(logPrice []float64) Truth {
	s.day++
	s.logPrice = logPrice[len(s.shape)]
	return s.truth
}

func (s *Simulator) untilJump() float64 {
	return s.random.Exp() * float64(len(s.shape)) / s.model.JumpRate
}

// advance takes a block of steps, given the price's standard normal shocks, which it overwrites.
// Afterwards s.sigma holds each step's standard deviation.
func (s *Simulator) advance(logPrice []float64, from int, shock []float64) {
	n := len(shock)
	sigma := s.sigma[:n]
	s.stepFactors(sigma)
	vecmath.Mul(sigma, sigma, s.shape[from:from+n])
	s.truth.Variance += vecmath.SumSquares(sigma)
	returns := shock
	drift := 0.0
	if s.model.HasDrift {
		vecmath.AddScaled(returns, returns, sigma, -0.5)
		drift = s.model.Mu * s.dt
	}
	vecmath.Mul(returns, returns, sigma)
	vecmath.Shift(returns, returns, drift)
	s.addJumps(returns, from)
	returns[0] += logPrice[from]
	vecmath.CumSum(logPrice[from+1:][:n], returns)
}

func (s *Simulator) addJumps(returns []float64, from int) {
	for s.nextJump < float64(from+len(returns)) {
		step := int(s.nextJump)
		size := s.model.JumpMean + float64(s.model.JumpSD*s.random.Normal())
		returns[step-from] += size
		s.record(jump{step, size})
		s.nextJump += s.untilJump()
	}
}

func (s *Simulator) record(j jump) {
	s.jumps = append(s.jumps, j)
	s.truth.JumpVariation += float64(j.size * j.size)
	s.truth.Jumps++
}

// drawShocks draws the factors' shocks, which are independent of each other, and the price's, which shares in them.
func (s *Simulator) drawShocks(shock []float64) {
	s.random.Normals(shock)
	vecmath.Scale(shock, shock, math.Sqrt(max(s.model.unexplained(), 0)))
	for k, f := range s.model.Factors {
		own := s.own[k][:len(shock)]
		s.random.Normals(own)
		vecmath.AddScaled(shock, shock, own, f.Rho)
		vecmath.Scale(own, own, f.Vol*math.Sqrt(s.dt))
	}
}

// stepFactors sets the next annual volatilities, before Shape.
func (s *Simulator) stepFactors(sigma []float64) {
	switch len(s.factors) {
	case 0:
		vecmath.Fill(sigma, s.model.Level(s.day))
	case 1:
		v, factor := s.factors[0], s.steppers[0]
		for i, own := range s.own[0][:len(sigma)] {
			root := math.Sqrt(v)
			sigma[i] = root
			v = factor.step(v, root, own)
		}
		s.factors[0] = v
	default:
		s.sumFactors(sigma)
		vecmath.Sqrt(sigma, sigma)
	}
}

// sumFactors sets the next variances of a model with two or more factors.
func (s *Simulator) sumFactors(variance []float64) {
	// Each step waits for the square root of the one before, so the first two factors share a loop.
	v, w := s.factors[0], s.factors[1]
	first, second := s.steppers[0], s.steppers[1]
	secondShocks := s.own[1][:len(variance)]
	for i, own := range s.own[0][:len(variance)] {
		variance[i] = v + w
		v = first.step(v, math.Sqrt(v), own)
		w = second.step(w, math.Sqrt(w), secondShocks[i])
	}
	s.factors[0], s.factors[1] = v, w
	for k := 2; k < len(s.factors); k++ {
		for i, own := range s.own[k][:len(variance)] {
			variance[i] += s.factors[k]
			s.factors[k] = s.steppers[k].step(s.factors[k], math.Sqrt(s.factors[k]), own)
		}
	}
}

// stepper is a factor's drift over one step.
type stepper struct{ kept, pull float64 }

// step advances a variance v with the given root. A step that would make it negative ends at zero.
func (f stepper) step(v, root, shock float64) float64 {
	drifted := math.FMA(f.kept, v, f.pull)
	v = math.FMA(root, shock, drifted)
	if v < 0 {
		return 0
	}
	return v
}
