package acd

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// blockSize is how many durations are worked on at a time, so that all arrays stay in the cache.
const blockSize = 512

// recursion runs the mean equation and its derivatives over a series, a block at a time.
// Each of its arrays holds the last max(P, Q) values of the previous block, then the block.
type recursion struct {
	*Model
	x, logX  []float64
	firstPsi float64

	h, s, second            []float64
	sByState, secondByState []float64
	sByExponent             [][]float64
	dh                      [][]float64 // derivative of h in each parameter of the mean
	history                 [][]float64 // all of the above

	// sides holds the sign of e - 1 for each duration of EXACD. While holdSides is set they are not
	// renewed, so that differences of the gradient cross no kink of |e - 1|.
	sides     []float64
	holdSides bool
}

func newRecursion(m *Model, x []float64, firstPsi float64) recursion {
	r := recursion{Model: m, x: x, logX: make([]float64, len(x)), firstPsi: firstPsi}
	vecmath.Log(r.logX, x)
	exponents := len(m.Mean.exponents())
	r.history = arrays(5+exponents+len(m.parameters())-len(m.family().Shapes()), m.lags()+blockSize)
	r.h = r.history[0]
	r.s = r.history[1]
	r.second = r.history[2]
	r.sByState = r.history[3]
	r.secondByState = r.history[4]
	r.sByExponent = r.history[5 : 5+exponents]
	r.dh = r.history[5+exponents:]
	if m.Mean == EXACD {
		r.sides = make([]float64, len(x))
	}
	return r
}

func arrays(count, length int) [][]float64 {
	memory, all := make([]float64, count*length), make([][]float64, count)
	for i := range all {
		all[i] = memory[i*length : (i+1)*length]
	}
	return all
}

// advance computes h and dh for durations from to to-1. Blocks must come in order.
func (r *recursion) advance(c *coefficients, from, to int) {
	lags := r.lags()
	begin, end := lags, lags+to-from
	r.carry(from)
	switch r.Mean {
	case Linear, AMACD, TACD:
		copy(r.s[begin:end], r.x[from:to])
	case Power:
		vecmath.Scale(r.s[begin:end], r.logX[from:to], c.exponent)
		vecmath.Exp(r.s[begin:end], r.s[begin:end])
		vecmath.Mul(r.sByExponent[0][begin:end], r.s[begin:end], r.logX[from:to])
	}
	shift := lags - from // duration i is at position i+shift
	for i := from; i < to; {
		first, next := r.stretch(i)
		stop := min(next, to)
		for ; i < min(first+lags, stop); i++ {
			r.startUp(c, i+shift)
			r.feedBack(c, i+shift, i)
		}
		if r.Mean == Linear && len(r.dh) == 3 && r.P == 1 && r.Q == 1 {
			r.firstOrder(c, i+shift, stop+shift)
			i = stop
		}
		for ; i < stop; i++ {
			r.step(c, i+shift, i)
			r.feedBack(c, i+shift, i)
		}
	}
}

func (r *recursion) carry(from int) {
	if from == 0 {
		return
	}
	for _, array := range r.history {
		copy(array, array[blockSize:])
	}
}

func (r *recursion) startUp(c *coefficients, t int) {
	r.h[t] = r.state(r.firstPsi, c.exponent)
	for _, dh := range r.dh {
		dh[t] = 0
	}
	if r.Mean.powered() {
		r.dh[r.exponentAt()][t] = r.h[t] * vecmath.Log1(r.firstPsi)
	}
}

