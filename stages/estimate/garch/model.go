package garch

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// The models. With e the return less its mean mu, and x a realized measure, the variance is
//
//	garch  v[t] = omega + alpha e[t-1]^2 + beta v[t-1]
//	gjr    the same, with alpha + gamma for alpha where e[t-1] is negative
//	heavy  v[t] = omega + alpha x[t-1] + beta v[t-1], and the expectation of x follows an equation of that form too
const (
	symmetric  = "garch"
	asymmetric = "gjr"
	heavy      = "heavy"
)

// weights are those of one equation.
type weights struct{ omega, alpha, gamma, beta float64 }

// persistence is that of an equation that its own outcome drives. Half of all returns count as negative.
func (w weights) persistence() float64 { return w.alpha + w.gamma/2 + w.beta }

// process is a model with its values.
type process struct {
	kind             string
	returns, measure weights
	mu               float64
}

// parameter is the name and the place of a value.
type parameter struct {
	name  string
	value *float64
}

// parameters lists the values in the order of the estimates, but for mu.
func (p *process) parameters() []parameter {
	list := []parameter{{"omega", &p.returns.omega}, {"alpha", &p.returns.alpha}}
	if p.kind == asymmetric {
		list = append(list, parameter{"gamma", &p.returns.gamma})
	}
	list = append(list, parameter{"beta", &p.returns.beta})
	if p.kind == heavy {
		list = append(list, parameter{"omega_measure", &p.measure.omega}, parameter{"alpha_measure", &p.measure.alpha}, parameter{"beta_measure", &p.measure.beta})
	}
	return list
}

// newProcess takes values in the order of the estimates. Any after the equations' is mu.
func newProcess(kind string, values []float64) process {
	p := process{kind: kind}
	parameters := p.parameters()
	for i, parameter := range parameters {
		*parameter.value = values[i]
	}
	if len(values) > len(parameters) {
		p.mu = values[len(parameters)]
	}
	return p
}

// check refuses values at which a variance could fail to be positive.
func (p *process) check() error {
	for _, parameter := range p.parameters() {
		value := *parameter.value
		isOmega := parameter.value == &p.returns.omega || parameter.value == &p.measure.omega
		switch {
		case parameter.name == "gamma" && value < -p.returns.alpha:
			return fmt.Errorf("gamma is %g, but alpha + gamma must not be negative", value)
		case isOmega && value <= 0:
			return fmt.Errorf("%s is %g, but must be positive", parameter.name, value)
		case parameter.name != "gamma" && value < 0:
			return fmt.Errorf("%s is %g, but must not be negative", parameter.name, value)
		}
	}
	return nil
}

// persistence is the rate at which forecasts approach their limit.
func (p *process) persistence() float64 {
	if p.kind == heavy {
		return max(p.returns.beta, p.measure.persistence())
	}
	return p.returns.persistence()
}

// equations returns that of the squared returns and, for heavy, that of the measure.
// The drivers of gjr are the squares of the rises and of the falls, so that both weights are bounded at zero.
func (p *process) equations(returns, measure []float64) []equation {
	squares := make([]float64, len(returns))
	vecmath.Shift(squares, returns, -p.mu)
	vecmath.Mul(squares, squares, squares)
	switch p.kind {
	case heavy:
		return []equation{{squares, [][]float64{measure}}, {measure, [][]float64{measure}}}
	case symmetric:
		return []equation{{squares, [][]float64{squares}}}
	}
	rises := make([]float64, len(returns))
	falls := make([]float64, len(returns))
	for t, r := range returns {
		if r < p.mu {
			falls[t] = squares[t]
		} else {
			rises[t] = squares[t]
		}
	}
	return []equation{{squares, [][]float64{rises, falls}}}
}

// thetas returns the parameters of those equations.
func (p *process) thetas() [][]float64 {
	r := p.returns
	if p.kind == asymmetric {
		return [][]float64{{r.omega, r.alpha, r.alpha + r.gamma, r.beta}}
	}
	return [][]float64{{r.omega, r.alpha, r.beta}, {p.measure.omega, p.measure.alpha, p.measure.beta}}
}

// advance takes the expected variance and measure one day further ahead.
func (p *process) advance(variance, measure float64) (nextVariance, nextMeasure float64) {
	if p.kind != heavy {
		return p.returns.omega + float64(p.returns.persistence()*variance), 0
	}
	nextVariance = p.returns.omega + float64(p.returns.alpha*measure) + float64(p.returns.beta*variance)
	nextMeasure = p.measure.omega + float64(p.measure.persistence()*measure)
	return nextVariance, nextMeasure
}

// path is a simulated series.
type path struct{ returns, variances, measures []float64 }

// simulate draws n days after burn more. Returns are normal. The measure is its expectation
// times an independent gamma variable of mean one and the given shape.
func (p *process) simulate(ctx context.Context, random *rng.Rand, n, burn int, shape float64) (path, error) {
	const leastDecay = 0.01 // so that a process with no stationary variance has a start
	r, m := p.returns, p.measure
	variance := r.omega / max(1-r.persistence(), leastDecay)
	expected := m.omega / max(1-m.persistence(), leastDecay)
	if p.kind == heavy {
		variance = (r.omega + float64(r.alpha*expected)) / max(1-r.beta, leastDecay)
	}
	out := path{make([]float64, n), make([]float64, n), make([]float64, n)}
	for day := -burn; day < n; day++ {
		if day%(1<<16) == 0 && ctx.Err() != nil {
			return path{}, ctx.Err()
		}
		shock := float64(math.Sqrt(variance) * random.Normal())
		driver := shock * shock
		if p.kind == heavy {
			driver = expected * random.Gamma(shape) / shape
			expected = m.omega + float64(m.alpha*driver) + float64(m.beta*expected)
		}
		if day >= 0 {
			out.returns[day] = p.mu + shock
			out.variances[day] = variance
			out.measures[day] = driver
		}
		weight := r.alpha
		if shock < 0 {
			weight += r.gamma
		}
		variance = r.omega + float64(weight*driver) + float64(r.beta*variance)
		if !(variance <= math.MaxFloat64) {
			return path{}, errors.New("the variance explodes; lower alpha, gamma or beta")
		}
	}
	return out, nil
}
