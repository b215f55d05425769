package msaci

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/tickpaper/tickpaper/internal/numeric/mle"
)

// Notes on estimates that have no standard error.
const (
	noteBound        = "on a bound"
	noteSeparated    = "separated: the logit has no finite maximum"
	noteUnidentified = "not identified; the other standard errors take it as known"
)

// louis returns the estimates with their standard errors. By Louis's identity the mean information
// of a survey's paths, less the variance of their scores, is the observed information.
func (a *saem) louis(v *survey) []Estimate {
	drawn, k := v.scores.Dims()
	complete := a.completeInformation(a.theta, v.blocks, v.counts)
	var missing mat.SymDense
	stat.CovarianceMatrix(&missing, v.scores, nil)
	observed := slices.Clone(complete)
	for j := range observed {
		observed[j] -= missing.At(j/k, j%k)
	}
	covariance, notes := a.covariance(a.theta, a.counts, complete, observed, 1/math.Sqrt(float64(drawn)))
	return a.estimates(a.theta, covariance, notes)
}

// addMoveScores adds the gradient of (3.13) to score, given the table of probabilities.
func (s *sample) addMoveScores(score, counts, p []float64) {
	for class := 1; class < len(s.design); class++ {
		for from := range s.Regimes {
			seen, row := s.movesFrom(counts, class, from), s.row(score, from)
			total := floats.Sum(seen)
			for j := 0; j < s.Regimes-1 && total > 0; j++ {
				to := s.destination(from, j)
				addScaled(row[j*s.logit:][:s.logit], s.design[class], seen[to]-total*s.movesFrom(p, class, from)[to])
			}
		}
	}
}

// completeInformation joins the information of the regimes' blocks with that of the transitions.
func (s *sample) completeInformation(theta, blocks, counts []float64) []float64 {
	k, size := len(theta), s.rowSize()
	info := make([]float64, k*k)
	place := func(at, n int, part []float64) {
		for j := range n {
			copy(info[(at+j)*k+at:], part[j*n:][:n])
		}
	}
	place(0, s.size, blocks)
	gradient, part := make([]float64, size), make([]float64, size*size)
	for from := range s.Regimes {
		s.rowLogLik(counts, from, s.row(theta, from), gradient, part)
		place(s.size+from*size, size, part)
	}
	return info
}

// covariance inverts the observed information. Parameters on a bound, separated logits, and as few
// others as leave the matrix positive definite are treated as known, and get a note. A direction that
// keeps less than the share noise of its complete-data information is lost in simulation error, and has none.
func (s *sample) covariance(theta, counts, complete, observed []float64, noise float64) (covariance []float64, notes []string) {
	resolved := floats.AddScaledTo(make([]float64, len(observed)), observed, -noise, complete)
	parameters, notes := slices.Clone(s.parameters), make([]string, len(theta))
	for j, separated := range s.separated(theta, counts) {
		switch {
		case separated:
			notes[j] = noteSeparated
		case onBound(parameters[j], theta[j]):
			notes[j] = noteBound
		}
		parameters[j].Fixed = parameters[j].Fixed || notes[j] != ""
	}
	for {
		covariance, err := mle.Invert(observed, parameters)
		if _, weak := mle.Invert(resolved, parameters); err == nil && weak == nil {
			return covariance, notes
		}
		j := weakest(parameters, complete, resolved)
		parameters[j].Fixed, notes[j] = true, noteUnidentified
	}
}

// weakest returns the free parameter that weighs most in the direction of least observed
// information, measured in complete-data standard errors.
func weakest(parameters []mle.Parameter, complete, observed []float64) int {
	k := len(parameters)
	var free []int
	for j, p := range parameters {
		if !p.Fixed {
			if !(complete[j*(k+1)] > 0) || !finite(observed[j*(k+1)]) {
				return j
			}
			free = append(free, j)
		}
	}
	scaled := mat.NewSymDense(len(free), nil)
	for a, i := range free {
		for b, j := range free {
			scaled.SetSym(a, b, observed[i*k+j]/math.Sqrt(complete[i*(k+1)]*complete[j*(k+1)]))
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(scaled, true) {
		return free[0]
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	loadings := mat.Col(nil, 0, &vectors)
	floats.Mul(loadings, loadings)
	return free[floats.MaxIdx(loadings)]
}
