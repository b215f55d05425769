package msmd

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/mle"
)

// The likelihood has many local maxima, of two kinds. A slow component that never changes
// in the sample trades off against lambda, so the centre can move by twice the spread.
// And the data's time scales can be shared out among the components in several ways.
//
// A search looks for the maxima at one number of components. It climbs from the maxima with
// one component fewer, from a grid, and from the neighbours of the highest maxima so far.
type search struct {
	*filter
	problem mle.Problem
	effort  int
	maxima  []maximum // highest first
	tried   []point
}

type maximum struct {
	at       point
	logLik   float64
	explored bool
}

const (
	// roughTolerance ends a climb near enough to its maximum to rank it.
	roughTolerance  = 2e-2
	roughIterations = 40
	// cheapKbar is the most components at which a whole search costs little.
	cheapKbar = 3

	// The rest are multiplied by the effort.
	extendedCount  = 3  // how many of the highest maxima are given one more component
	exploredCount  = 2  // how many of the highest maxima have their neighbours tried
	exploredWithin = 3  // if they are this close to the highest, in log-likelihood
	climbedWithin  = 30 // how far below a maximum a neighbour may be, to be climbed from
	roundLimit     = 10 // how many maxima are explored in all
)

// maximize searches with 2, 3, ... components, up to the filter's, and refines the highest maxima of the last search.
func (f *filter) maximize(ctx context.Context, effort int) (mle.Result, error) {
	var maxima []maximum
	for kbar := min(2, f.kbar); kbar <= f.kbar; kbar++ {
		s := newSearch(f.durations, kbar, effort)
		if err := s.extend(ctx, maxima); err != nil {
			return mle.Result{}, err
		}
		if kbar <= cheapKbar || kbar == f.kbar {
			if err := s.explore(ctx); err != nil {
				return mle.Result{}, err
			}
		}
		maxima = s.maxima
	}
	var starts [][]float64
	for _, m := range maxima[:min(3, len(maxima))] {
		if m.logLik > maxima[0].logLik-0.1 {
			starts = append(starts, m.at[:])
		}
	}
	best, err := mle.Best(f.problem(), starts, mle.Options{Context: ctx})
	if err != nil {
		return best, err
	}
	return f.preferEqualRates(ctx, best)
}

// preferEqualRates moves a maximum next to b = 1 onto that bound, if it is as high there. The likelihood
// is symmetric in the components, and so is flat at b = 1: a climb nears that bound without reaching it.
func (f *filter) preferEqualRates(ctx context.Context, best mle.Result) (mle.Result, error) {
	at := point(best.Theta)
	if f.kbar == 1 || at[spacing] == 0 || at[spacing] > 0.01 {
		return best, nil
	}
	at[fastest] -= float64(at[spacing] * float64(f.kbar-1) / 2)
	at[spacing] = 0
	problem := f.problem()
	problem.Parameters[spacing].Fixed = true
	equal, err := mle.Maximize(problem, at[:], mle.Options{Context: ctx})
	if err != nil {
		return best, err
	}
	equal.AtBound[spacing] = true
	return mle.Highest([]mle.Result{equal, best}), nil
}

func newSearch(durations []float64, kbar, effort int) *search {
	f := newFilter(durations, kbar)
	return &search{filter: f, problem: f.problem(), effort: effort}
}

// extend climbs from the highest maxima with one component fewer, passing over those that only shift a higher one.
func (s *search) extend(ctx context.Context, fewer []maximum) error {
	var extended []point
	for _, m := range fewer {
		if len(extended) == extendedCount*s.effort || slices.ContainsFunc(extended, m.at.sameShape) {
			continue
		}
		extended = append(extended, m.at)
		if err := s.climbEach(ctx, s.extensions(m.at), math.Inf(-1)); err != nil {
			return err
		}
	}
	return nil
}

