package msaci

import (
	"math"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tickpaper/tickpaper/internal/numeric/mle"
)

// Estimate is one estimated parameter.
type Estimate struct {
	Term
	Value float64
	// SE is NaN if Note gives a reason. RobustSE, White's, is NaN unless there is one regime.
	SE, RobustSE float64
	Note         string
}

// Result is a fitted model.
type Result struct {
	Estimates []Estimate
	// LogLik is what the fit maximises: with hidden regimes (3.14), estimated by a particle filter,
	// and otherwise Complete. GivenPath is (3.11) and Complete is (3.12), both along Path.
	LogLik, GivenPath, Complete float64
	Iterations                  int
	// Reason says why the fit did not converge. It is empty if it did.
	Reason string

	// Path holds the known or most probable regimes, counted from 1.
	Path []int
	// Residuals are the integrated intensities along Path: unit exponential if the model is right.
	Residuals []float64
	// Probability is that of each duration's regime, given the others' (3.15). SoR is (3.20) and
	// RegimeSoR (3.21). They are set only for hidden regimes.
	Probability []float64
	SoR         float64
	RegimeSoR   []float64

	Stationarity Stationarity
	// Invertible says that along Path the recursion forgets a shift in Phi, as a sound fit must.
	Invertible bool
}

// describe gathers what follows from the parameters and one path.
func (s *sample) describe(theta []float64, path []uint8) *Result {
	r := &Result{Path: make([]int, s.n), Residuals: make([]float64, s.n), SoR: math.NaN(), Stationarity: s.stationarity(theta)}
	for i, m := range path {
		r.Path[i] = int(m) + 1
	}
	r.GivenPath = newTracer(s).logLik(theta, path, wanted{residuals: r.Residuals})
	counts := s.newMoves()
	s.tally(counts, path, 1)
	r.Invertible = s.growth(theta, s.occupancy(counts), nil) == 0
	firsts := s.Regimes * s.Regimes // (3.13) leaves out the first regime of a series
	r.Complete = r.GivenPath + floats.Dot(counts[firsts:], s.logMoves(theta)[firsts:])
	return r
}

// estimates carries theta and its covariance over to the paper's parameters, by the delta method.
func (s *sample) estimates(theta, covariance []float64, notes []string) []Estimate {
	jacobian := mat.NewDense(len(theta), len(theta), nil)
	fd.Jacobian(jacobian, func(values, at []float64) { copy(values, s.natural(at)) }, theta, &fd.JacobianSettings{Formula: fd.Central})
	values := s.natural(theta)
	var estimates []Estimate
	for _, j := range s.shown() {
		e := Estimate{Term: s.terms[j], Value: values[j], SE: math.NaN(), RobustSE: math.NaN(), Note: notes[j]}
		for k, note := range notes { // such as an intercept, which moves with the slope of a covariate whose mean is not zero
			if loose := note == noteUnidentified || note == noteSeparated; loose && e.Note == "" && math.Abs(jacobian.At(j, k)) > 1e-6 {
				e.Note = noteUnidentified
			}
		}
		if e.Note == "" {
			e.SE = mle.DeltaError(covariance, jacobian.RawRowView(j))
		}
		estimates = append(estimates, e)
	}
	return estimates
}

// classify computes the significance of regimes, (3.20) and (3.21), from the matrix of (3.15).
func (r *Result) classify(conditionals []float64, regimes int) {
	r.Probability, r.RegimeSoR = make([]float64, len(r.Path)), make([]float64, regimes)
	counts := make([]float64, regimes)
	for i, regime := range r.Path {
		p := conditionals[i*regimes:][:regimes]
		likeliest := floats.MaxIdx(p)
		r.Probability[i] = p[regime-1]
		r.RegimeSoR[likeliest] += p[likeliest]
		counts[likeliest]++
	}
	r.SoR = floats.Sum(r.RegimeSoR) / float64(len(r.Path))
	floats.Div(r.RegimeSoR, counts)
}