// step computes the state of duration i, at position t, and its derivatives: equations 3 and 4.
func (r *recursion) step(c *coefficients, t, i int) {
	e := &c.equation
	own := r.dh // the derivatives in the weights of this step's regime
	if len(c.equations) > 1 {
		regime := r.regimeAfter(r.x[i-1])
		e = &c.equations[regime]
		own = r.dh[regime*r.width():]
		for _, dh := range r.dh {
			dh[t] = 0
		}
	}
	h := e.omega
	own[0][t] = 1
	for j, alpha := range e.alpha {
		h += alpha * r.s[t-1-j]
		own[1+j][t] = r.s[t-1-j]
	}
	for j, beta := range e.beta {
		h += beta * r.h[t-1-j]
		own[1+r.P+j][t] = r.h[t-1-j]
	}
	for j, weight := range e.second {
		h += weight * r.second[t-1-j]
		own[1+r.P+r.Q+j][t] = r.second[t-1-j]
	}
	slopesAt := len(r.dh) - len(c.slopes)
	for k, sByExponent := range r.sByExponent {
		sum := 0.0
		for j, alpha := range e.alpha {
			sum += alpha * sByExponent[t-1-j]
		}
		r.dh[slopesAt-len(r.sByExponent)+k][t] = sum
	}
	for k, slope := range c.slopes {
		z := r.Regressors[k].Values[i]
		h += slope * z
		r.dh[slopesAt+k][t] = z
	}
	r.h[t] = h
	for j := range r.lags() {
		weight := 0.0 // of the state j+1 steps back, directly and through its shocks
		if j < r.P {
			weight = e.alpha[j] * r.sByState[t-1-j]
		}
		if j < len(e.second) {
			weight += e.second[j] * r.secondByState[t-1-j]
		}
		if j < r.Q {
			weight += e.beta[j]
		}
		for _, dh := range r.dh {
			dh[t] += weight * dh[t-1-j]
		}
	}
}

// feedBack computes the shocks of duration i, at position t, that depend on the state, and their derivatives.
func (r *recursion) feedBack(c *coefficients, t, i int) {
	h := r.h[t]
	switch r.Mean {
	case Log1:
		r.s[t] = r.logX[i] - h
		r.sByState[t] = -1
	case Log2, BoxCox:
		u := r.logX[i] - h
		r.s[t] = vecmath.Exp1(c.shockExponent * u)
		r.sByState[t] = -c.shockExponent * r.s[t]
		if r.Mean == BoxCox {
			r.sByExponent[0][t] = u * r.s[t]
		}
	case EXACD:
		e := vecmath.Exp1(r.logX[i] - h)
		if !r.holdSides {
			r.sides[i] = math.Copysign(1, e-1)
		}
		r.s[t] = e
		r.sByState[t] = -e
		r.second[t] = r.sides[i] * (e - 1)
		r.secondByState[t] = -r.sides[i] * e
	case AMACD:
		r.second[t] = r.x[i] / h
		r.secondByState[t] = -r.second[t] / h
	case BACD:
		logPsi := vecmath.Log1(h) / c.exponent
		u := r.logX[i] - logPsi
		r.s[t] = vecmath.Exp1(c.shockExponent * u)
		byLogPsi := -c.shockExponent * r.s[t]
		r.sByState[t] = byLogPsi / (c.exponent * h)
		r.sByExponent[0][t] = -byLogPsi * logPsi / c.exponent
		r.sByExponent[1][t] = u * r.s[t]
	}
}

// firstOrder is step for the linear ACD(1,1), equation 3, with the four recursions in registers.
func (r *recursion) firstOrder(c *coefficients, begin, end int) {
	omega, alpha, beta := c.omega, c.alpha[0], c.beta[0]
	h, byOmega, byAlpha, byBeta := r.h[begin-1], r.dh[0][begin-1], r.dh[1][begin-1], r.dh[2][begin-1]
	shocks := r.s[begin-1 : end-1]
	n := len(shocks)
	hs, omegas, alphas, betas := r.h[begin:][:n], r.dh[0][begin:][:n], r.dh[1][begin:][:n], r.dh[2][begin:][:n]
	for t, s := range shocks {
		byOmega, byAlpha, byBeta = 1+beta*byOmega, s+beta*byAlpha, h+beta*byBeta
		h = omega + alpha*s + beta*h
		hs[t], omegas[t], alphas[t], betas[t] = h, byOmega, byAlpha, byBeta
	}
}
