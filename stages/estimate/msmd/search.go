package msmd

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/mle"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// The likelihood has many local maxima, of two kinds. A slow component that never changes
// in the sample trades off against lambda, so the centre can move by twice the spread.
// And the data's time scales can be shared out among the components in several ways.
//
// The search climbs from the best points of a grid, and then from the neighbours
// of the highest maxima, until none leads higher.
type search struct {
	*filter
	problem mle.Problem
	options mle.Options
	effort  int
	maxima  []maximum // highest first
	tried   []point
}

type maximum struct {
	mle.Result
	explored bool
}

type candidate struct {
	at     point
	logLik float64
}

const (
	// roughTolerance ends a climb near enough to its maximum to rank it.
	roughTolerance  = 2e-3
	roughIterations = 40

	// The rest are multiplied by the effort.
	exploredCount  = 2  // how many of the highest maxima have their neighbours tried
	exploredWithin = 3  // if they are this close to the highest, in log-likelihood
	climbedWithin  = 30 // how far below a maximum a neighbour may be, to be climbed from
	roundLimit     = 10 // how many maxima are explored in all
)

func (f *filter) maximize(ctx context.Context, effort int) (mle.Result, error) {
	s := search{filter: f, problem: f.problem(), effort: effort,
		options: mle.Options{Context: ctx, Tolerance: roughTolerance, MaxIterations: roughIterations}}
	s.problem.Information = f.outerScores()
	if err := s.climbEach(s.grid(), math.Inf(-1)); err != nil {
		return mle.Result{}, err
	}
	if len(s.maxima) == 0 {
		return mle.Result{}, mle.ErrUndefined
	}
	for range roundLimit * effort {
		next := s.unexplored()
		if next == nil {
			break
		}
		next.explored = true
		if err := s.climbEach(s.neighbours(point(next.Theta)), next.LogLik-float64(climbedWithin*effort)); err != nil {
			return mle.Result{}, err
		}
	}
	var starts [][]float64
	for _, m := range s.maxima[:min(3, len(s.maxima))] {
		if m.LogLik > s.maxima[0].LogLik-0.1 {
			starts = append(starts, m.Theta)
		}
	}
	return mle.Best(f.problem(), starts, mle.Options{Context: ctx})
}

// unexplored returns the highest of the leading maxima whose neighbours have not been tried.
func (s *search) unexplored() *maximum {
	for i := range min(exploredCount*s.effort, len(s.maxima)) {
		if m := &s.maxima[i]; !m.explored && m.LogLik > s.maxima[0].LogLik-float64(exploredWithin*s.effort) {
			return m
		}
	}
	return nil
}

// grid returns families of points that match the mean log duration: for low to high gamma, and low and high b.
func (s *search) grid() (families [][]point) {
	logs := make([]float64, len(s.durations))
	vecmath.Log(logs, s.durations)
	const eulerGamma = 0.5772156649015329 // minus the mean of a log exponential
	mean := -vecmath.Mean(logs) - eulerGamma
	ratios := [][]float64{{1.5, 2.5, 5}, {10, 25}}
	if s.kbar == 1 {
		ratios = [][]float64{{1}}
	}
	for _, gamma := range []float64{0.02, 0.2, 0.95} {
		for _, group := range ratios {
			var family []point
			for _, b := range group {
				at := Model{Kbar: s.kbar, M0: 1, Lambda: 1, Gamma: gamma, B: b}.point()
				for _, width := range []float64{0.15, 0.25, 0.4, 0.7} {
					at[spread], at[centre] = width, mean
					family = append(family, at.shifted(float64(s.stuck(at)%2))...)
				}
			}
			families = append(families, family)
		}
	}
	return families
}

// shifted returns copies of a point whose centre has moved by multiples of the spread.
func (p point) shifted(multiples ...float64) (copies []point) {
	for _, multiple := range multiples {
		moved := p
		moved[centre] = math.FMA(multiple, p[spread], p[centre])
		copies = append(copies, moved)
	}
	return copies
}

// stuck counts the components that are unlikely to change within the sample.
func (s *search) stuck(at point) (count int) {
	for count < s.kbar && at.hazard(count, s.kbar)*float64(len(s.durations)) < 2 {
		count++
	}
	return count
}

// neighbours returns families of points from which other maxima may be reached.
func (s *search) neighbours(at point) [][]point {
	families := [][]point{at.shifted(-2), at.shifted(2)}
	if s.kbar == 1 {
		return families
	}
	for _, more := range []float64{-1, 1} {
		// Add a faster component, or drop the fastest.
		moved := at
		moved[fastest] = math.FMA(more, at[spacing], at[fastest])
		families = append(families, moved.shifted(-1, 1))
	}
	active := float64(max(s.kbar-s.stuck(at), 2))
	for _, more := range []float64{-2, -1, 1} {
		// Cover the same time scales and variance with more components, or fewer.
		if moved := at; active+more > 0 {
			moved[spacing] *= active / (active + more)
			moved[spread] *= math.Sqrt(active / (active + more))
			families = append(families, moved.shifted(-2, -1, 0, 1, 2))
		}
	}
	return append(families, at.shifted(-1, 1))
}

func (s *search) climbEach(families [][]point, floor float64) error {
	for _, family := range families {
		if err := s.climbBest(family, s.effort, floor); err != nil {
			return err
		}
	}
	return nil
}

// climbBest climbs from at most count points: the highest that lie above a floor and lead somewhere new.
func (s *search) climbBest(points []point, count int, floor float64) error {
	var candidates []candidate
	for _, at := range points {
		if err := s.options.Context.Err(); err != nil {
			return err
		}
		for i, p := range s.problem.Parameters {
			at[i] = min(max(at[i], p.Lower), p.Upper)
		}
		if s.known(at) {
			continue
		}
		if logLik := s.logLik(at); logLik > floor {
			candidates = append(candidates, candidate{at, logLik})
		}
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.logLik, a.logLik) })
	for _, c := range candidates {
		if count == 0 || s.known(c.at) {
			continue
		}
		count--
		result, err := mle.Maximize(s.problem, c.at[:], s.options)
		if errors.Is(err, mle.ErrUndefined) {
			continue
		} else if err != nil {
			return err
		}
		s.record(result)
		s.tried = append(s.tried, c.at, point(result.Theta))
	}
	return nil
}

func (s *search) known(at point) bool {
	return slices.ContainsFunc(s.tried, at.near)
}

func (p point) near(q point) bool {
	return math.Abs(p[spread]-q[spread]) <= 0.1*p[spread] && math.Abs(p[centre]-q[centre]) <= 0.4*p[spread] &&
		math.Abs(p[fastest]-q[fastest]) <= 0.4 && math.Abs(p[spacing]-q[spacing]) <= 0.02+p[spacing]/16
}

func (s *search) record(r mle.Result) {
	same := slices.IndexFunc(s.maxima, func(m maximum) bool { return point(m.Theta).near(point(r.Theta)) })
	switch {
	case same < 0:
		s.maxima = append(s.maxima, maximum{Result: r})
	case r.LogLik > s.maxima[same].LogLik:
		s.maxima[same].Result = r
	}
	slices.SortStableFunc(s.maxima, func(a, b maximum) int { return cmp.Compare(b.LogLik, a.LogLik) })
}
