package msaci

import (
	"fmt"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/mle"
	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
)

// Bounds of the search.
const (
	maxBeta            = 0.9999
	minShape, maxShape = 0.02, 50
	maxIntercept       = 30
	maxSlope           = 8 // log odds for each standard deviation of a covariate
)

// sample is data arranged for one model.
//
// The search works on a vector, theta, in other coordinates than the paper's. In place of w it holds
// the level a (w + mean ln x) + eta' mean Z, which makes l_i linear in level, a and eta. Transition
// probabilities are logits. All covariates are standardised, so that no step, tolerance or bound
// depends on their origin or unit.
type sample struct {
	layout
	data Data
	n    int
	// features multiply the level, a and the etas: 1, then ln x less its mean, then each Z standardised.
	features [][]float64
	means    []float64 // taken from each feature
	spreads  []float64 // the standard deviation of each Z
	measured []float64 // the durations as the clock rounded them, for finding ties
	sumLogX  float64
	age      []int // earlier durations in the same series

	// Transitions with equal covariates share a class. Class 0 is the start of a series.
	class         []int
	design        [][]float64 // of each class: 1 and the standardised covariates
	centre, scale []float64   // of each transition covariate
	parameters    []mle.Parameter
}

func newSample(m Model, d Data) (*sample, error) {
	if err := m.check(d); err != nil {
		return nil, err
	}
	if err := stats.CheckPositive(d.Durations); err != nil {
		return nil, err
	}
	s := &sample{layout: newLayout(m, d), data: d, n: len(d.Durations), age: ages(d), measured: d.Durations}
	logX := make([]float64, s.n)
	vecmath.Log(logX, d.Durations)
	s.sumLogX = vecmath.Sum(logX)
	s.addFeature(slices.Repeat([]float64{1}, s.n), 0, 1)
	s.addFeature(logX, vecmath.Mean(logX), 1)
	for _, c := range d.Intensity {
		mean, spread := c.standard()
		s.addFeature(c.Values, mean, spread)
		s.spreads = append(s.spreads, spread)
	}
	s.classify(d.Transition)
	for j := range s.terms {
		s.parameters = append(s.parameters, s.bounds(j))
	}
	return s, nil
}

// newFitSample also refuses data from which the model cannot be estimated.
func newFitSample(m Model, d Data) (*sample, error) {
	if err := m.check(d); err != nil {
		return nil, err
	}
	y := newLayout(m, d)
	if err := stats.CheckDurations(d.Durations, len(y.shown())); err != nil {
		return nil, err
	}
	for _, c := range slices.Concat(d.Intensity, d.Transition) {
		if c.constant() {
			return nil, constantError(c.Name)
		}
	}
	return newSample(m, d)
}

func (c Covariate) constant() bool { return fit.Constant(c.Values) }

// standard returns the origin and the unit that standardise a covariate.
func (c Covariate) standard() (mean, spread float64) {
	if c.constant() {
		return c.Values[0], 1
	}
	moments := stats.Describe(c.Values)
	return moments.Mean, moments.SD
}

func (s *sample) addFeature(values []float64, mean, spread float64) {
	feature := make([]float64, s.n)
	vecmath.Shift(feature, values, -mean)
	vecmath.Scale(feature, feature, 1/spread)
	s.features = append(s.features, feature)
	s.means = append(s.means, mean)
}

// constantError names a covariate that does not vary.
type constantError string

func (e constantError) Error() string {
	return fmt.Sprintf("covariate %s is constant, so its effect cannot be estimated", string(e))
}

func ages(d Data) []int {
	age := make([]int, len(d.Durations))
	for i := 1; i < len(age); i++ {
		if d.Restarts == nil || !d.Restarts[i] {
			age[i] = age[i-1] + 1
		}
	}
	return age
}

func (s *sample) classify(covariates []Covariate) {
	for _, c := range covariates {
		mean, spread := c.standard()
		s.centre = append(s.centre, mean)
		s.scale = append(s.scale, spread)
	}
	s.class, s.design = make([]int, s.n), [][]float64{nil}
	classes := map[[1 + maxCovariates]float64]int{}
	for i, age := range s.age {
		if age == 0 {
			continue
		}
		key := [1 + maxCovariates]float64{1}
		for j, c := range covariates {
			key[1+j] = (c.Values[i-1] - s.centre[j]) / s.scale[j]
		}
		if classes[key] == 0 {
			classes[key] = len(s.design)
			s.design = append(s.design, slices.Clone(key[:s.logit]))
		}
		s.class[i] = classes[key]
	}
}

func (s *sample) bounds(j int) mle.Parameter {
	p := mle.Free(s.terms[j].Name)
	switch s.terms[j].Symbol {
	case "alpha":
		p.MaxStep = 0.3
		if s.Q == 1 {
			p.Lower = s.MinAlpha
		}
	case "beta":
		p.MaxStep = 0.3
		if s.P == 1 {
			p.Lower, p.Upper = s.MinBeta, maxBeta
		}
	case "a":
		p.Lower, p.Upper, p.Fixed = minShape, maxShape, s.held(j)
	case "kappa":
		p.Lower, p.Upper, p.MaxStep = -20, 20, 2
	case "p", "c":
		p.Lower, p.Upper, p.MaxStep = -maxIntercept, maxIntercept, 4
	case "gamma":
		p.Lower, p.Upper, p.MaxStep = -maxSlope, maxSlope, 4
	}
	return p
}

// linear is l_i less Phi_i for a regime's block, under the exponential and Weibull baselines.
func (s *sample) linear(block []float64, i int) float64 {
	sum := 0.0
	for f, feature := range s.features {
		sum += block[s.level+f] * feature[i]
	}
	return sum
}

// setBases sets base[m*n+i] to linear of each regime and duration, and returns it.
func (s *sample) setBases(base, theta []float64) []float64 {
	if base == nil {
		base = make([]float64, s.Regimes*s.n)
	}
	clear(base)
	for m := range s.Regimes {
		own := base[m*s.n:][:s.n]
		for f, feature := range s.features {
			vecmath.AddScaled(own, own, feature, s.regime(theta, m)[s.level+f])
		}
	}
	return base
}

// logShapes returns ln a of each regime, the part of ln lambda_i - l_i that depends on it (A.2).
func (y *layout) logShapes(theta []float64) (logs byRegime) {
	for m := range y.Regimes {
		logs[m] = math.Log(y.regime(theta, m)[y.shape])
	}
	return logs
}

// memory holds the latest values of Phi and eps, the newest first.
type memory struct{ phi, eps [maxLags]float64 }

// next is Phi of (3.3) under a regime's block.
func (h *memory) next(y *layout, block []float64) float64 {
	phi := 0.0
	for j, alpha := range block[:y.Q] {
		phi += alpha * h.eps[j]
	}
	for j, beta := range block[y.beta:y.level] {
		phi += beta * h.phi[j]
	}
	return phi
}

// push records a duration whose integrated intensity has the logarithm l.
func (h *memory) push(y *layout, phi, l float64) {
	for j := max(y.P, y.Q) - 1; j > 0; j-- {
		h.phi[j], h.eps[j] = h.phi[j-1], h.eps[j-1]
	}
	h.phi[0], h.eps[0] = phi, -euler-l
}
