package msaci

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tickpaper/tickpaper/internal/numeric/mle"
	"github.com/tickpaper/tickpaper/internal/numeric/rng"
)

// errUndefined reports parameters at which the recursion overflows.
var errUndefined = errors.New("the likelihood overflows at the starting values; give others, or none")

// Fit estimates a model whose regimes are hidden, by SAEM. Not converging is no error: see Result.
func Fit(ctx context.Context, m Model, d Data, o Options) (*Result, error) {
	s, err := newFitSample(m, d)
	if err != nil {
		return nil, err
	}
	if err := o.check(); err != nil {
		return nil, err
	}
	if m.Regimes == 1 {
		return s.fitKnown(ctx, nil, o.Start)
	}
	v, err := s.fitHidden(ctx, o)
	if err != nil {
		return nil, err
	}
	return v.Result, nil
}

// fitHidden returns the survey at the estimates, with its Result complete.
func (s *sample) fitHidden(ctx context.Context, o Options) (*survey, error) {
	a := &saem{sample: s, Schedule: o.Schedule, ctx: ctx, random: rng.New(o.Seed), tracer: newTracer(s), searched: s.parameters[:s.size]}
	if err := a.begin(o.Start); err != nil {
		return nil, err
	}
	if err := a.burnIn(a.BurnIn); err != nil {
		return nil, err
	}
	iterations, converged, err := a.approximate()
	if err != nil {
		return nil, err
	}
	if err := a.relabel(o.Labels); err != nil {
		return nil, err
	}
	v, err := s.survey(ctx, s.natural(a.theta), o.Schedule)
	if err != nil {
		return nil, err
	}
	v.Estimates = a.louis(v)
	v.passedSpike = a.passedSpike
	v.Iterations = a.BurnIn + iterations
	v.Reason = a.degeneracy(v.best)
	if v.Reason == "" && !converged {
		v.Reason = "the estimates still moved at the last iteration"
	}
	return v, nil
}

// degeneracy says why the estimates do not describe all their regimes, or is empty.
func (a *saem) degeneracy(path []uint8) string {
	if slices.Min(a.occupancy(a.counts)) < float64(2*a.block) {
		return "a regime holds too few durations to be estimated"
	}
	return a.collapse(a.theta, path)
}

// saem is the state of a fit.
type saem struct {
	*sample
	Schedule
	ctx    context.Context
	random *rng.Rand
	tracer *tracer

	searched []mle.Parameter // the blocks, as the M-step may move them
	theta    []float64
	chains   ensemble
	counts   []float64 // the moves in (3.17), which are sufficient for the transitions
	past     history   // the rest of (3.17)

	passedSpike bool // a start that collapsed had a greater likelihood than the one that was kept
}

// iterate makes one iteration of step size gamma: (3.16), (3.17) and the M-step.
func (a *saem) iterate(gamma float64) error {
	if err := a.ctx.Err(); err != nil {
		return err
	}
	a.chains.sweep(a.theta, a.random)
	paths := a.chains.paths()
	if gamma == 1 {
		a.counts, a.past = a.newMoves(), history{}
	}
	floats.Scale(1-gamma, a.counts)
	for _, path := range paths {
		a.tally(a.counts, path, gamma/float64(len(paths)))
	}
	if err := a.maximise(gamma); err != nil {
		return err
	}
	return a.fitMoves(a.theta, a.counts)
}

// burnIn iterates with a step size of 1, and ends at the mean of the last estimates.
func (a *saem) burnIn(iterations int) error {
	averaged, mean := min(a.Window, iterations), make([]float64, len(a.theta))
	for n := range iterations {
		if err := a.iterate(1); err != nil {
			return err
		}
		if n >= iterations-averaged {
			floats.AddScaled(mean, 1/float64(averaged), a.theta)
		}
	}
	a.confine(mean)
	if logLik, _ := a.chains.evaluate(mean); finite(logLik[0]) && a.searchable(mean) {
		a.theta = mean
	}
	return nil
}

// approximate runs all chains with the step sizes (3.18) until (3.19) holds.
func (a *saem) approximate() (iterations int, converged bool, err error) {
	a.chains = newEnsemble(a.sample, slices.Repeat(a.chains.paths()[:1], a.Chains))
	var estimates [][]float64
	for len(estimates) < a.MaxIterations && !converged {
		if err := a.iterate(math.Pow(float64(len(estimates)+1), -a.Decay)); err != nil {
			return 0, false, err
		}
		estimates = append(estimates, a.gauge(a.theta))
		converged = len(estimates) >= 2*a.Window && a.settled(estimates[len(estimates)-2*a.Window:])
	}
	return len(estimates), converged, nil
}

// settled is the criterion (3.19) on the last 2H estimates. It passes over separated logits, which have no limit.
func (a *saem) settled(estimates [][]float64) bool {
	drift := make([]float64, len(a.theta))
	for h := range a.Window {
		floats.Add(drift, estimates[a.Window+h])
		floats.Sub(drift, estimates[h])
	}
	for j, separated := range a.separated(a.theta, a.counts) {
		if !separated && !(math.Abs(drift[j]) <= a.Tolerance*float64(a.Window)) {
			return false
		}
	}
	return true
}

// relabel numbers the regimes of the final estimates by a rule. It leaves the chains behind.
func (a *saem) relabel(rule Labelling) error {
	keys := make([]float64, a.Regimes)
	switch rule {
	case ByStart:
		return nil
	case ByW:
		values := a.natural(a.theta)
		for m := range keys {
			keys[m] = -a.regime(values, m)[a.level]
		}
	case ByShare, "":
		keys = a.occupancy(a.counts)
	default:
		return fmt.Errorf("there is no labelling %q", rule)
	}
	old := make([]int, a.Regimes)
	floats.ArgsortStable(keys, old)
	if slices.IsSorted(old) {
		return nil
	}
	theta := make([]float64, len(a.theta))
	counts := a.newMoves()
	for m, was := range old {
		copy(a.regime(theta, m), a.regime(a.theta, was))
		for class := range a.design {
			for to := range old {
				a.movesFrom(counts, class, m)[to] = a.movesFrom(a.counts, class, was)[old[to]]
			}
		}
	}
	a.theta, a.counts = theta, counts
	return a.fitMoves(a.theta, a.counts)
}
