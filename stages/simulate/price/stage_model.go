package price

import "github.com/tickpaper/tickpaper/pipeline/stage"

// modelParams describe one asset: a preset, and what differs from it.
type modelParams struct {
	// Model is the preset, one of Dong and Tse's (2017, Table 3), which the parameters below change. MD1 and MD2 are Heston
	// models with a long-run variance of 0.25 and 0.04. MD3 has two variance factors and a U-shaped day. MD4's volatility is
	// deterministic, with MD3's U shape. MD5 is MD1 with a jump of about 2 % every two days.
	Model string `yaml:"model" enum:"MD1,MD2,MD3,MD4,MD5"`
	// Start is the first price.
	Start float64 `yaml:"start" above:"0" max:"1e9"`
	// Factors are the square-root processes whose sum is the annual variance: dv = kappa (mean - v) dt + vol sqrt(v) dB,
	// with t in years. A key that is left out is that of the preset's factor in the same place, or else of MD1's.
	Factors []factorParams `yaml:"factors"`
	// Volatility is a constant annual volatility, such as 0.2, in place of any factors.
	Volatility *float64 `yaml:"volatility" min:"0" max:"10"`
	// Drift is the price's expected annual return without jumps, so that the log price drifts by it less half the variance.
	// MD1, MD2 and MD5 have 0.05; in MD3 and MD4 the log price has no drift.
	Drift *float64 `yaml:"drift" min:"-10" max:"10"`
	// Jumps is the mean number of jumps a day.
	Jumps *float64 `yaml:"jumps" min:"0" max:"10000"`
	// JumpMean is the mean of the normal jumps in the log price. MD5 has 0.02, and the others 0.
	JumpMean *float64 `yaml:"jump_mean" min:"-1" max:"1"`
	// JumpSD is their standard deviation. MD5 has 0.004, and the others 0.
	JumpSD *float64 `yaml:"jump_sd" min:"0" max:"1"`
	// Shape multiplies the volatility by base + open exp(-10 t) + close exp(-10 (1 - t)) at the share t of the day.
	// It replaces the preset's, so {} is a flat day. MD3 and MD4 have {open: 0.75, close: 0.25, base: 0.88929198}.
	Shape *shapeParams `yaml:"shape"`
}

type factorParams struct {
	// Kappa is the speed of mean reversion. MD1 has 5.
	Kappa *float64 `yaml:"kappa" min:"0" max:"1e6"`
	// Mean is the long-run variance. MD1 has 0.25.
	Mean *float64 `yaml:"mean" min:"0" max:"100"`
	// Vol is the volatility of the variance. MD1 has 0.5.
	Vol *float64 `yaml:"vol" min:"0" max:"100"`
	// Leverage is the correlation of dB with the price's shock. MD1 has -0.5.
	Leverage *float64 `yaml:"leverage" min:"-1" max:"1"`
	// Start is the first variance. MD1 has 0.09. If only mean is given, it is that.
	Start *float64 `yaml:"start" min:"0" max:"100"`
}

type shapeParams struct {
	// Open is the excess at the open.
	Open float64 `yaml:"open" min:"0" max:"100"`
	// Close is the excess at the close.
	Close float64 `yaml:"close" min:"0" max:"100"`
	// Base is the level without them.
	Base float64 `yaml:"base" min:"0" max:"100"`
}

// SetDefaults makes the day flat.
func (p *shapeParams) SetDefaults() { p.Base = 1 }

// override sets a value if it was given.
func override(value, given *float64) {
	if given != nil {
		*value = *given
	}
}

// over returns a preset's factor with what was given.
func (p factorParams) over(f Factor) Factor {
	override(&f.Kappa, p.Kappa)
	override(&f.Mean, p.Mean)
	override(&f.Vol, p.Vol)
	override(&f.Rho, p.Leverage)
	override(&f.Start, p.Mean)
	override(&f.Start, p.Start)
	return f
}

// model returns the preset with what was given.
func (p modelParams) model() Model {
	m, _ := Published(p.Model)
	if len(p.Factors) > 0 {
		m.Factors = p.factorsOver(m.Factors)
	}
	if p.Volatility != nil {
		m.Factors = nil
		m.Level = func(int) float64 { return *p.Volatility }
	}
	if p.Shape != nil {
		m.Shape = UShape(p.Shape.Open, p.Shape.Close, p.Shape.Base)
	}
	m.HasDrift = m.HasDrift || p.Drift != nil
	override(&m.Mu, p.Drift)
	override(&m.JumpRate, p.Jumps)
	override(&m.JumpMean, p.JumpMean)
	override(&m.JumpSD, p.JumpSD)
	return m
}

func (p modelParams) factorsOver(presets []Factor) []Factor {
	heston, _ := Published("MD1")
	factors := make([]Factor, len(p.Factors))
	for k, given := range p.Factors {
		preset := heston.Factors[0]
		if k < len(presets) {
			preset = presets[k]
		}
		factors[k] = given.over(preset)
	}
	return factors
}

const maxFactors = 20

// check refuses a model that cannot be drawn with so many steps a day, or that would ignore a parameter.
func (p modelParams) check(steps int) error {
	m := p.model()
	switch {
	case p.Factors != nil && (len(p.Factors) == 0 || len(p.Factors) > maxFactors):
		return stage.BadParam("factors", "needs between 1 and %d factors; for none, give volatility", maxFactors)
	case p.Volatility != nil && len(p.Factors) > 0:
		return stage.BadParam("volatility", "give one of volatility and factors")
	case m.unexplained() < -1e-12:
		return stage.BadParam("factors", "the squares of their leverage sum to %.3g, and may sum to at most 1", 1-m.unexplained())
	case m.JumpRate > 0 && m.JumpMean == 0 && m.JumpSD == 0:
		return stage.BadParam("jumps", "need a size; give jump_mean or jump_sd")
	case p.Jumps == nil && m.JumpRate == 0 && (m.JumpMean != 0 || m.JumpSD != 0):
		return stage.BadParam("jumps", "%s has none, so jump_mean and jump_sd need their number a day", p.Model)
	}
	for _, f := range m.Factors {
		if f.Kappa > float64(daysPerYear*steps) {
			return stage.BadParam("factors", "a kappa of %g reverts within one step; lower it, or shorten step", f.Kappa)
		}
	}
	return nil
}
