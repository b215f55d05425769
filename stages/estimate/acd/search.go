package acd

import (
	"context"
	"maps"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/mle"
	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// kinkTolerance is the predicted gain that counts as none at a kink of EXACD's likelihood,
// where the gradient does not vanish. It is a twentieth of a standard error.
const kinkTolerance = 1e-3

// search returns the highest maximum that it finds.
func (l *likelihood) search(ctx context.Context, mean float64) (mle.Result, error) {
	if l.Mean == BACD && mean != 1 && !l.fixesUnit() {
		return l.searchAtMeanOne(ctx, mean)
	}
	best, err := l.climb(ctx, mean)
	if err == nil && !best.Converged && l.Mean == EXACD {
		return mle.Maximize(l.problem(), best.Theta, mle.Options{Context: ctx, Tolerance: kinkTolerance})
	}
	return best, err
}

// hasOnePeak reports whether the model is of the first order, where clear dynamics leave one maximum.
func (m *Model) hasOnePeak() bool { return m.P+m.Q <= 2 && m.Mean != Power && !m.Mean.extended() }

// climb begins at a persistent start, or the last fit's estimates. That settles a first-order model with clear dynamics;
// any other is also climbed from weaker and stronger persistence, and from a model that it nests.
func (l *likelihood) climb(ctx context.Context, mean float64) (mle.Result, error) {
	problem := l.problem()
	options := mle.Options{Context: ctx}
	start := l.resume
	if start == nil {
		start = l.start(mean, 0.07, 0.9)
	}
	first, err := mle.Maximize(problem, start, options)
	settled := err == nil && first.Converged && l.hasOnePeak() && clearDynamics(problem, first)
	if ctx.Err() != nil || settled && l.Starts == 0 {
		return first, err
	}
	starts := [][]float64{l.start(mean, 0.15, 0.5), l.start(mean, 0.02, 0.975), l.start(mean, 0.05, 0)}
	if err == nil {
		starts = append(starts, first.Theta)
	}
	random := rng.New([32]byte{})
	for range l.Starts {
		persistence := 1 - power(0.002, random.Uniform())
		alpha := 0.5 * persistence * random.Uniform()
		starts = append(starts, l.start(mean, alpha, persistence-alpha))
	}
	return mle.Best(problem, append(starts, l.nestedStarts(ctx, mean)...), options)
}

// clearDynamics reports whether alpha1 is six standard errors from zero.
func clearDynamics(problem mle.Problem, r mle.Result) bool {
	k := len(r.Theta)
	info := make([]float64, k*k)
	problem.LogLik(r.Theta, make([]float64, k))
	problem.Information(r.Theta, info)
	covariance, _ := mle.Invert(info, mle.Interior(problem.Parameters, r))
	return math.Abs(r.Theta[1]) > 6*mle.StandardErrors(covariance)[1]
}

// start returns the given first lags, with the omega that keeps psi near the sample mean.
func (l *likelihood) start(mean, alpha, beta float64) []float64 {
	values := l.inEveryRegime(map[string]float64{"alpha1": alpha, "beta1": beta})
	for _, name := range l.Mean.exponents() {
		values[name] = 0.8
	}
	l.startShapes(values)
	maps.Copy(values, l.Fixed)
	if _, fixed := l.Fixed["alpha1"]; l.Mean == BACD && !fixed {
		values["alpha1"] *= power(mean, values["delta1"])
	}
	theta := l.arrange(values)
	c := l.split(theta)
	level := l.state(mean, c.exponent)
	shock := l.shock(mean, mean, c.shockExponent)
	if l.Mean == Log1 {
		shock = vecmath.Mean(l.logX) - level
	}
	parameters := l.parameters()
	for regime, e := range c.equations {
		omega := level*(1-vecmath.Sum(e.beta)) - shock*vecmath.Sum(e.alpha)
		if !l.Mean.logarithmic() {
			omega = max(omega, 1e-3*level)
		}
		if at := regime * l.width(); !parameters[at].Fixed {
			theta[at] = omega
		}
	}
	return theta
}

func (m *Model) startShapes(values map[string]float64) {
	for i, shape := range m.family().Shapes() {
		values[shape.Name] = m.family().Start()[i]
	}
}

// inEveryRegime returns the values with each weight of a model without regimes given to all regimes.
func (m *Model) inEveryRegime(values map[string]float64) map[string]float64 {
	all := maps.Clone(values)
	for _, w := range m.weights() {
		all[w.name()] = values[weight{parameter: w.parameter, lag: w.lag}.name()]
	}
	return all
}

// nestedStarts returns the optimum of a simpler model, with zeros for what that lacks.
func (l *likelihood) nestedStarts(ctx context.Context, mean float64) [][]float64 {
	values, err := l.nestedOptimum(ctx, mean)
	if values == nil || err != nil {
		return nil
	}
	maps.Copy(values, l.Fixed)
	return [][]float64{l.arrange(values)}
}

func (l *likelihood) nestedOptimum(ctx context.Context, mean float64) (map[string]float64, error) {
	simpler := *l.Model
	switch {
	case l.P > 1 && l.P > l.Q:
		simpler.P--
	case l.Q > 1:
		simpler.Q--
	case l.Mean == EXACD:
		simpler.Mean = Log2
	case l.Mean == AMACD || l.Mean == TACD:
		simpler.Mean = Linear
		simpler.Thresholds = nil
	case l.Mean == Power && l.Q == 1:
		values, err := powerStart(ctx, l.x, mean)
		if err == nil {
			l.startShapes(values)
		}
		return values, err
	default:
		return nil, nil
	}
	r, err := newLikelihood(&simpler, l.x, mean).search(ctx, mean)
	if err != nil {
		return nil, err
	}
	if simpler.Mean != l.Mean {
		return l.inEveryRegime(simpler.named(r.Theta)), nil
	}
	return simpler.named(r.Theta), nil
}

// inUnitOfState lists the places of BACD's parameters that have the unit of psi^delta1:
// omega, the alphas and the regressors' coefficients.
func (m *Model) inUnitOfState() []int {
	var places []int
	for i := range 1 + m.P {
		places = append(places, i)
	}
	for k := range m.Regressors {
		places = append(places, m.exponentAt()+len(m.Mean.exponents())+k)
	}
	return places
}

// fixesUnit reports whether a fixed value or the start-up ties BACD to the unit of the series.
func (m *Model) fixesUnit() bool {
	parameters := m.parameters()
	return m.Startup == StartAtOne || slices.ContainsFunc(m.inUnitOfState(), func(i int) bool { return parameters[i].Fixed })
}

// searchAtMeanOne searches BACD on the durations over their mean, and finishes in their own unit.
// In any other unit omega and the alphas move with delta1, along a curved valley.
func (l *likelihood) searchAtMeanOne(ctx context.Context, mean float64) (mle.Result, error) {
	scaled := make([]float64, len(l.x))
	vecmath.Scale(scaled, l.x, 1/mean)
	r, err := newLikelihood(l.Model, scaled, 1).search(ctx, 1)
	if err != nil {
		return r, err
	}
	unit := power(mean, l.split(r.Theta).exponent)
	for _, i := range l.inUnitOfState() {
		r.Theta[i] *= unit
	}
	return mle.Maximize(l.problem(), r.Theta, mle.Options{Context: ctx})
}
