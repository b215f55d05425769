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
	factors  [2]float64 // each factor's current value
	shape    []float64  // Shape at each step, times the root of dt

	shock, sigma [block]float64
	own          [2][block]float64
}

// NewSimulator starts a path with the given steps a day. The model may have two
// factors at most, whose squared correlations must sum to at most 1.
func NewSimulator(m Model, startPrice float64, steps int, random *Rand) *Simulator {
	s := &Simulator{model: m, random: random, dt: 1 / float64(daysPerYear*steps), logPrice: vecmath.Log1(startPrice), shape: make([]float64, steps)}
	for k, f := range m.Factors {
		s.factors[k] = f.Start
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
	var truth Truth
	steps := len(s.shape)
	untilJump := func() float64 { return s.random.Exp() * float64(steps) / s.model.JumpRate }
	nextJump := untilJump()
	logPrice[0] = s.logPrice
	for from := 0; from < steps; from += block {
		n := min(block, steps-from)
		returns, sigma := s.shock[:n], s.sigma[:n]
		s.drawBlock(n)
		vecmath.Mul(sigma, sigma, s.shape[from:from+n])
		truth.Variance += vecmath.SumSquares(sigma)
		drift := 0.0
		if s.model.HasDrift {
			vecmath.AddScaled(returns, returns, sigma, -0.5)
			drift = s.model.Mu * s.dt
		}
		vecmath.Mul(returns, returns, sigma)
		vecmath.Shift(returns, returns, drift)
		for ; nextJump < float64(from+n); nextJump += untilJump() {
			size := s.model.JumpMean + float64(s.model.JumpSD*s.random.Normal())
			returns[int(nextJump)-from] += size
			truth.JumpVariation += float64(size * size)
			truth.Jumps++
		}
		returns[0] += logPrice[from]
		vecmath.CumSum(logPrice[from+1:][:n], returns)
	}
	s.day++
	s.logPrice = logPrice[steps]
	return truth
}

// drawBlock sets the next n annual volatilities, before Shape, and the price's
// standard shocks. The factors' shocks are independent of each other.
func (s *Simulator) drawBlock(n int) {
	factors, shock, sigma := s.model.Factors, s.shock[:n], s.sigma[:n]
	unexplained := 1.0
	for _, f := range factors {
		unexplained -= float64(f.Rho * f.Rho)
	}
	s.random.Normals(shock)
	vecmath.Scale(shock, shock, math.Sqrt(max(unexplained, 0)))
	var steppers [2]stepper
	for k, f := range factors {
		own := s.own[k][:n]
		s.random.Normals(own)
		vecmath.AddScaled(shock, shock, own, f.Rho)
		vecmath.Scale(own, own, f.Vol*math.Sqrt(s.dt))
		steppers[k] = stepper{1 - float64(f.Kappa*s.dt), f.Kappa * s.dt * f.Mean}
	}
	// Each step waits for the square root of the one before, so two factors share a loop.
	v, w := s.factors[0], s.factors[1]
	switch len(factors) {
	case 0:
		vecmath.Fill(sigma, s.model.Level(s.day))
	case 1:
		for i, own := range s.own[0][:n] {
			root := math.Sqrt(v)
			sigma[i] = root
			v = steppers[0].step(v, root, own)
		}
	default:
		for i, own := range s.own[0][:n] {
			sigma[i] = v + w
			v = steppers[0].step(v, math.Sqrt(v), own)
			w = steppers[1].step(w, math.Sqrt(w), s.own[1][i])
		}
		vecmath.Sqrt(sigma, sigma)
	}
	s.factors = [2]float64{v, w}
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
