package msacd

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// Options tune a fit. The zero value is the default.
type Options struct {
	// Starts is the number of starts for each added regime; 0 means 12.
	Starts int
	// EM climbs by the EM algorithm before quasi-Newton steps finish. It does not suit variant UR with Q > 0.
	EM bool
	// MaxSharpness bounds Weibull's gamma, Burr's kappa and the generalized gamma's gamma sqrt(kappa);
	// 0 means 20. A climb that ends there has found a spike on a few values. It is rejected,
	// unless no other beats the fit with one regime fewer; the fit then counts as not converged.
	MaxSharpness float64
	// MinBeta, from -1 to 0, is the least beta of a logarithmic mean with Q = 1.
	MinBeta float64
	// Unadjusted holds the durations as they were measured, where ties still show; nil means those fitted.
	// A regime whose probability lies mostly on one of their values is a spike too.
	Unadjusted []float64
}

// Result is a fitted model. Regimes are numbered from the shortest mean duration to the longest.
type Result struct {
	Model   Model
	Regimes []Regime
	// These follow [Model.Names]. SE comes from the Hessian and RobustSE is White's sandwich;
	// both are NaN where Notes gives a reason.
	Values, SE, RobustSE []float64
	Notes                []string

	LogLik    float64
	Converged bool
	Reason    string // why the fit did not converge
	// PassedSpike says that a higher likelihood was rejected; see Options.MaxSharpness.
	PassedSpike bool

	sampleMean float64
	sampleSize int
}

var errCoupledEM = errors.New("EM needs means that do not depend on the transition probabilities, so not variant ur with q above 0")

// Fit estimates the model on durations x by maximum likelihood. Every regime's first max(P, Q) means are
// the sample mean, and the chain starts from its ergodic distribution. A search that does not converge is no error.
func (m Model) Fit(ctx context.Context, x []float64, o Options) (*Result, error) {
	if err := m.check(); err != nil {
		return nil, err
	}
	if o.EM && m.coupled() {
		return nil, errCoupledEM
	}
	if err := stats.CheckDurations(x, len(m.Names())); err != nil {
		return nil, err
	}
	if o.Unadjusted == nil {
		o.Unadjusted = x
	}
	if len(o.Unadjusted) != len(x) {
		return nil, fmt.Errorf("%d unadjusted values for %d durations", len(o.Unadjusted), len(x))
	}
	o.Starts, o.MaxSharpness = cmp.Or(max(o.Starts, 0), 12), cmp.Or(o.MaxSharpness, 20)
	r := &Result{Model: m, sampleMean: vecmath.Mean(x), sampleSize: len(x)}
	f, best, err := search(ctx, m, r.normalised(x), o)
	if err != nil {
		return nil, err
	}
	r.Regimes = m.rescaled(f.regimesAt(best.Theta), r.sampleMean)
	r.Values, r.LogLik = m.flatten(r.Regimes), best.LogLik-float64(len(x))*vecmath.Log1(r.sampleMean)
	r.Converged, r.Reason, r.PassedSpike = best.Converged, best.Reason, best.passedSpike
	for j := range r.Regimes {
		if shape := f.ranAway(j, best.Result); shape != "" {
			r.Converged = false
			r.Reason = fmt.Sprintf("%s of regime %d ran to the edge of its range; try another distribution", shape, j+1)
		}
	}
	if len(best.collapsed) > 0 {
		r.Converged, r.Reason = false, fmt.Sprintf("regime %d collapsed onto a few values, as rounded durations allow", best.collapsed[0]+1)
	}
	if best.redundant {
		r.Converged, r.Reason = false, "no start beat the fit with one regime fewer, which is shown with a regime repeated"
	}
	r.setErrors(f, f.box(o), best)
	return r, nil
}

// normalised divides durations by the fitted sample's mean.
func (r *Result) normalised(x []float64) []float64 {
	scaled := make([]float64, len(x))
	vecmath.Scale(scaled, x, 1/r.sampleMean)
	return scaled
}
