package msaci

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

const (
	// A survey's chains all start from the path that the filter drew, and make partingSweeps before their paths count.
	partingSweeps = 4
	// The complete information varies far less between paths than the score, so one path in so many rounds gives it.
	informationRounds = 2
)

// survey is what paths of hidden regimes, drawn at given parameters, say of a sample. Its random
// numbers are fixed, so a run at a fit's estimates finds that fit's most probable path again.
type survey struct {
	*Result     // without its estimates
	prediction  *prediction
	best        []uint8 // the most probable path (C.2)
	passedSpike bool    // see saem; set only after a search

	// For Louis's identity: each path's score, and the means of the blocks' information and of the moves.
	scores         *mat.Dense
	blocks, counts []float64
}

// survey draws the schedule's further paths at the paper's parameters.
func (s *sample) survey(ctx context.Context, values []float64, schedule Schedule) (*survey, error) {
	filter := &process{layout: s.layout, values: s.withLogits(values), data: s.data, particles: schedule.Particles}
	prediction, err := filter.predict(ctx)
	if err != nil {
		return nil, err
	}
	v := &survey{prediction: prediction}
	theta := s.working(values)
	if err := v.draw(ctx, s, theta, schedule); err != nil {
		return nil, err
	}
	v.Result = s.describe(theta, v.best)
	v.classify(newEnsemble(s, [][]uint8{v.best}).conditionals(theta), s.Regimes)
	v.LogLik = vecmath.Sum(prediction.logDensity)
	return v, nil
}

func (v *survey) draw(ctx context.Context, s *sample, theta []float64, schedule Schedule) error {
	random := rng.New(filterSeed).Split("paths")
	v.best = slices.Clone(v.prediction.drawn)
	chains := newEnsemble(s, slices.Repeat([][]uint8{v.best}, schedule.Chains))
	if err := sweepOften(ctx, chains, theta, partingSweeps, random); err != nil {
		return err
	}

	rounds := (schedule.Sweeps + schedule.Chains - 1) / schedule.Chains
	drawn := rounds * schedule.Chains
	v.scores = mat.NewDense(drawn, len(theta), nil)
	v.blocks = make([]float64, s.size*s.size)
	v.counts = s.newMoves()
	logP := s.logMoves(theta)
	p := make([]float64, len(logP))
	vecmath.Exp(p, logP)
	counts := s.newMoves()
	tracer := newTracer(s)
	traced := 0
	bestLogLik := math.Inf(-1)
	for round := range rounds {
		if err := sweepOften(ctx, chains, theta, 1, random); err != nil {
			return err
		}
		logLik, blockScores := chains.evaluate(theta)
		paths := chains.paths()
		for chain, path := range paths {
			clear(counts)
			s.tally(counts, path, 1)
			floats.AddScaled(v.counts, 1/float64(drawn), counts)
			score := v.scores.RawRowView(round*schedule.Chains + chain)
			copy(score, blockScores[chain])
			s.addMoveScores(score, counts, p)
			complete := logLik[chain] + floats.Dot(counts, logP)
			if complete > bestLogLik {
				bestLogLik = complete
				copy(v.best, path)
			}
		}
		if round%informationRounds == 0 {
			tracer.logLik(theta, paths[traced%schedule.Chains], wanted{outer: v.blocks, bend: v.blocks})
			traced++
		}
	}
	floats.Scale(1/float64(traced), v.blocks)
	return nil
}

func sweepOften(ctx context.Context, chains ensemble, theta []float64, sweeps int, random *rng.Rand) error {
	for range sweeps {
		if err := ctx.Err(); err != nil {
			return err
		}
		chains.sweep(theta, random)
	}
	return nil
}

// pathOf counts regimes from 0.
func pathOf(regimes []int) []uint8 {
	path := make([]uint8, len(regimes))
	for i, regime := range regimes {
		path[i] = uint8(regime - 1)
	}
	return path
}
