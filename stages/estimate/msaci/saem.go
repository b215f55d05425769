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
	"github.com/tickpaper/tickpaper/internal/numeric/stats"
)

// Schedule tunes the SAEM algorithm of section 3.1.
type Schedule struct {
	// Tries is how often each of the automatic starts is tried, if no starting values are given.
	Tries int `yaml:"tries" min:"1" max:"100"`
	// BurnIn is n0, the number of first iterations, which have one chain and a step size of 1.
	BurnIn int `yaml:"burn_in" min:"1" max:"10000"`
	// Chains is K, the number of paths drawn at each later iteration.
	Chains int `yaml:"chains" min:"1" max:"64"`
	// Decay sets the step size of iteration n to (n - n0)^-decay.
	Decay float64 `yaml:"decay" above:"0.5" max:"1"`
	// Window is H: the fit ends when the means of the last H estimates and of the H before agree.
	Window int `yaml:"window" min:"1" max:"1000"`
	// Tolerance is how closely they must agree, in every parameter.
	Tolerance float64 `yaml:"tolerance" above:"0"`
	// MaxIterations is how many iterations after the burn-in a fit may take to converge.
	MaxIterations int `yaml:"max_iterations" min:"1" max:"100000"`
	// Sweeps is the number of further paths drawn at the estimates, shared among the chains.
	// They give the most probable path and the standard errors.
	Sweeps int `yaml:"sweeps" min:"20" max:"1000000"`
	// Particles is the size of the filter that estimates the log-likelihood with the regimes summed out.
	Particles int `yaml:"particles" min:"10" max:"100000"`
	// KeepPaths maximises over all paths ever drawn, as the paper does. That is far slower than the
	// default, which keeps the score and information of earlier paths, and has the same limit.
	KeepPaths bool `yaml:"keep_paths"`
}

// PaperSchedule returns the paper's choices, and ours for Tries, MaxIterations and Particles.
func PaperSchedule() Schedule {
	return Schedule{Tries: 3, BurnIn: 10, Chains: 20, Decay: 0.75, Window: 5, Tolerance: 0.005, MaxIterations: 1000, Sweeps: 1000, Particles: 200}
}

func (p Schedule) check() error {
	if min(p.Tries, p.BurnIn, p.Chains, p.Window, p.MaxIterations, p.Sweeps, p.Particles) < 1 || p.Chains > maxChains || !(p.Decay > 0) || !(p.Tolerance > 0) {
		return fmt.Errorf("every number of the schedule must be positive, with at most %d chains", maxChains)
	}
	return nil
}

// Labelling is a rule for numbering the regimes, which the likelihood leaves open.
type Labelling string

// The rules.
const (
	ByShare Labelling = "share" // from the rarest regime to the commonest
	ByW     Labelling = "w"     // from the greatest w to the least
	ByStart Labelling = "start" // as the starting values had them
)

// Options steer Fit.
type Options struct {
	Schedule
	// Start holds starting values by name. If it is empty, Fit tries several of its own.
	Start  map[string]float64
	Labels Labelling
	Seed   [32]byte
}

// errUndefined reports parameters at which the recursion overflows.
var errUndefined = errors.New("the likelihood overflows at the starting values; give others, or none")

// Fit estimates a model whose regimes are hidden, by SAEM. Not converging is no error: see Result.
func Fit(ctx context.Context, m Model, d Data, o Options) (*Result, error) {
	s, err := newSample(m, d)
	if err == nil {
		err = errors.Join(o.check(), stats.CheckDurations(d.Durations, len(s.shown())))
	}
	if err != nil {
		return nil, err
	}
	if m.Regimes == 1 {
		return s.fitComplete(ctx, make([]uint8, s.n), o.Start)
	}
	a := &saem{sample: s, Schedule: o.Schedule, ctx: ctx, random: rng.New(o.Seed), tracer: newTracer(s), searched: s.parameters[:s.size]}
	if err = a.begin(o.Start); err != nil {
		return nil, err
	}
	if err = a.burnIn(a.BurnIn); err != nil {
		return nil, err
	}
	iterations, converged, err := a.approximate()
	if err != nil {
		return nil, err
	}
	if err = a.relabel(o.Labels); err != nil {
		return nil, err
	}
	result, err := a.finish()
	if err != nil {
		return nil, err
	}
	result.Iterations = a.BurnIn + iterations
	switch {
	case slices.Min(s.occupancy(a.counts)) < float64(2*s.block):
		result.Reason = "a regime holds too few durations to be estimated"
	case !converged:
		result.Reason = "the estimates still moved at the last iteration"
	}
	return result, nil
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

// relabel numbers the regimes by a rule.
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
	old, renamed := make([]int, a.Regimes), make([]uint8, a.Regimes)
	floats.ArgsortStable(keys, old)
	if slices.IsSorted(old) {
		return nil
	}
	theta, counts := make([]float64, len(a.theta)), a.newMoves()
	for m, was := range old {
		renamed[was] = uint8(m)
		copy(a.regime(theta, m), a.regime(a.theta, was))
		for class := range a.design {
			for to := range old {
				a.movesFrom(counts, class, m)[to] = a.movesFrom(a.counts, class, was)[old[to]]
			}
		}
	}
	paths := a.chains.paths()
	for _, path := range paths {
		for i, was := range path {
			path[i] = renamed[was]
		}
	}
	a.theta, a.counts, a.chains = theta, counts, newEnsemble(a.sample, paths)
	return a.fitMoves(a.theta, a.counts)
}
