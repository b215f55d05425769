// Package msaci fits and simulates the autoregressive conditional intensity model (ACI) and its
// Markov-switching extension. Equation numbers are those of Li, Nolte and Nolte, "High-Frequency
// Volatility Modelling: A Markov-Switching Autoregressive Conditional Intensity Model".
//
// In regime m the integrated intensity of duration x_i has the logarithm
//
//	l_i = Phi_i + a(m) (w(m) + ln x_i) + eta(m)'Z_i                  (3.2), (3.6)
//	Phi_i = sum_j alpha_j(m) eps_(i-j) + sum_k beta_k(m) Phi_(i-k)   (3.3)
//	eps_i = -0.5772... - l_i                                         (3.4)
//
// Phi and eps are zero before a series begins, and its first regime is uniform.
//
// Parameters go by name: alpha1, beta1, w1, a1 and eta1 in regime 1, and so on. A model of one regime
// has no digit. Further lags are alpha1_lag2, and several covariates eta1_<name>. Constant transitions
// are p11 and p22; logistic ones (3.7) have c11, gamma11, c22 and gamma22. With more regimes each row
// of the transition matrix names every destination but the last of the other regimes.
package msaci

import (
	"errors"
	"fmt"
	"math"
	"strconv"
)

//go:generate go run -tags avo ./asm

const euler = 0.57721566490153286

// Limits on a model's size.
const (
	maxRegimes    = 6
	maxLags       = 5
	maxCovariates = 8
	maxChains     = 64
)

// Baseline is the baseline intensity of section 2.2.
type Baseline string

// The baselines. Burr needs a model of one regime.
const (
	Exponential Baseline = "exponential"
	Weibull     Baseline = "weibull"
	Burr        Baseline = "burr"
)

// Model is an MS(Regimes)-ACI(P,Q) model: P lags of Phi and Q lags of eps.
type Model struct {
	Regimes, P, Q int
	Baseline      Baseline
	// MinAlpha is the least alpha when Q is 1, and MinBeta the least beta when P is 1. Beta stays below 1.
	MinAlpha, MinBeta float64
}

// Covariate is a named series with one value for each duration.
type Covariate struct {
	Name   string
	Values []float64
}

// Data is a series of durations with what explains them.
type Data struct {
	Durations []float64
	// Intensity holds Z of (3.2).
	Intensity []Covariate
	// Transition holds Q of (3.7). The value of one duration governs the move to the next.
	Transition []Covariate
	// Restarts, if not nil, marks the durations that begin a new, independent series.
	Restarts []bool
}

// Term identifies a parameter.
type Term struct {
	Name   string // such as eta2
	Symbol string // such as eta
	Regime int    // counted from 1; for a transition, the regime that is left
}

func (m Model) check(d Data) error {
	switch {
	case m.Regimes < 1 || m.Regimes > maxRegimes:
		return fmt.Errorf("the number of regimes must be from 1 to %d", maxRegimes)
	case m.P < 0 || m.P > maxLags || m.Q < 1 || m.Q > maxLags:
		return fmt.Errorf("p must be from 0 to %d, and q from 1 to %d", maxLags, maxLags)
	case m.Baseline != Exponential && m.Baseline != Weibull && m.Baseline != Burr:
		return fmt.Errorf("there is no baseline %q", m.Baseline)
	case m.Baseline == Burr && m.Regimes > 1:
		return errors.New("the Burr baseline needs a model of one regime")
	case !(m.MinBeta >= -1 && m.MinBeta < maxBeta):
		return errors.New("the least beta must be from -1 to below 1")
	case !(m.MinAlpha < 1):
		return errors.New("the least alpha must be below 1")
	case len(d.Intensity) > maxCovariates || len(d.Transition) > maxCovariates:
		return fmt.Errorf("there may be at most %d covariates of each kind", maxCovariates)
	case len(d.Transition) > 0 && m.Regimes == 1:
		return errors.New("a model of one regime has no transitions for covariates to explain")
	case d.Restarts != nil && len(d.Restarts) != len(d.Durations):
		return errors.New("restarts and durations differ in length")
	}
	return errors.Join(checkCovariates(d.Intensity, len(d.Durations)), checkCovariates(d.Transition, len(d.Durations)))
}

