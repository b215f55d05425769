package acd

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/internal/numeric/errdist"
	"github.com/tickpaper/tickpaper/internal/numeric/mle"
	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// Result is a fitted model. Its slices follow [Model.Names].
type Result struct {
	Model  Model
	Values []float64
	// SE comes from the Hessian. RobustSE is White's sandwich, which for exponential errors has Fisher's
	// information as its bread. Both are NaN where Notes gives a reason.
	SE, RobustSE []float64
	Notes        []string
	LogLik       float64
	N            int // durations counted in LogLik
	Converged    bool
	Reason       string // why the fit did not converge

	sampleMean float64
	sampleSize int
}

// Fit estimates the model on durations x by maximum likelihood. A search that does not converge is no error.
func (m Model) Fit(ctx context.Context, x []float64) (*Result, error) {
	if err := m.checkSample(x); err != nil {
		return nil, err
	}
	mean := vecmath.Mean(x)
	centred, origins := m.centred(len(x))
	l := newLikelihood(&centred, x, mean)
	best, err := l.search(ctx, mean)
	if err != nil {
		return nil, err
	}
	r := &Result{Model: m, Values: best.Theta, LogLik: best.LogLik, N: len(x) - l.skipped,
		Converged: best.Converged, Reason: best.Reason, sampleMean: mean, sampleSize: len(x)}
	for i, shape := range m.family().Shapes() {
		if at := len(l.dh) + i; best.AtBound[at] && m.family().RanAway(i, best.Theta[at]) {
			r.Converged, r.Reason = false, fmt.Sprintf("%s ran to the edge of its range; try another distribution", shape.Name)
		}
	}
	ordinary, robust := l.covariances(best)
	r.SE = mle.StandardErrors(ordinary)
	r.RobustSE = mle.StandardErrors(robust)
	if origins != nil {
		r.uncentre(origins, ordinary, robust)
	}
	r.Notes = mle.Notes(m.parameters(), best, r.SE)
	return r, nil
}

// at returns the model at given values, as if it had been fitted to x.
func (m Model) at(values, x []float64) (*Result, error) {
	if err := m.checkValues(values); err != nil {
		return nil, err
	}
	r := &Result{Model: m, Values: values, N: len(x), sampleMean: vecmath.Mean(x), sampleSize: len(x)}
	if m.Startup == StartAtOne {
		r.N -= m.lags()
	}
	return r, nil
}

func (m *Model) checkSample(x []float64) error {
	if err := m.check(len(x)); err != nil {
		return err
	}
	if err := m.checkFixed(); err != nil {
		return err
	}
	if err := stats.CheckDurations(x, len(m.Names())); err != nil {
		return err
	}
	for _, z := range m.Regressors {
		if values := z.Values[m.lags():len(x)]; slices.Min(values) == slices.Max(values) {
			return fmt.Errorf("regressor %s is constant, so it cannot be told from omega", z.Name)
		}
	}
	return nil
}

func (m *Model) checkFixed() error {
	names := m.Names()
	for _, name := range slices.Sorted(maps.Keys(m.Fixed)) {
		if !slices.Contains(names, name) {
			return fmt.Errorf("the model has no parameter %s; it has %s", name, strings.Join(names, ", "))
		}
	}
	return nil
}

// search climbs from a persistent start. That settles a first-order model with clear dynamics;
// any other is also climbed from weaker and stronger persistence, and from the next lower order.
func (l *likelihood) search(ctx context.Context, mean float64) (mle.Result, error) {
	problem, options := l.problem(), mle.Options{Context: ctx}
	first, err := mle.Maximize(problem, l.start(mean, 0.07, 0.9), options)
	firstOrder := l.P+l.Q <= 2 && l.Mean != Power
	settled := err == nil && first.Converged && firstOrder && clearDynamics(problem, first)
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
	values := map[string]float64{"alpha1": alpha, "delta": 0.8, "lambda": 0.8}
	if l.Q > 0 {
		values["beta1"] = beta
	}
	for i, shape := range l.family().Shapes() {
		values[shape.Name] = l.family().Start()[i]
	}
	maps.Copy(values, l.Fixed)
	theta := l.arrange(values)
	if _, fixed := l.Fixed["omega"]; !fixed {
		c := l.split(theta)
		level, shock := l.state(mean, c.exponent), l.shock(mean, mean, c.exponent)
		if l.Mean == Log1 {
			shock = vecmath.Mean(l.logX) - level
		}
		theta[0] = level*(1-vecmath.Sum(c.beta)) - shock*vecmath.Sum(c.alpha)
		if !l.Mean.logarithmic() {
			theta[0] = max(theta[0], 1e-3*level)
		}
	}
	return theta
}

// nestedStarts returns the optimum of a simpler model, with zeros for what that lacks.
func (l *likelihood) nestedStarts(ctx context.Context, mean float64) [][]float64 {
	values := map[string]float64{}
	switch {
	case l.P > 1 || l.Q > 1:
		simpler := *l.Model
		if l.P > l.Q {
			simpler.P--
		} else {
			simpler.Q--
		}
		r, err := newLikelihood(&simpler, l.x, mean).search(ctx, mean)
		if err != nil {
			return nil
		}
		for i, name := range simpler.Names() {
			values[name] = r.Theta[i]
		}
	case l.Mean == Power && l.Q == 1:
		var err error
		if values, err = powerStart(ctx, l.x, mean); err != nil {
			return nil
		}
		for i, shape := range l.family().Shapes() {
			values[shape.Name] = l.family().Start()[i]
		}
	default:
		return nil
	}
	maps.Copy(values, l.Fixed)
	return [][]float64{l.arrange(values)}
}

// arrange puts named values in the order of Names, with zeros for the rest.
func (m *Model) arrange(values map[string]float64) []float64 {
	var theta []float64
	for _, name := range m.Names() {
		theta = append(theta, values[name])
	}
	return theta
}

// covariances returns the inverse of minus the Hessian, and White's sandwich.
func (l *likelihood) covariances(r mle.Result) (ordinary, robust []float64) {
	k := len(r.Theta)
	problem := mle.Problem{
		Parameters: l.parameters(),
		LogLik:     func(theta, gradient []float64) float64 { return l.evaluate(theta, gradient, nil, nil) },
	}
	bread, err := mle.Covariance(problem, r) // zero on an error, which gives NaN
	ordinary = bread
	outer, fisher := make([]float64, k*k), []float64(nil)
	if err == nil && l.family() == errdist.Exponential {
		fisher = make([]float64, k*k)
	}
	l.evaluate(r.Theta, make([]float64, k), outer, fisher)
	if fisher != nil {
		bread, _ = mle.Invert(fisher, mle.Interior(problem.Parameters, r))
	}
	return ordinary, mle.Sandwich(bread, outer)
}
