package msaci

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tickpaper/tickpaper/internal/numeric/mle"
)

const (
	trialIterations = 10   // of each half of an automatic start
	trialParticles  = 100  // of the filter that ranks them
	rareShare       = 0.15 // of the durations, for a start with a minor regime
	shuffledShare   = 0.1  // of a start's durations go to a random regime, which blurs its cut
)

// begin sets theta and a single chain. Given starting values go with a path of fair tosses, as in section 4.
func (a *saem) begin(start map[string]float64) (err error) {
	if len(start) == 0 {
		return a.search()
	}
	a.theta, err = a.startAt(start)
	if err != nil {
		return err
	}
	path := make([]uint8, a.n)
	for i := range path {
		path[i] = uint8(a.random.IntN(a.Regimes))
	}
	a.chains = newEnsemble(a.sample, [][]uint8{path})
	if logLik, _ := a.chains.evaluate(a.theta); !finite(logLik[0]) {
		return errUndefined
	}
	return nil
}

// search runs a short burn-in from each of several classifications, and keeps the one whose
// likelihood is greatest. A start that loses a regime, or collapses one, is kept only if all do.
func (a *saem) search() error {
	pooled, err := a.climb(a.ctx, make([]uint8, a.n), a.plainStarts(make([]uint8, a.n))[:1])
	if err != nil {
		return err
	}
	var best *saem
	bestLogLik, bestWhole := math.Inf(-1), false
	spike := math.Inf(-1) // the greatest likelihood of a start that collapsed
	var paths [][]uint8
	for range a.Tries {
		paths = append(paths, a.classifications(pooled.Theta)...)
	}
	for _, path := range paths {
		trial := *a
		err := trial.try(path)
		if errors.Is(err, errUndefined) {
			continue
		}
		if err != nil {
			return err
		}
		logLik := a.filter(trial.theta, trialParticles, a.random)
		drawn := trial.chains.paths()[0]
		whole := trial.degeneracy(drawn) == ""
		if a.collapse(trial.theta, drawn) != "" {
			spike = max(spike, logLik)
		}
		if finite(logLik) && (whole && !bestWhole || whole == bestWhole && logLik > bestLogLik) {
			best, bestLogLik, bestWhole = &trial, logLik, whole
		}
	}
	if best == nil {
		return errors.New("the likelihood overflows from every automatic start; look for extreme durations or covariates, or give start")
	}
	*a = *best
	a.passedSpike = spike > bestLogLik
	return nil
}

// try fits a classification and burns in, at first with alpha and beta held. Set free at once, they
// would grow to explain the misclassified durations, and so keep the sampler from correcting them.
func (a *saem) try(path []uint8) error {
	a.theta = make([]float64, len(a.terms))
	a.counts = a.newMoves()
	a.past = history{}
	copy(a.theta, a.plainStarts(path)[0])
	a.confine(a.theta)
	a.chains = newEnsemble(a.sample, [][]uint8{path})
	a.tally(a.counts, path, 1)
	a.searched = slices.Clone(a.searched)
	for j := range a.searched {
		a.searched[j].Fixed = a.searched[j].Fixed || j%a.block < a.level
	}
	if err := errors.Join(a.maximise(1), a.fitMoves(a.theta, a.counts)); err != nil {
		return err
	}
	if err := a.burnIn(trialIterations); err != nil {
		return err
	}
	a.searched = a.parameters[:a.size]
	return a.burnIn(trialIterations)
}

// classifications cuts the durations by what regimes may differ in: their length, the residual of a
// fit without regimes, how far out that lies, the local mean length, and the transition covariates.
func (a *saem) classifications(pooled []float64) [][]uint8 {
	residual := make([]float64, a.n)
	a.tracer.logLik(pooled, make([]uint8, a.n), wanted{residuals: residual})
	outlying, level := make([]float64, a.n), make([]float64, a.n)
	for i, lambda := range residual {
		outlying[i] = -math.Abs(math.Exp(-lambda) - 0.5)
		level[i] = floats.Sum(a.features[1][max(i-5, 0):min(i+6, a.n)])
	}
	even := 1 / float64(a.Regimes)
	paths := [][]uint8{a.cut(a.features[1], even), a.cut(residual, even), a.cut(outlying, rareShare), a.cut(level, even)}
	if a.logit == 1 {
		return append(paths, a.cut(residual, rareShare))
	}
	for j := 1; j < a.logit; j++ {
		high := make([]float64, a.n)
		for i, class := range a.class {
			if class > 0 {
				high[i] = -a.design[class][j]
			}
			high[i] += 1e-6 * outlying[i] // breaks ties
		}
		paths = append(paths, a.cut(high, rareShare))
	}
	return paths
}

// cut puts a share of the durations, those of the least keys, in the first regime, and divides the rest evenly.
func (a *saem) cut(keys []float64, share float64) []uint8 {
	order, path := make([]int, a.n), make([]uint8, a.n)
	floats.ArgsortStable(slices.Clone(keys), order)
	first := int(share * float64(a.n))
	for rank, i := range order {
		switch {
		case a.random.Uniform() < shuffledShare:
			path[i] = uint8(a.random.IntN(a.Regimes))
		case rank >= first:
			path[i] = uint8(1 + (rank-first)*(a.Regimes-1)/(a.n-first))
		}
	}
	return path
}

// plainStarts returns starts for a known path: unit shapes, levels that fit each regime's mean
// duration, and more or less persistence.
func (s *sample) plainStarts(path []uint8) [][]float64 {
	var sums, counts [maxRegimes]float64
	for i, m := range path {
		sums[m] += math.Exp(s.features[1][i])
		counts[m]++
	}
	var starts [][]float64
	for _, beta := range []float64{0.9, 0.4} {
		theta := make([]float64, s.size)
		for m := range s.Regimes {
			block := s.regime(theta, m)
			block[0], block[s.shape] = 0.05, 1
			if s.P > 0 {
				block[s.beta] = beta
			}
			if counts[m] > 0 {
				block[s.level] = math.Log(counts[m] / sums[m])
			}
		}
		starts = append(starts, theta)
	}
	return starts
}

// confine moves theta within the bounds.
func (s *sample) confine(theta []float64) {
	for j, p := range s.parameters {
		theta[j] = min(max(theta[j], p.Lower), p.Upper)
	}
}

// onBound tells whether a parameter sits on one of its bounds.
func onBound(p mle.Parameter, value float64) bool { return value == p.Lower || value == p.Upper }
