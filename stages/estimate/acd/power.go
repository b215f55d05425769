package acd

import (
	"context"
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/mle"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// powerStart fits the power ACD(1,1) by exponential quasi-likelihood in well-conditioned parameters,
// as a start for the general search. It returns the estimates by name.
func powerStart(ctx context.Context, x []float64, mean float64) (map[string]float64, error) {
	p := &powerLikelihood{logX: make([]float64, len(x))}
	vecmath.Scale(p.logX, x, 1/mean)
	vecmath.Log(p.logX, p.logX)
	p.meanLog = vecmath.Mean(p.logX)
	r, err := mle.Maximize(p.problem(), []float64{0, 0.1, 0.85, 0.6}, mle.Options{Tolerance: 1e-6, Context: ctx})
	if err != nil {
		return nil, err
	}
	level, alpha, beta, lambda := r.Theta[0], r.Theta[1], r.Theta[2], r.Theta[3]
	omega := 1 - alpha - beta + lambda*(level*(1-beta)-alpha*p.centre(lambda))
	return map[string]float64{"omega": omega * power(mean, lambda), "alpha1": alpha, "beta1": beta, "lambda": lambda}, nil
}

const powerBlock = 256

// powerLikelihood writes the model, for durations of mean one, in Box-Cox form:
//
//	y[i] = level + alpha (s[i-1] - centre) + beta (y[i-1] - level)
//
// with y = (psi^lambda - 1)/lambda and s = (x^lambda - 1)/lambda. These parameters are close to
// orthogonal, where omega, alpha and beta lie along a curved valley, so scoring takes few steps.
type powerLikelihood struct {
	logX    []float64
	meanLog float64
	info    [16]float64

	state                   [5]float64 // y and its derivatives, for the next duration
	y, logPsi, s, sByLambda [powerBlock]float64
	dy                      [4][powerBlock]float64
}

// centre is close to the mean of s, and equal to it where lambda is 0 or 1.
func (p *powerLikelihood) centre(lambda float64) float64 { return (1 - lambda) * p.meanLog }

func (p *powerLikelihood) problem() mle.Problem {
	return mle.Problem{
		Parameters: []mle.Parameter{
			mle.Free("level"), mle.Between("alpha", 1e-6, 1), mle.Between("beta", 0, 0.9999), mle.Between("lambda", minLambda, maxLambda),
		},
		LogLik:      p.evaluate,
		Information: func(_, info []float64) { copy(info, p.info[:]) },
	}
}

// means fills y, dy and logPsi for durations from to to-1, and leaves psi^lambda in s.
func (p *powerLikelihood) means(theta []float64, from, to int) {
	level, alpha, beta, lambda := theta[0], theta[1], theta[2], theta[3]
	n, logX := to-from, p.logX[from:to]
	s, sByLambda := p.s[:n], p.sByLambda[:n]
	vecmath.Scale(s, logX, lambda)
	vecmath.Exp(s, s)
	vecmath.Mul(sByLambda, s, logX)
	vecmath.Affine(s, s, 1/lambda, -1/lambda)
	vecmath.Sub(sByLambda, sByLambda, s)
	vecmath.Affine(sByLambda, sByLambda, alpha/lambda, alpha*p.meanLog)
	vecmath.Shift(s, s, -p.centre(lambda))

	y, byLevel, byAlpha, byBeta, byLambda := p.state[0], p.state[1], p.state[2], p.state[3], p.state[4]
	rest := 1 - beta
	drift := level * rest
	for i := range min(n, powerBlock) {
		p.y[i], p.dy[0][i], p.dy[1][i], p.dy[2][i], p.dy[3][i] = y, byLevel, byAlpha, byBeta, byLambda
		byLevel, byAlpha = rest+beta*byLevel, p.s[i]+beta*byAlpha
		byBeta, byLambda = y-level+beta*byBeta, p.sByLambda[i]+beta*byLambda
		y = drift + alpha*p.s[i] + beta*y
	}
	p.state = [5]float64{y, byLevel, byAlpha, byBeta, byLambda}

	vecmath.Affine(s, p.y[:n], lambda, 1)
	vecmath.Log(p.logPsi[:n], s)
	vecmath.Scale(p.logPsi[:n], p.logPsi[:n], 1/lambda)
}

func (p *powerLikelihood) evaluate(theta, gradient []float64) float64 {
	lambda, total := theta[3], 0.0
	p.state, p.info = [5]float64{}, [16]float64{}
	clear(gradient)
	jacobian := [][]float64{p.dy[0][:], p.dy[1][:], p.dy[2][:], p.dy[3][:]}
	for from := 0; from < len(p.logX); from += powerBlock {
		to := min(from+powerBlock, len(p.logX))
		p.means(theta, from, to)
		n := to - from
		logPsi, factor, excess, byLambda := p.logPsi[:n], p.s[:n], p.sByLambda[:n], p.dy[3][:n]
		vecmath.Sub(excess, p.logX[from:to], logPsi)
		vecmath.Exp(excess, excess)
		vecmath.Shift(excess, excess, -1) // e - 1, the derivative of the log density in ln psi
		total -= vecmath.Sum(logPsi) + vecmath.Sum(excess) + float64(n)
		if math.IsNaN(total) {
			return math.Inf(-1)
		}
		vecmath.Reciprocal(factor, factor)
		vecmath.AddScaled(byLambda, byLambda, p.y[:n], 1/lambda)
		for _, column := range jacobian {
			vecmath.Mul(column[:n], column[:n], factor)
		}
		vecmath.AddScaled(byLambda, byLambda, logPsi, -1/lambda)
		for k, column := range jacobian {
			gradient[k] += vecmath.Dot(column[:n], excess)
		}
		addProducts(p.info[:], jacobian, 0, n)
	}
	return total
}
