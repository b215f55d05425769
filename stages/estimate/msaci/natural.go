package msaci

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tickpaper/tickpaper/internal/text/suggest"
)

// natural turns theta into the paper's parameters, in the order of terms.
func (s *sample) natural(theta []float64) []float64 {
	values := slices.Clone(theta)
	for m := range s.Regimes {
		block := s.regime(values, m)
		floats.Div(block[s.eta:s.kappa], s.spreads)
		block[s.intercept()] -= floats.Dot(block[s.eta:s.kappa], s.means[2:])
		block[s.level] = block[s.level]/block[s.shape] - s.means[1]

		row := s.row(values, m)
		if s.logit == 1 {
			total := floats.LogSumExp(append([]float64{0}, row...))
			for j := range row {
				row[j] = math.Exp(row[j] - total)
			}
			continue
		}
		for logit := range slices.Chunk(row, s.logit) {
			floats.Div(logit[1:], s.scale)
			logit[0] -= floats.Dot(logit[1:], s.centre)
		}
	}
	return values
}

// gauge returns what the criterion (3.19) watches: the paper's parameters, but with covariates
// standardised, so that their origin and units do not decide when a fit ends.
func (s *sample) gauge(theta []float64) []float64 {
	values := s.natural(theta)
	for m := range s.Regimes {
		block := s.regime(values, m)
		block[s.level] += floats.Dot(block[s.eta:s.kappa], s.means[2:]) / block[s.shape]
		floats.Mul(block[s.eta:s.kappa], s.spreads)
	}
	if s.logit > 1 {
		copy(values[s.size:], theta[s.size:])
	}
	return values
}

// working is the inverse of natural.
func (s *sample) working(values []float64) []float64 {
	theta := s.withLogits(values)
	for m := range s.Regimes {
		block := s.regime(theta, m)
		block[s.level] = block[s.shape] * (block[s.level] + s.means[1])
		block[s.intercept()] += floats.Dot(block[s.eta:s.kappa], s.means[2:])
		floats.Mul(block[s.eta:s.kappa], s.spreads)
		for logit := range slices.Chunk(s.row(theta, m), s.logit) {
			logit[0] += floats.Dot(logit[1:], s.centre)
			floats.Mul(logit[1:], s.scale)
		}
	}
	return theta
}

// intercept is the place in a block that absorbs the covariates' means.
func (y *layout) intercept() int {
	if y.Baseline == Burr {
		return y.kappa
	}
	return y.level
}

// withLogits copies the paper's parameters, with constant probabilities turned into logits.
func (y *layout) withLogits(values []float64) []float64 {
	values = slices.Clone(values)
	for m := 0; m < y.Regimes && y.logit == 1; m++ {
		row := y.row(values, m)
		rest := 1 - floats.Sum(row)
		for j := range row {
			row[j] = math.Log(row[j] / rest)
		}
	}
	return values
}

// read orders named parameters. Every w is needed. Others default to a = 1, equal transition
// probabilities, the given beta at the first lag, and zero.
func (y *layout) read(named map[string]float64, beta float64) ([]float64, error) {
	var names []string
	values := make([]float64, len(y.terms))
	for j, term := range y.terms {
		value, given := named[term.Name]
		names = append(names, term.Name)
		switch {
		case given:
		case term.Symbol == "w":
			return nil, fmt.Errorf("%s is missing", term.Name)
		case term.Symbol == "a":
			value = 1
		case term.Symbol == "p":
			value = 1 / float64(y.Regimes)
		case term.Symbol == "beta" && j%y.block == y.beta:
			value = beta
		}
		switch {
		case !finite(value):
			return nil, fmt.Errorf("%s is not a finite number", term.Name)
		case y.held(j) && value != 1:
			return nil, fmt.Errorf("%s is %g, but the exponential baseline holds it at 1", term.Name, value)
		case (term.Symbol == "a" || term.Symbol == "p") && value <= 0:
			return nil, fmt.Errorf("%s is %g, but must be positive", term.Name, value)
		}
		values[j] = value
	}
	for _, name := range slices.Sorted(maps.Keys(named)) {
		if !slices.Contains(names, name) {
			return nil, fmt.Errorf("the model has no parameter %q; %s", name, suggest.Hint(name, names))
		}
	}
	for m := 0; m < y.Regimes && y.logit == 1; m++ {
		if floats.Sum(y.row(values, m)) >= 1 {
			return nil, fmt.Errorf("the transition probabilities given for regime %d, from %s on, must sum to less than 1", m+1, y.terms[y.size+m*y.rowSize()].Name)
		}
	}
	return values, nil
}

// startAt turns named starting values into a theta within the bounds.
func (s *sample) startAt(named map[string]float64) ([]float64, error) {
	values, err := s.read(named, 0.5)
	if err != nil {
		return nil, fmt.Errorf("start: %w", err)
	}
	theta := s.working(values)
	s.confine(theta)
	if !s.searchable(theta) {
		return nil, errors.New("start: the polynomial with the coefficients beta - alpha must have its roots outside the unit circle")
	}
	return theta, nil
}

// shown lists the estimated parameters as the paper's tables do: by symbol, then by regime.
func (y *layout) shown() []int {
	var order []int
	for _, symbol := range []string{"alpha", "beta", "w", "a", "kappa", "eta", "p", "c", "gamma"} {
		for j, term := range y.terms {
			if term.Symbol == symbol && !y.held(j) {
				order = append(order, j)
			}
		}
	}
	return order
}
