// Package price simulates the efficient prices of Dong and Tse (2017, Table 3),
// and the sparse, noisy and rounded trades through which they are seen.
package price

import (
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

const daysPerYear = 252

// Factor is a square-root variance process, in years:
// dv = Kappa (Mean - v) dt + Vol sqrt(v) dB, where B has correlation Rho with the price's shock.
type Factor struct {
	Kappa, Mean, Vol, Rho, Start float64
}

// Model is a log price dY = drift dt + sigma dW + jumps, where sigma^2 is the sum
// of the factors, or else Level squared, times Shape squared.
type Model struct {
	Factors  []Factor
	Level    func(day int) float64       // annual volatility of a model without factors
	Shape    func(share float64) float64 // multiplies sigma at a share of the day; nil is flat
	Mu       float64                     // the drift is Mu - sigma^2/2 ...
	HasDrift bool                        // ... or else zero
	JumpRate float64                     // jumps a day
	JumpMean float64
	JumpSD   float64
}

// unexplained is the share of the variance of the price's shock that no factor shares.
func (m Model) unexplained() float64 {
	share := 1.0
	for _, f := range m.Factors {
		share -= float64(f.Rho * f.Rho)
	}
	return share
}

// UShape is sigma_u(t) = C + A exp(-10 t) + B exp(-10 (1 - t)) of Table 3.
func UShape(a, b, c float64) func(float64) float64 {
	return func(t float64) float64 {
		return c + float64(a*vecmath.Exp1(-10*t)) + float64(b*vecmath.Exp1(-10*(1-t)))
	}
}

// trapezoid is MD4's sigma_1: up from 20 % to 30 % over 20 days, level for 20,
// down over 20, and again from the start.
func trapezoid(day int) float64 {
	day %= 60
	return 0.2 + 0.1*min(float64(day)/19, 1, float64(59-day)/20)
}

// Published returns model MD1 to MD5 of Table 3. The paper does not print MD4's
// intraday shape, so it has MD3's.
func Published(name string) (Model, bool) {
	heston := func(mean float64) Model {
		return Model{Factors: []Factor{{Kappa: 5, Mean: mean, Vol: 0.5, Rho: -0.5, Start: 0.09}}, Mu: 0.05, HasDrift: true}
	}
	shape := UShape(0.75, 0.25, 0.88929198)
	switch name {
	case "MD1":
		return heston(0.25), true
	case "MD2":
		return heston(0.04), true
	case "MD3":
		return Model{Shape: shape, Factors: []Factor{
			{Kappa: 0.6, Mean: 0.09, Vol: 0.2, Rho: 0.9, Start: 0.09},
			{Kappa: 0.1, Mean: 0.04, Vol: 0.1, Rho: -0.4, Start: 0.04},
		}}, true
	case "MD4":
		return Model{Shape: shape, Level: trapezoid}, true
	case "MD5":
		m := heston(0.25)
		m.JumpRate, m.JumpMean, m.JumpSD = 0.5, 0.02, 0.004
		return m, true
	}
	return Model{}, false
}

// Truth is what a simulated day's estimators aim at.
type Truth struct {
	Variance      float64 // integrated variance, without jumps
	JumpVariation float64 // sum of squared jumps
	Jumps         int
}
