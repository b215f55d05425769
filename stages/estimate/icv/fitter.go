package icv

import (
	"context"
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/mle"
	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// Tolerance is the gain in log-likelihood that a fit may leave.
const Tolerance = 1e-4

// Fitter fits the power ACD(1,1) by exponential quasi-likelihood, and keeps its
// memory between fits. The zero value is ready.
//
// For durations of mean one, with y = (psi^lambda - 1)/lambda and s = (x^lambda - 1)/lambda,
// the model is y' = w + alpha s + beta y. Its parameters lie along a narrow valley that
// bends with lambda, so the search is over theta = (level, a, beta, lambda), where
//
//	alpha = a / mean(x^lambda)^noise,   mean(y) = level + (1 - noise) mean(s)
//
// and noise is the unpredictable share of the variance of ln x. For lognormal
// durations a + beta is then the persistence, and level is near 0 at any lambda.
type Fitter struct {
	n, passes                        int
	noise                            float64
	logX, s, slope, logPsi, jacobian []float64 // by segments; see segments.go

	theta       [4]float64    // of the latest evaluation
	w, alpha    float64       // of y' = w + alpha s + beta y there
	chain       [4][4]float64 // derivatives of (w, alpha, beta, lambda) in theta
	logForecast float64
}

var parameters = []mle.Parameter{
	mle.Free("level"), mle.Between("a", 1e-6, 2), mle.Between("beta", 0, 0.9999), mle.Between("lambda", 0.01, 4),
}

// Fit estimates the model on x. It sets psi, which is one longer, to the
// conditional means, from the sample mean to the forecast after the last duration.
func (f *Fitter) Fit(ctx context.Context, psi, x []float64) (PowerACD, error) {
	mean := vecmath.Mean(x)
	logX := psi[:len(x)] // borrowed until the end
	vecmath.Scale(logX, x, 1/mean)
	vecmath.Log(logX, logX)

	// By Jensen's inequality a series that is positive and not constant has a
	// negative mean logarithm. Only a series without one needs the slower check.
	meanLog := vecmath.Mean(logX)
	sound := len(x) >= MinDurations && mean > 0 && meanLog < -1e-9 && meanLog > -1e9
	if !sound {
		if err := stats.CheckDurations(x, len(parameters)); err != nil {
			return PowerACD{}, err
		}
	}

	f.load(logX)
	thetas, noise := starts(logX)
	f.noise = noise
	f.passes = 0
	peak, err := mle.Best(f.problem(), thetas, mle.Options{Tolerance: Tolerance, Context: ctx})
	if err != nil {
		return PowerACD{}, err
	}
	if f.theta != [4]float64(peak.Theta) {
		f.evaluate(peak.Theta, peak.Gradient)
	}
	f.conditionalMeans(psi, mean)

	// Omega and the likelihood go back to the durations' own unit.
	beta, lambda := peak.Theta[2], peak.Theta[3]
	logMean := vecmath.Log1(mean)
	omega := 1 - f.alpha - beta + float64(lambda*f.w)
	return PowerACD{
		Omega:     omega * vecmath.Exp1(lambda*logMean),
		Alpha:     f.alpha,
		Beta:      beta,
		Lambda:    lambda,
		LogLik:    peak.LogLik - float64(float64(len(x))*logMean),
		Converged: peak.Converged,
		Passes:    f.passes,
	}, nil
}

func (f *Fitter) problem() mle.Problem {
	return mle.Problem{Parameters: parameters, LogLik: f.evaluate, Information: f.information}
}

// maxLog bounds |ln psi|. Beyond it the likelihood counts as undefined.
const maxLog = 400

// evaluate returns the log-likelihood of the scaled durations, and sets its gradient.
// It makes three passes: for s, for psi, and for the scores.
func (f *Fitter) evaluate(theta, gradient []float64) float64 {
	f.theta = [4]float64(theta)
	f.passes++
	beta, lambda := theta[2], theta[3]

	var ends [5]quad
	sources(&ends, f.s, f.slope, f.logX, beta, lambda)
	meanS := total(ends[sumOfS]) / float64(f.n)
	meanSlope := total(ends[sumOfSlope]) / float64(f.n)
	f.convert(meanS, meanSlope)

	state := f.startStates(&ends)
	means(&state, f.logPsi, f.jacobian, f.s, f.slope, f.w, f.alpha, beta, lambda)
	limit := vecmath.Exp1(maxLog * min(lambda, 1))
	for j := range segments {
		if !(state[least][j] > 1/limit && state[greatest][j] < limit) {
			return math.Inf(-1)
		}
	}
	f.logForecast = f.logPsi[f.place(f.n)]
	f.clearPadding()

	var sums [5]quad
	scores(&sums, f.logX, f.logPsi, f.jacobian)
	clear(gradient)
	for k, row := range f.chain {
		for j, derivative := range row {
			gradient[j] += float64(derivative * total(sums[k]))
		}
	}
	return -total(sums[4]) - float64(f.n)
}

// convert sets w, alpha and chain from theta, the mean of s, and its derivative in lambda.
// Each math.FMA(a, b, c) is a*b + c, rounded alike on every processor.
func (f *Fitter) convert(meanS, meanSlope float64) {
	level, a, beta, lambda := f.theta[0], f.theta[1], f.theta[2], f.theta[3]
	if f.noise < 0.5 {
		meanS, meanSlope = 0, 0 // a few long durations would rule these means, and the valley hardly bends
	}

	// alpha = a / mean(x^lambda)^noise
	meanPower := math.FMA(lambda, meanS, 1)
	alphaByA := vecmath.Exp1(-f.noise * vecmath.Log1(meanPower))
	f.alpha = a * alphaByA
	meanPowerByLambda := math.FMA(lambda, meanSlope, meanS)
	alphaByLambda := -f.alpha * f.noise * meanPowerByLambda / meanPower

	// w = (1 - beta) mean(y) - alpha mean(s)
	meanY := math.FMA(1-f.noise, meanS, level)
	f.w = math.FMA(meanY, 1-beta, -f.alpha*meanS)
	wByMeanS := math.FMA(1-f.noise, 1-beta, -f.alpha)
	wByLambda := math.FMA(wByMeanS, meanSlope, -alphaByLambda*meanS)

	f.chain = [4][4]float64{
		{1 - beta, -meanS * alphaByA, -meanY, wByLambda},
		{0, alphaByA, 0, alphaByLambda},
		{0, 0, 1, 0},
		{0, 0, 0, 1},
	}
}

// information is Fisher's, at the latest evaluation.
func (f *Fitter) information(_, info []float64) {
	var sums [10]quad
	products(&sums, f.jacobian)
	clear(info)
	for a := range 4 {
		for b := range 4 {
			row, column := max(a, b), min(a, b)
			product := total(sums[row*(row+1)/2+column])
			for i := range info {
				info[i] += float64(product * f.chain[a][i/4] * f.chain[b][i%4])
			}
		}
	}
}
