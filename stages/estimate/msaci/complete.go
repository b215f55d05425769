package msaci

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"

	"github.com/tickpaper/tickpaper/internal/numeric/mle"
)

// FitComplete maximises the complete-data likelihood (3.12), given each duration's regime, counted
// from 1. For the plain ACI model, of one regime, regimes may be nil. start may be empty.
func FitComplete(ctx context.Context, m Model, d Data, regimes []int, start map[string]float64) (*Result, error) {
	s, err := newFitSample(m, d)
	if err != nil {
		return nil, err
	}
	return s.fitKnown(ctx, regimes, start)
}

func (s *sample) fitKnown(ctx context.Context, regimes []int, start map[string]float64) (*Result, error) {
	if len(regimes) != s.n && (regimes != nil || s.Regimes > 1) {
		return nil, fmt.Errorf("there are %d regimes for %d durations", len(regimes), s.n)
	}
	path := make([]uint8, s.n)
	held := make([]int, s.Regimes)
	for i, regime := range regimes {
		if regime < 1 || regime > s.Regimes {
			return nil, fmt.Errorf("the regime in row %d is missing or not from 1 to %d", i+1, s.Regimes)
		}
		path[i] = uint8(regime - 1)
		held[regime-1]++
	}
	if least := slices.Min(held); s.Regimes > 1 && least < 2*s.block {
		return nil, fmt.Errorf("regime %d has %d durations, but needs %d", slices.Index(held, least)+1, least, 2*s.block)
	}
	return s.fitComplete(ctx, path, start)
}

func (s *sample) fitComplete(ctx context.Context, path []uint8, start map[string]float64) (*Result, error) {
	starts := s.plainStarts(path)
	if len(start) > 0 {
		theta, err := s.startAt(start)
		if err != nil {
			return nil, err
		}
		starts = [][]float64{theta[:s.size]}
	}
	top, err := s.climb(ctx, path, starts)
	if err != nil {
		return nil, err
	}
	theta := make([]float64, len(s.terms))
	copy(theta, top.Theta)
	counts := s.newMoves()
	s.tally(counts, path, 1)
	if err := s.fitMoves(theta, counts); err != nil {
		return nil, err
	}

	t := newTracer(s)
	hessian := mat.NewDense(s.size, s.size, nil)
	fd.Jacobian(hessian, func(gradient, at []float64) {
		clear(gradient)
		t.logLik(at, path, wanted{gradient: gradient})
	}, top.Theta, &fd.JacobianSettings{Formula: fd.Central, Step: 1e-6})
	hessian.Scale(-1, hessian)
	info := s.completeInformation(theta, hessian.RawMatrix().Data, counts)
	covariance, notes := s.covariance(theta, counts, info, info, 0)

	result := s.describe(theta, path)
	result.Estimates = s.estimates(theta, covariance, notes)
	result.LogLik = result.Complete
	result.Iterations = top.Iterations
	result.Reason = cmp.Or(s.collapse(theta, path), top.Reason)
	if s.Regimes == 1 {
		scores := make([]float64, s.size*s.size)
		t.logLik(theta, path, wanted{gradient: make([]float64, s.size), scores: scores})
		for j, robust := range s.estimates(theta, mle.Sandwich(covariance, scores), notes) {
			result.Estimates[j].RobustSE = robust.SE
		}
	}
	return result, nil
}

// climb maximises (3.11) for one path.
func (s *sample) climb(ctx context.Context, path []uint8, starts [][]float64) (mle.Result, error) {
	t := newTracer(s)
	held := make([]float64, s.Regimes)
	for _, m := range path {
		held[m]++
	}
	problem := mle.Problem{
		Parameters: s.parameters[:s.size],
		LogLik: func(theta, gradient []float64) float64 {
			if !s.searchable(theta) {
				return math.Inf(-1)
			}
			clear(gradient)
			return t.logLik(theta, path, wanted{gradient: gradient}) + s.penalty(theta, held, gradient)
		},
	}
	if s.Baseline != Burr {
		problem.Information = func(theta, info []float64) {
			clear(info)
			t.logLik(theta, path, wanted{outer: info})
		}
	}
	return mle.Best(problem, starts, mle.Options{Context: ctx})
}