// explore climbs from the grid, and then from the neighbours of the highest maxima until none leads higher.
func (s *search) explore(ctx context.Context) error {
	if err := s.climbEach(ctx, s.grid(), math.Inf(-1)); err != nil {
		return err
	}
	for range roundLimit * s.effort {
		next := s.unexplored()
		if next == nil {
			break
		}
		next.explored = true
		floor := next.logLik - float64(s.effort)*max(climbedWithin, float64(len(s.durations))/100)
		if err := s.climbEach(ctx, s.neighbours(next.at), floor); err != nil {
			return err
		}
	}
	return nil
}

// unexplored returns the highest of the leading maxima whose neighbours have not been tried.
func (s *search) unexplored() *maximum {
	for i := range min(exploredCount*s.effort, len(s.maxima)) {
		m := &s.maxima[i]
		if !m.explored && m.logLik > s.maxima[0].logLik-float64(exploredWithin*s.effort) {
			return m
		}
	}
	return nil
}

// climbEach climbs from the highest points of each family, as many as the effort, that lie above a floor and lead somewhere new.
func (s *search) climbEach(ctx context.Context, families []family, floor float64) error {
	for _, points := range families {
		climbed := 0
		for _, start := range s.ranked(ctx, points, floor) {
			if climbed == s.effort || s.known(start.at) {
				continue
			}
			climbed++
			if err := s.climb(ctx, start.at); err != nil {
				return err
			}
		}
	}
	return ctx.Err()
}

// ranked returns the untried points that lie above a floor, highest first.
func (s *search) ranked(ctx context.Context, points family, floor float64) []maximum {
	var starts []maximum
	for _, at := range points {
		for i, p := range s.problem.Parameters {
			at[i] = min(max(at[i], p.Lower), p.Upper)
		}
		if s.known(at) || ctx.Err() != nil {
			continue
		}
		if logLik := s.logLik(at); logLik > floor {
			starts = append(starts, maximum{at: at, logLik: logLik})
		}
	}
	slices.SortStableFunc(starts, highestFirst)
	return starts
}

// errRejoined ends a climb that has come close to a known maximum.
var errRejoined = errors.New("the climb rejoined a known maximum")

func (s *search) climb(ctx context.Context, start point) error {
	climbing, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	problem := s.problem
	problem.LogLik = func(theta, gradient []float64) float64 {
		logLik := s.problem.LogLik(theta, gradient)
		if same := s.find(point(theta)); same != nil && logLik <= same.logLik {
			stop(errRejoined)
		}
		return logLik
	}
	result, err := mle.Maximize(problem, start[:], mle.Options{Context: climbing, Tolerance: roughTolerance, MaxIterations: roughIterations})
	s.tried = append(s.tried, start)
	if errors.Is(err, mle.ErrUndefined) || errors.Is(context.Cause(climbing), errRejoined) {
		return nil
	}
	if err == nil {
		s.record(point(result.Theta), result.LogLik)
	}
	return err
}

func (s *search) known(at point) bool {
	return slices.ContainsFunc(s.tried, at.near) || s.find(at) != nil
}

// find returns the maximum near a point, or nil.
func (s *search) find(at point) *maximum {
	for i := range s.maxima {
		if s.maxima[i].at.near(at) {
			return &s.maxima[i]
		}
	}
	return nil
}

func (s *search) record(at point, logLik float64) {
	switch same := s.find(at); {
	case same == nil:
		s.maxima = append(s.maxima, maximum{at: at, logLik: logLik})
	case logLik > same.logLik:
		same.at, same.logLik = at, logLik
	}
	slices.SortStableFunc(s.maxima, highestFirst)
}

func highestFirst(a, b maximum) int { return cmp.Compare(b.logLik, a.logLik) }

func (p point) near(q point) bool {
	return p.sameShape(q) && math.Abs(p[centre]-q[centre]) <= 0.4*p[spread]
}

// sameShape reports whether two points differ much only in their centres.
func (p point) sameShape(q point) bool {
	return math.Abs(p[spread]-q[spread]) <= 0.1*p[spread] &&
		math.Abs(p[fastest]-q[fastest]) <= 0.4 &&
		math.Abs(p[spacing]-q[spacing]) <= 0.02+p[spacing]/16
}