func checkCovariates(covariates []Covariate, n int) error {
	seen := map[string]bool{}
	for _, c := range covariates {
		if seen[c.Name] {
			return fmt.Errorf("covariate %s is listed twice", c.Name)
		}
		seen[c.Name] = true
		if len(c.Values) != n {
			return fmt.Errorf("covariate %s has %d values for %d durations", c.Name, len(c.Values), n)
		}
		for i, v := range c.Values {
			if !finite(v) {
				return fmt.Errorf("covariate %s is missing or infinite in row %d", c.Name, i+1)
			}
		}
	}
	return nil
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// layout places the parameters in a vector. Each regime has a block of alphas, betas, w, a, etas
// and kappa. After the blocks comes a logit, an intercept with its slopes, for each free transition.
type layout struct {
	Model
	beta, level, shape, eta, kappa int // offsets in a block, whose alphas come first
	block                          int // length of a block
	size                           int // length of all blocks
	logit                          int // length of a logit
	terms                          []Term
}

func newLayout(m Model, d Data) layout {
	y := layout{Model: m, beta: m.Q, level: m.Q + m.P, shape: m.Q + m.P + 1, eta: m.Q + m.P + 2, logit: 1 + len(d.Transition)}
	y.kappa = y.eta + len(d.Intensity)
	y.block = y.kappa
	if m.Baseline == Burr {
		y.block++
	}
	y.size = y.block * m.Regimes
	for r := range m.Regimes {
		digit := regimeDigit(m.Regimes, r)
		y.name("alpha", digit, r, lagSuffixes(m.Q)...)
		y.name("beta", digit, r, lagSuffixes(m.P)...)
		y.name("w", digit, r, "")
		y.name("a", digit, r, "")
		y.name("eta", digit, r, covariateSuffixes(d.Intensity)...)
		if m.Baseline == Burr {
			y.name("kappa", digit, r, "")
		}
	}
	intercept := "c"
	if y.logit == 1 {
		intercept = "p"
	}
	for from := range m.Regimes {
		for j := range m.Regimes - 1 {
			digits := fmt.Sprint(from+1, "", y.destination(from, j)+1)
			y.name(intercept, digits, from, "")
			y.name("gamma", digits, from, covariateSuffixes(d.Transition)...)
		}
	}
	return y
}

func (y *layout) name(symbol, digits string, regime int, suffixes ...string) {
	for _, suffix := range suffixes {
		y.terms = append(y.terms, Term{Name: symbol + digits + suffix, Symbol: symbol, Regime: regime + 1})
	}
}

// regimeDigit marks the names of regime r, counted from 0.
func regimeDigit(regimes, r int) string {
	if regimes == 1 {
		return ""
	}
	return strconv.Itoa(r + 1)
}

func lagSuffixes(lags int) []string {
	suffixes := make([]string, lags)
	for j := 1; j < lags; j++ {
		suffixes[j] = fmt.Sprint("_lag", j+1)
	}
	return suffixes
}

func covariateSuffixes(covariates []Covariate) []string {
	suffixes := make([]string, len(covariates))
	for j, c := range covariates {
		if len(covariates) > 1 {
			suffixes[j] = "_" + c.Name
		}
	}
	return suffixes
}

// reference is the destination whose logit is zero: the last regime other than from.
func (y *layout) reference(from int) int {
	if from == y.Regimes-1 {
		return from - 1
	}
	return y.Regimes - 1
}

// destination is the regime that logit j of a row leads to.
func (y *layout) destination(from, j int) int {
	if j >= y.reference(from) {
		return j + 1
	}
	return j
}

// regime returns one regime's block of a vector.
func (y *layout) regime(vector []float64, m int) []float64 {
	return vector[m*y.block : (m+1)*y.block]
}

// rowSize is the number of parameters in one row of the transition matrix.
func (y *layout) rowSize() int { return (y.Regimes - 1) * y.logit }

// row returns the logits of the moves out of one regime.
func (y *layout) row(vector []float64, from int) []float64 {
	return vector[y.size+from*y.rowSize():][:y.rowSize()]
}

// held tells whether parameter j is the shape that the exponential baseline holds at 1.
func (y *layout) held(j int) bool { return y.Baseline == Exponential && y.terms[j].Symbol == "a" }
