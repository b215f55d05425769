package msacd

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/mle"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

const (
	// finalists is how many of the starts are climbed to the top.
	finalists = 2
	// margin is the least difference in log-likelihood that counts.
	margin = 1e-3
)

// optimum is the best point found for one number of regimes.
type optimum struct {
	mle.Result
	collapsed   []int // regimes that have narrowed onto a few values
	passedSpike bool  // a higher point was rejected because a regime had collapsed
	redundant   bool  // nothing beat the model with a regime fewer
}

// search fits one regime, then adds one at a time, so that more regimes never fit worse.
func search(ctx context.Context, m Model, x []float64, o Options) (*filter, optimum, error) {
	var f *filter
	ties := tiedRows(o.Unadjusted)
	best := optimum{Result: mle.Result{LogLik: math.Inf(-1)}}
	for regimes := 1; regimes <= m.Regimes; regimes++ {
		level := m
		level.Regimes = regimes
		var fewer []Regime
		if f != nil {
			fewer = f.regimesAt(best.Theta)
		}
		f = newFilter(level, x)
		var err error
		if best, err = (climber{f, ctx, o, f.box(o), ties}).best(fewer, best.LogLik); err != nil {
			return nil, best, err
		}
	}
	return f, best, nil
}

type climber struct {
	*filter
	ctx context.Context
	Options
	bounds []mle.Parameter
	ties   [][]int
}

func (c climber) problem() mle.Problem { return mle.Problem{Parameters: c.bounds, LogLik: c.logLik} }

// best climbs a little from every start, and to the top from the most promising. It takes the highest
// top among those with the fewest collapsed regimes that beat floor, the likelihood of the fewer regimes.
func (c climber) best(fewer []Regime, floor float64) (best optimum, err error) {
	scouts, err := c.scouts(fewer)
	if err != nil {
		return best, err
	}
	tops, err := c.tops(scouts, floor)
	if err != nil {
		return best, err
	}
	final := mle.Options{Context: c.ctx, Tolerance: 1e-8}
	switch {
	case len(tops) > 0:
		best = tops[0]
	case fewer == nil:
		return best, mle.ErrUndefined
	default:
		best.Theta, best.redundant = c.pack(duplicate(fewer, 0, 0.5, 0)), true
		final.Tolerance = math.Inf(1)
	}
	if best.Result, err = mle.Maximize(c.problem(), c.ordered(best.Theta), final); err != nil {
		return best, err
	}
	best.collapsed = c.collapsed(best.Theta)
	for _, r := range slices.Concat(scouts, tops) {
		best.passedSpike = best.passedSpike || r.LogLik > best.LogLik+margin && len(r.collapsed) > 0
	}
	return best, nil
}

// scouts climbs part of the way from each start at which the likelihood is defined.
func (c climber) scouts(fewer []Regime) (scouts []optimum, err error) {
	var starts [][]float64
	if fewer == nil {
		starts = c.singleStarts()
	} else {
		starts = c.splitStarts(fewer, c.Starts)
	}
	for _, start := range starts {
		r, err := c.scout(start)
		if err == nil {
			scouts = append(scouts, optimum{Result: r, collapsed: c.collapsed(r.Theta)})
		} else if !errors.Is(err, mle.ErrUndefined) {
			return nil, err
		}
	}
	slices.SortStableFunc(scouts, compare)
	return scouts, nil
}

// compare puts fewer collapsed regimes first, then the higher likelihood.
func compare(a, b optimum) int {
	return cmp.Or(cmp.Compare(len(a.collapsed), len(b.collapsed)), cmp.Compare(b.LogLik, a.LogLik))
}

// tops finishes the scouts in order until enough have held up, and returns those above floor, the best first.
func (c climber) tops(scouts []optimum, floor float64) (tops []optimum, err error) {
	held := 0
	for i, scout := range scouts {
		spikes := len(scout.collapsed)
		if len(tops) > 0 && (held >= finalists || spikes > len(tops[0].collapsed)) {
			break
		}
		if i > 0 && math.Abs(scout.LogLik-scouts[i-1].LogLik) < 10*margin {
			continue // the same hill
		}
		r, err := mle.Maximize(c.problem(), scout.Theta, mle.Options{Context: c.ctx, Tolerance: 1e-4, MaxIterations: 300})
		if err != nil {
			return nil, err
		}
		if r.LogLik < floor+margin {
			continue
		}
		top := optimum{Result: r, collapsed: c.collapsed(r.Theta)}
		if len(top.collapsed) <= spikes {
			held++
		}
		tops = append(tops, top)
		slices.SortStableFunc(tops, compare)
	}
	return tops, nil
}

// scout climbs part of the way.
func (c climber) scout(start []float64) (mle.Result, error) {
	if c.EM {
		theta, path, err := c.em(c.ctx, c.bounds, start, 1e-2, 200)
		if err != nil {
			return mle.Result{}, err
		}
		return mle.Result{Theta: theta, LogLik: path[len(path)-1]}, nil
	}
	problem := c.problem()
	if !c.coupled() {
		problem.Information = c.completeInformation
	}
	return mle.Maximize(problem, start, mle.Options{Context: c.ctx, Tolerance: 1e-3, MaxIterations: 60})
}

// ordered numbers the regimes by rising average state, and those that share a mean by rising first shape.
func (f *filter) ordered(theta []float64) []float64 {
	f.unpack(f.regimes, theta)
	f.run()
	order, level := make([]int, f.Regimes), make([]float64, f.Regimes)
	for j := range order {
		order[j], level[j] = j, vecmath.Mean(f.tracks[j].h)
	}
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Or(cmp.Compare(level[a], level[b]), slices.Compare(f.regimes[a].Shapes, f.regimes[b].Shapes))
	})
	sorted := clone(f.regimes)
	for j, old := range order {
		sorted[j] = f.regimes[old]
		sorted[j].Next = make([]float64, f.Regimes)
		for to, oldTo := range order {
			sorted[j].Next[to] = f.regimes[old].Next[oldTo]
		}
	}
	return f.pack(sorted)
}
