package msaci

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tickpaper/tickpaper/internal/numeric/mle"
)

// A table of moves has one entry for each class, origin and destination, at
// [(class*Regimes+from)*Regimes+to]. It holds counts or log probabilities.
func (s *sample) newMoves() []float64 { return make([]float64, len(s.design)*s.Regimes*s.Regimes) }

// movesFrom returns the entries of one class and origin.
func (s *sample) movesFrom(moves []float64, class, from int) []float64 {
	return moves[(class*s.Regimes+from)*s.Regimes:][:s.Regimes]
}

// logProbabilities sets logP, one value a destination, from a row's logits (3.7).
func (y *layout) logProbabilities(logP, row, design []float64, from int) {
	clear(logP)
	for j := range y.Regimes - 1 {
		logP[y.destination(from, j)] = floats.Dot(row[j*y.logit:][:y.logit], design)
	}
	floats.AddConst(-floats.LogSumExp(logP), logP)
}

// logMoves returns the table of log transition probabilities.
func (s *sample) logMoves(theta []float64) []float64 {
	logP := s.newMoves()
	for from := range s.Regimes {
		floats.AddConst(-math.Log(float64(s.Regimes)), s.movesFrom(logP, 0, from))
		for class := 1; class < len(s.design); class++ {
			s.logProbabilities(s.movesFrom(logP, class, from), s.row(theta, from), s.design[class], from)
		}
	}
	return logP
}

// tally adds weight to counts for each move of a path.
func (s *sample) tally(counts []float64, path []uint8, weight float64) {
	regimes, from := s.Regimes, 0
	for i, class := range s.class[:len(path)] {
		to := int(path[i])
		counts[(class*regimes+from)*regimes+to] += weight
		from = to
	}
}

// occupancy returns how many durations each regime holds.
func (s *sample) occupancy(counts []float64) []float64 {
	held := make([]float64, s.Regimes)
	for j, count := range counts {
		held[j%s.Regimes] += count
	}
	return held
}

// rowLogLik is the part of (3.13) that leaves one regime. It sets the gradient, and minus the
// Hessian unless info is nil.
func (s *sample) rowLogLik(counts []float64, from int, row, gradient, info []float64) float64 {
	clear(gradient)
	clear(info)
	var buffer [maxRegimes]float64
	p, logLik, k := buffer[:s.Regimes], 0.0, len(row)
	for class := 1; class < len(s.design); class++ {
		seen, design := s.movesFrom(counts, class, from), s.design[class]
		total := floats.Sum(seen)
		if total == 0 {
			continue
		}
		s.logProbabilities(p, row, design, from)
		for to := range p {
			logLik += seen[to] * p[to]
			p[to] = math.Exp(p[to])
		}
		for a := range k {
			to := s.destination(from, a/s.logit)
			gradient[a] += (seen[to] - total*p[to]) * design[a%s.logit]
			for b := 0; b < k && info != nil; b++ {
				other := s.destination(from, b/s.logit)
				covariance := -p[to] * p[other]
				if other == to {
					covariance += p[to]
				}
				info[a*k+b] += total * covariance * design[a%s.logit] * design[b%s.logit]
			}
		}
	}
	return logLik
}

// rowParameters returns the bounds of one row's logits.
func (s *sample) rowParameters(from int) []mle.Parameter {
	return s.parameters[s.size+from*s.rowSize():][:s.rowSize()]
}

// fitMoves maximises (3.13) for weighted counts, in place.
func (s *sample) fitMoves(theta, counts []float64) error {
	spare := make([]float64, s.rowSize())
	for from := 0; from < s.Regimes && s.Regimes > 1; from++ {
		result, err := mle.Maximize(mle.Problem{
			Parameters:  s.rowParameters(from),
			LogLik:      func(row, gradient []float64) float64 { return s.rowLogLik(counts, from, row, gradient, nil) },
			Information: func(row, info []float64) { s.rowLogLik(counts, from, row, spare, info) },
			Exact:       true,
		}, s.row(theta, from), mle.Options{Tolerance: 1e-8})
		if err != nil {
			return err
		}
		copy(s.row(theta, from), result.Theta)
	}
	return nil
}

// separationError is the complete-data standard error, in log odds for each standard deviation,
// above which a logit's maximum is taken to lie at infinity.
const separationError = 3

// separated marks the logits of the rows that have no finite maximum: some move is never made,
// or a covariate predicts it perfectly.
func (s *sample) separated(theta, counts []float64) []bool {
	flags, k := make([]bool, len(theta)), s.rowSize()
	gradient, info := make([]float64, k), make([]float64, k*k)
	for from := range s.Regimes {
		row, parameters := s.row(theta, from), s.rowParameters(from)
		s.rowLogLik(counts, from, row, gradient, info)
		covariance, err := mle.Invert(info, parameters)
		flat := err != nil
		for a, p := range parameters {
			flat = flat || onBound(p, row[a]) || covariance[a*(k+1)] > separationError*separationError
		}
		for a := range k {
			flags[s.size+from*k+a] = flat
		}
	}
	return flags
}
