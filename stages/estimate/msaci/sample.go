package msaci

import (
	"fmt"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/mle"
	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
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
// probabilities are logits, and their covariates are standardised.
type sample struct {
	layout
	n int
	// features multiply the level, a and the etas: 1, then ln x and Z less their means.
	features [][]float64
	means    []float64 // taken from each feature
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
	s := &sample{layout: newLayout(m, d), n: len(d.Durations), age: ages(d)}
	for _, c := range slices.Concat(d.Intensity, d.Transition) {
		if s.n == 0 || slices.Min(c.Values) == slices.Max(c.Values) {
			return nil, constantError(c.Name)
		}
	}
	logX := make([]float64, s.n)
	vecmath.Log(logX, d.Durations)
	s.sumLogX = vecmath.Sum(logX)
	s.features, s.means = [][]float64{slices.Repeat([]float64{1}, s.n)}, []float64{0}
	for _, c := range append([]Covariate{{Values: logX}}, d.Intensity...) {
		centred, mean := make([]float64, s.n), vecmath.Mean(c.Values)
		vecmath.Shift(centred, c.Values, -mean)
		s.features, s.means = append(s.features, centred), append(s.means, mean)
	}
	s.classify(d.Transition)
	for j := range s.terms {
		s.parameters = append(s.parameters, s.bounds(j))
	}
	return s, nil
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
		moments := stats.Describe(c.Values)
		s.centre, s.scale = append(s.centre, moments.Mean), append(s.scale, moments.SD)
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
		if s.class[i] = classes[key]; s.class[i] == 0 {
			s.class[i], classes[key] = len(s.design), len(s.design)
			s.design = append(s.design, slices.Clone(key[:s.logit]))
		}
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
func (s *sample) logShapes(theta []float64) (logs [maxRegimes]float64) {
	for m := range s.Regimes {
		logs[m] = math.Log(s.regime(theta, m)[s.shape])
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
