package acd

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/internal/numeric/errdist"
	"github.com/tickpaper/tickpaper/internal/numeric/mle"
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
	// heldByOrigin says that omega would be negative but for Positive, and that a regressor lies far from zero.
	heldByOrigin bool
}

// Fit estimates the model on durations x by maximum likelihood. A search that does not converge is no error.
func (m Model) Fit(ctx context.Context, x []float64) (*Result, error) {
	if err := m.checkSample(x); err != nil {
		return nil, err
	}
	centred, origins := m.centred(len(x))
	r, err := m.fitAs(ctx, centred, origins, x)
	if err != nil || origins == nil || !r.breaksOmegasBound() {
		return r, err
	}
	r, err = m.fitAs(ctx, m, nil, x)
	if err != nil {
		return nil, err
	}
	r.heldByOrigin = true
	return r, nil
}

// fitAs searches a twin of the model whose regressors have the given origins, or with nil their own.
func (m Model) fitAs(ctx context.Context, centred Model, origins, x []float64) (*Result, error) {
	mean := vecmath.Mean(x)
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
	if len(x)-len(m.Restarts)*m.lags() < 5*len(m.Names()) && len(m.Restarts) > 0 {
		return fmt.Errorf("%d restarts leave too few of the %d durations to follow the recursion", len(m.Restarts), len(x))
	}
	for _, z := range m.Regressors {
		if values := z.Values[m.lags():len(x)]; slices.Min(values) == slices.Max(values) {
			return fmt.Errorf("regressor %s is constant, so it cannot be told from omega", z.Name)
		}
	}
	return m.checkRegimes(x)
}

// checkRegimes refuses thresholds that leave a regime fewer than five durations for each of its weights.
func (m *Model) checkRegimes(x []float64) error {
	if m.Mean != TACD {
		return nil
	}
	counts := make([]int, m.regimes())
	for _, duration := range x[:len(x)-1] {
		counts[m.regimeAfter(duration)]++
	}
	for regime, count := range counts {
		if count < 5*m.width() {
			return fmt.Errorf("regime %d holds only %d durations; the thresholds are in the unit of the series, whose mean is %.3g",
				regime+1, count, vecmath.Mean(x))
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

// covariances returns the inverse of minus the Hessian, and White's sandwich.
func (l *likelihood) covariances(r mle.Result) (ordinary, robust []float64) {
	k := len(r.Theta)
	if l.Mean == EXACD {
		l.evaluate(r.Theta, make([]float64, k), nil, nil)
		l.holdSides = true
	}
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
