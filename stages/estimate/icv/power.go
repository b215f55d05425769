package icv

import (
	"context"
	"math"

	"github.com/tickpaper/tickpaper/internal/market/intraday"
	"github.com/tickpaper/tickpaper/internal/numeric/mle"
	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// PowerACD is a fitted psi^Lambda = Omega + Alpha x^Lambda + Beta psi^Lambda, lagged on the right.
type PowerACD struct {
	Omega, Alpha, Beta, Lambda float64
	LogLik                     float64
	Converged                  bool
	Passes                     int // over the series
}

// Tolerance is the gain in log-likelihood that a fit may leave.
const Tolerance = 1e-4

// Fitter fits the power ACD(1,1) by exponential quasi-likelihood, and keeps its
// memory between fits. The zero value is ready.
//
// For durations of mean one, with y = (psi^lambda - 1)/lambda and s = (x^lambda - 1)/lambda,
// the model is y' = w + alpha s + beta y. Its parameters lie along a narrow valley that
// bends with lambda, so the search is over (level, a, beta, lambda), where
//
//	alpha = a / mean(x^lambda)^noise,   mean(y) = level + (1 - noise) mean(s)
//
// and noise is the unpredictable share of the variance of ln x. For lognormal
// durations a + beta is then the persistence, and level is near 0 at any lambda.
type Fitter struct {
	n, passes                        int
	noise                            float64
	logX, s, slope, logPsi, jacobian []float64 // by segments; see lanes.go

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
	mean, logX := vecmath.Mean(x), psi[:len(x)]
	vecmath.Scale(logX, x, 1/mean)
	vecmath.Log(logX, logX)
	// By Jensen's inequality a series that is positive and not constant has a negative mean logarithm.
	if meanLog := vecmath.Mean(logX); !(mean > 0 && meanLog < -1e-9 && meanLog > -1e9) || len(x) < MinDurations {
		if err := stats.CheckDurations(x, len(parameters)); err != nil {
			return PowerACD{}, err
		}
	}
	f.load(logX)
	var thetas [][]float64
	thetas, f.noise = starts(logX)
	f.passes = 0
	r, err := mle.Best(f.problem(), thetas, mle.Options{Tolerance: Tolerance, Context: ctx})
	if err != nil {
		return PowerACD{}, err
	}
	if f.theta != [4]float64(r.Theta) {
		f.evaluate(r.Theta, r.Gradient)
	}
	f.conditionalMeans(psi, mean)
	beta, lambda := r.Theta[2], r.Theta[3]
	return PowerACD{
		Omega: (1 - f.alpha - beta + float64(lambda*f.w)) * vecmath.Exp1(lambda*vecmath.Log1(mean)), Alpha: f.alpha, Beta: beta, Lambda: lambda,
		LogLik: r.LogLik - float64(float64(len(x))*vecmath.Log1(mean)), Converged: r.Converged, Passes: f.passes,
	}, nil
}

func (f *Fitter) problem() mle.Problem {
	return mle.Problem{Parameters: parameters, LogLik: f.evaluate, Information: f.information}
}

// steps is the length of a segment. One to four places at the end are padding, where x is 1.
func (f *Fitter) steps() int { return f.n/segments + 1 }

// place is where element i of the series is kept.
func (f *Fitter) place(i int) int { return i%f.steps()*segments + i/f.steps() }

func (f *Fitter) load(logX []float64) {
	f.n = len(logX)
	steps := f.steps()
	size := segments * steps
	f.logX, f.s, f.slope = intraday.Resize(f.logX, size), intraday.Resize(f.s, size), intraday.Resize(f.slope, size)
	f.logPsi, f.jacobian = intraday.Resize(f.logPsi, size), intraday.Resize(f.jacobian, 4*size)
	clear(f.logX[size-segments*segments:])
	for j := range segments {
		for i, lx := range logX[j*steps : min((j+1)*steps, f.n)] {
			if lx < -maxLog/4 {
				lx = -maxLog / 4 // as good as zero, and within quickExp's range at any lambda
			}
			f.logX[i*segments+j] = lx
		}
	}
}

func (f *Fitter) conditionalMeans(psi []float64, mean float64) {
	steps := f.steps()
	for j := range segments {
		part := psi[j*steps : min((j+1)*steps, f.n)]
		for i := range part {
			part[i] = f.logPsi[i*segments+j]
		}
	}
	psi[f.n] = f.logForecast
	vecmath.Exp(psi, psi)
	vecmath.Scale(psi, psi, mean)
}

// maxLog bounds |ln psi|. Beyond it the likelihood counts as undefined.
const maxLog = 400

// evaluate returns the log-likelihood of the scaled durations, and sets its gradient.
func (f *Fitter) evaluate(theta, gradient []float64) float64 {
	f.theta = [4]float64(theta)
	f.passes++
	beta, lambda := theta[2], theta[3]
	var ends, sums [5]quad
	if sourcesKernel(&ends, f.s, f.slope, f.logX, beta, lambda, 1/lambda) == 0 {
		sourcesPlain(&ends, f.s, f.slope, f.logX, beta, lambda, 1/lambda)
	}
	f.convert(total(ends[sumOfS])/float64(f.n), total(ends[sumOfSlope])/float64(f.n))
	state := f.startStates(&ends)
	if meansKernel(&state, f.logPsi, f.jacobian, f.s, f.slope, f.w, f.alpha, beta, lambda, 1/lambda) == 0 {
		meansPlain(&state, f.logPsi, f.jacobian, f.s, f.slope, f.w, f.alpha, beta, lambda, 1/lambda)
	}
	limit := vecmath.Exp1(maxLog * min(lambda, 1))
	for j := range segments {
		if !(state[least][j] > 1/limit && state[greatest][j] < limit) {
			return math.Inf(-1)
		}
	}
	f.logForecast = f.logPsi[f.place(f.n)]
	for i := f.n; i < len(f.logPsi); i++ {
		at := f.place(i)
		f.logPsi[at] = 0
		for k := range 4 {
			f.jacobian[4*(at-at%segments)+k*segments+at%segments] = 0
		}
	}
	if scoresKernel(&sums, f.logX, f.logPsi, f.jacobian) == 0 {
		scoresPlain(&sums, f.logX, f.logPsi, f.jacobian)
	}
	clear(gradient)
	for k, row := range f.chain {
		for j, derivative := range row {
			gradient[j] += float64(derivative * total(sums[k]))
		}
	}
	return -total(sums[4]) - float64(f.n)
}

// convert sets w, alpha and chain from theta, the mean of s, and its derivative in lambda.
func (f *Fitter) convert(meanS, meanSlope float64) {
	level, a, beta, lambda := f.theta[0], f.theta[1], f.theta[2], f.theta[3]
	if f.noise < 0.5 {
		meanS, meanSlope = 0, 0 // a few long durations would rule these means, and the valley hardly bends
	}
	m := math.FMA(lambda, meanS, 1)
	scale, meanY := vecmath.Exp1(-f.noise*vecmath.Log1(m)), math.FMA(1-f.noise, meanS, level)
	f.alpha = a * scale
	f.w = math.FMA(meanY, 1-beta, -f.alpha*meanS)
	alphaByLambda := -f.alpha * f.noise * math.FMA(lambda, meanSlope, meanS) / m
	f.chain = [4][4]float64{
		{1 - beta, -meanS * scale, -meanY, math.FMA(math.FMA(1-f.noise, 1-beta, -f.alpha), meanSlope, -alphaByLambda*meanS)},
		{0, scale, 0, alphaByLambda},
		{0, 0, 1, 0},
		{0, 0, 0, 1},
	}
}

// decay describes some steps of the filter z' = 1 + beta z from zero: the weight
// left on what came before them, the value reached, and their derivatives in beta.
type decay struct{ kept, keptByBeta, value, valueByBeta float64 }

func (a decay) then(b decay) decay {
	return decay{
		a.kept * b.kept, math.FMA(a.kept, b.keptByBeta, a.keptByBeta*b.kept),
		math.FMA(a.value, b.kept, b.value), math.FMA(a.value, b.keptByBeta, math.FMA(a.valueByBeta, b.kept, b.valueByBeta)),
	}
}

// startStates gives each segment the state in which the one before it ends.
// The filters are linear, so that follows from where they end when started at zero.
func (f *Fitter) startStates(ends *[5]quad) (state [6]quad) {
	whole := decay{kept: 1}
	for steps, doubled := f.steps(), (decay{f.theta[2], 1, 1, 0}); steps > 0; steps, doubled = steps/2, doubled.then(doubled) {
		if steps%2 == 1 {
			whole = whole.then(doubled)
		}
	}
	state[least], state[greatest] = quad{1, 1, 1, 1}, quad{1, 1, 1, 1}
	for j := range segments - 1 {
		y := math.FMA(f.alpha, state[byAlpha][j], f.w*state[byW][j])
		own := math.FMA(f.alpha, ends[filteredSByBeta][j], f.w*whole.valueByBeta)
		state[byW][j+1] = math.FMA(whole.kept, state[byW][j], whole.value)
		state[byAlpha][j+1] = math.FMA(whole.kept, state[byAlpha][j], ends[filteredS][j])
		state[byBeta][j+1] = math.FMA(whole.kept, state[byBeta][j], math.FMA(whole.keptByBeta, y, own))
		state[byLambda][j+1] = math.FMA(whole.kept, state[byLambda][j], ends[filteredSlope][j])
	}
	return state
}

// information is Fisher's, at the latest evaluation.
func (f *Fitter) information(_, info []float64) {
	var sums [10]quad
	if productsKernel(&sums, f.jacobian) == 0 {
		productsPlain(&sums, f.jacobian)
	}
	clear(info)
	for a := range 4 {
		for b := range 4 {
			high := max(a, b)
			product := total(sums[high*(high+1)/2+min(a, b)])
			for i := range info {
				info[i] += float64(product * f.chain[a][i/4] * f.chain[b][i%4])
			}
		}
	}
}
