package msacd

import (
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/mle"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// setErrors computes standard errors in the search's coordinates, and carries them over by the delta method.
// A coordinate on a bound is treated as known.
func (r *Result) setErrors(f *filter, box []mle.Parameter, best optimum) {
	k := len(box)
	box = mle.Interior(box, best.Result)
	for from := range f.distinct() {
		for to := 1; to < f.Regimes-1; to++ {
			if r.Regimes[from].Next[to]+sum(r.Regimes[from].Next[to+1:]) < 100*minShare {
				box[f.shareAt(to, from)].Fixed = true // a share of nothing
			}
		}
	}
	ordinary, robust := make([]float64, k*k), make([]float64, k*k)
	if !best.redundant {
		var err error
		if ordinary, err = mle.Covariance(mle.Problem{Parameters: box, LogLik: f.logLik}, best.Result); err == nil {
			robust = mle.Sandwich(ordinary, f.outerScores(box, best.Theta, mle.StandardErrors(ordinary)))
		}
	}
	r.SE, r.RobustSE, r.Notes = make([]float64, k), make([]float64, k), make([]string, k)
	for i, row := range r.jacobian(f.layout, best.Theta) {
		r.SE[i], r.RobustSE[i] = mle.DeltaError(ordinary, row), mle.DeltaError(robust, row)
		if box[f.coordinateOf(i)].Fixed {
			r.SE[i], r.RobustSE[i], r.Notes[i] = math.NaN(), math.NaN(), "on a bound"
		} else if math.IsNaN(r.SE[i]) {
			r.Notes[i] = mle.NoteUnidentified
		}
	}
}

// jacobian returns the derivatives of each reported value in the coordinates.
func (r *Result) jacobian(l layout, theta []float64) [][]float64 {
	const h = 1e-6
	rows := make([][]float64, len(theta))
	for c := range theta {
		at := func(step float64) []float64 {
			moved := slices.Clone(theta)
			moved[c] += step
			return l.flatten(l.rescaled(l.regimesAt(moved), r.sampleMean))
		}
		up, down := at(h), at(-h)
		for i := range rows {
			rows[i] = append(rows[i], (up[i]-down[i])/(2*h))
		}
	}
	return rows
}

// outerScores sums the outer products of the durations' scores. The backward pass gives only their total,
// so each comes from a central difference, over a small part of the coordinate's standard error.
func (f *filter) outerScores(box []mle.Parameter, theta, se []float64) []float64 {
	k := len(theta)
	scores, outer := make([][]float64, k), make([]float64, k*k)
	for a, parameter := range box {
		scores[a] = make([]float64, len(f.logX))
		if !parameter.Fixed {
			h := min(1e-4*se[a], 1e-5)
			up, down := min(theta[a]+h, parameter.Upper), max(theta[a]-h, parameter.Lower)
			moved := slices.Clone(theta)
			for _, side := range [2][2]float64{{up, 1}, {down, -1}} {
				moved[a] = side[0]
				f.unpack(f.regimes, moved)
				f.run()
				vecmath.AddScaled(scores[a], scores[a], f.logMixture, side[1]/(up-down))
			}
		}
		for b := range a + 1 {
			outer[a*k+b] = vecmath.Dot(scores[a], scores[b])
			outer[b*k+a] = outer[a*k+b]
		}
	}
	return outer
}
