package msacd

import (
	"context"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/mle"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// expectation is the expected complete log-likelihood, equation (15), of a model that is not coupled.
// The smoothed probabilities are the tracks' weights.
type expectation struct {
	*filter
	moves [MaxRegimes]vector // moves[i][j] is the expected number of steps from i to j
}

// expect is the E-step. It returns the log-likelihood at theta too.
func (f *filter) expect(theta []float64) (expectation, float64) {
	e := expectation{filter: f}
	f.unpack(f.regimes, theta)
	logLik := f.run()
	if math.IsNaN(logLik) {
		return e, logLik
	}
	f.smooth()
	f.transitionDerivatives()
	for i, r := range f.regimes {
		for j, p := range r.Next {
			e.moves[i][j] = p * f.by[i].Next[j]
		}
	}
	return e, logLik
}

// value includes the term of the ergodic start, which equation (17) leaves out: without it
// an iteration could lower the likelihood.
func (e *expectation) value(theta, gradient []float64) float64 {
	e.unpack(e.regimes, theta)
	if !e.prepare() {
		return math.NaN()
	}
	e.densities()
	e.stateDerivatives()
	e.regimeDerivatives()
	total := 0.0
	var byErgodic vector
	for i, r := range e.regimes {
		t := &e.tracks[i]
		total += vecmath.Dot(t.weight, t.terms.Log) + t.weight[0]*math.Log(e.chain.ergodic[i])
		byErgodic[i] = t.weight[0] / e.chain.ergodic[i]
		for j, p := range r.Next {
			total += e.moves[i][j] * math.Log(p)
			e.by[i].Next[j] = e.moves[i][j] / p
		}
	}
	e.chain.addErgodicGradient(e.by, byErgodic)
	e.pullBack(gradient, theta, e.by)
	return total
}

// em iterates from start until an iteration gains less than tolerance. It returns where it ended, and the
// log-likelihood before each iteration. An M-step takes a few quasi-Newton steps on equation (15).
func (f *filter) em(ctx context.Context, box []mle.Parameter, start []float64, tolerance float64, iterations int) (theta, path []float64, err error) {
	theta = slices.Clone(start)
	for i, parameter := range box {
		theta[i] = min(max(theta[i], parameter.Lower), parameter.Upper)
	}
	for i := range iterations {
		e, logLik := f.expect(theta)
		if math.IsNaN(logLik) {
			return nil, nil, mle.ErrUndefined
		}
		if path = append(path, logLik); i > 0 && logLik-path[i-1] < tolerance {
			break
		}
		r, err := mle.Maximize(mle.Problem{Parameters: box, LogLik: e.value, Information: f.completeInformation},
			theta, mle.Options{Context: ctx, MaxIterations: 2, Tolerance: tolerance / 10})
		if err != nil {
			return nil, nil, err
		}
		theta = r.Theta
	}
	return theta, path, nil
}

// completeInformation approximates the curvature of equation (15) by the weighted outer products of each
// regime's scores. It overstates that of the likelihood, so the steps that it gives are as safe as EM's.
func (f *filter) completeInformation(theta, info []float64) {
	clear(info)
	k := len(theta)
	for j := range f.tracks {
		t := &f.tracks[j]
		scores, at := f.regimeScores(j, theta)
		for a := range scores {
			for b := range a + 1 {
				info[at[a]*k+at[b]] += vecmath.Dot3(scores[a], scores[b], t.weight)
				info[at[b]*k+at[a]] = info[at[a]*k+at[b]]
			}
		}
		visits := vecmath.Sum(t.weight)
		for to := range f.Regimes - 1 {
			i := f.shareAt(to, j)
			// The floor lets a share reach its bound, and leave it.
			info[i*k+i] += visits / max(theta[i]*(1-theta[i]), 0.01)
			visits *= 1 - theta[i]
		}
	}
}

// regimeScores returns the derivatives of regime j's log densities in its coordinates, and their places.
func (f *filter) regimeScores(j int, theta []float64) (scores [][]float64, at []int) {
	t, n, lags := &f.tracks[j], len(f.logX), f.lags()
	for len(f.scores) < f.meanSize+f.shapeSize {
		f.scores = append(f.scores, make([]float64, n))
	}
	for k, score := range f.scores[:f.meanSize] {
		clear(score[:lags])
		switch {
		case k == 0:
			vecmath.Fill(score[lags:], -1)
		case k <= f.P:
			vecmath.Scale(score[lags:], f.shock[lags-k:n-k], -1)
		default:
			vecmath.Scale(score[lags:], t.h[lags-k+f.P:n-k+f.P], -1)
		}
		autoregress(score, f.regimes[j].Beta, lags)
		vecmath.Mul(score, score, t.terms.Slope)
		if f.Linear {
			vecmath.Div(score, score, t.h)
		}
		at = append(at, f.meanAt(j)+k)
	}
	var columns [2][2]float64 // columns[b][a] is the derivative of shape b in coordinate a
	for b := range f.shapeSize {
		unit := [2]float64{}
		unit[b] = 1
		f.pullBackShapes(columns[b][:], theta[f.shapesAt(j):], unit[:])
	}
	for a, score := range f.scores[f.meanSize:] {
		clear(score)
		for b := range f.shapeSize {
			vecmath.AddScaled(score, score, t.terms.Shape[b], columns[b][a])
		}
		at = append(at, f.shapesAt(j)+a)
	}
	return f.scores, at
}
