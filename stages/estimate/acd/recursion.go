package acd

import "github.com/tickpaper/tickpaper/internal/numeric/vecmath"

// blockSize is how many durations are worked on at a time, so that all arrays stay in the cache.
const blockSize = 512

// recursion runs the mean equation and its derivatives over a series, a block at a time.
// Each of its arrays holds the last max(P, Q) values of the previous block, then the block.
type recursion struct {
	*Model
	x, logX  []float64
	firstPsi float64

	h, s                  []float64
	sByState, sByExponent []float64
	dh                    [][]float64 // derivative of h in each parameter of the mean
	history               [][]float64 // all of the above
}

func newRecursion(m *Model, x []float64, firstPsi float64) recursion {
	r := recursion{Model: m, x: x, logX: make([]float64, len(x)), firstPsi: firstPsi}
	vecmath.Log(r.logX, x)
	r.history = arrays(4+len(m.parameters())-len(m.family().Shapes()), m.lags()+blockSize)
	r.h, r.s, r.sByState, r.sByExponent, r.dh = r.history[0], r.history[1], r.history[2], r.history[3], r.history[4:]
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
	case Linear:
		copy(r.s[begin:end], r.x[from:to])
	case Power:
		vecmath.Scale(r.s[begin:end], r.logX[from:to], c.exponent)
		vecmath.Exp(r.s[begin:end], r.s[begin:end])
		vecmath.Mul(r.sByExponent[begin:end], r.s[begin:end], r.logX[from:to])
	}
	offset := from - lags // position t holds duration t+offset
	for ; from == 0 && begin < min(2*lags, end); begin++ {
		r.startUp(c, begin)
		r.feedBack(c, begin, r.logX[begin+offset])
	}
	if r.Mean == Linear && len(r.dh) == 3 && r.P == 1 && r.Q == 1 {
		r.firstOrder(c, begin, end)
		return
	}
	for t := begin; t < end; t++ {
		r.step(c, t, t+offset)
		r.feedBack(c, t, r.logX[t+offset])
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
	if r.Mean == Power {
		r.dh[1+r.P+r.Q][t] = r.h[t] * vecmath.Log1(r.firstPsi)
	}
}

// step computes the state of duration i, at position t, and its derivatives: equations 3 and 4.
func (r *recursion) step(c *coefficients, t, i int) {
	h, byExponent := c.omega, 0.0
	r.dh[0][t] = 1
	for j, alpha := range c.alpha {
		h += alpha * r.s[t-1-j]
		byExponent += alpha * r.sByExponent[t-1-j]
		r.dh[1+j][t] = r.s[t-1-j]
	}
	for j, beta := range c.beta {
		h += beta * r.h[t-1-j]
		r.dh[1+r.P+j][t] = r.h[t-1-j]
	}
	if r.hasExponent() {
		r.dh[1+r.P+r.Q][t] = byExponent
	}
	for k, slope := range c.slopes {
		z := r.Regressors[k].Values[i]
		h += slope * z
		r.dh[len(r.dh)-len(c.slopes)+k][t] = z
	}
	r.h[t] = h
	for j := range r.lags() {
		weight := 0.0 // of the state j+1 steps back, directly and through its shock
		if j < r.P {
			weight = c.alpha[j] * r.sByState[t-1-j]
		}
		if j < r.Q {
			weight += c.beta[j]
		}
		for _, dh := range r.dh {
			dh[t] += weight * dh[t-1-j]
		}
	}
}

// feedBack computes a shock that depends on the state.
func (r *recursion) feedBack(c *coefficients, t int, logX float64) {
	u := logX - r.h[t]
	switch r.Mean {
	case Log1:
		r.s[t], r.sByState[t] = u, -1
	case Log2, BoxCox:
		s := vecmath.Exp1(c.exponent * u)
		r.s[t], r.sByState[t], r.sByExponent[t] = s, -c.exponent*s, u*s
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
