package icv

//go:generate go run -tags avo ./asm

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// The power ACD's passes over a series that is laid out in segments. Each calls
// its kernel from asm/ if the processor has it, and otherwise gives the same bits itself.

// quickExp is e^x for |x| < 700, to 3e-10, and much closer near x = 0.
func quickExp(x float64) float64 {
	const rounder = 0x1.8p52
	shifted := math.FMA(x, math.Log2E, rounder)
	r := math.FMA(shifted-rounder, -math.Ln2, x)
	r2 := r * r
	low := math.FMA(math.FMA(r, 1.0/6, 1.0/2), r2, r+1)
	high := math.FMA(math.FMA(r2, 1.0/40320, math.FMA(r, 1.0/5040, 1.0/720)), r2, math.FMA(r, 1.0/120, 1.0/24))
	return math.Float64frombits(math.Float64bits(math.FMA(high, r2*r2, low)) + math.Float64bits(shifted)<<52)
}

// What sources leaves for each segment: the filters of s and of its derivative
// in lambda, started at zero; the first filter's derivative in beta; and two plain sums.
const (
	filteredS = iota
	filteredSByBeta
	filteredSlope
	sumOfS
	sumOfSlope
)

// sources sets s = (x^lambda - 1)/lambda, and slope to its derivative in lambda.
func sources(ends *[5]quad, s, slope, logX []float64, beta, lambda float64) {
	inverse := 1 / lambda
	if sourcesKernel(ends, s, slope, logX, beta, lambda, inverse) > 0 {
		return
	}
	for i, lx := range logX {
		j := i % segments
		power := quickExp(lambda * lx)
		s[i] = float64((power - 1) * inverse)
		slope[i] = float64(math.FMA(power, lx, -s[i]) * inverse)
		ends[filteredSByBeta][j] = math.FMA(beta, ends[filteredSByBeta][j], ends[filteredS][j])
		ends[filteredS][j] = math.FMA(beta, ends[filteredS][j], s[i])
		ends[filteredSlope][j] = math.FMA(beta, ends[filteredSlope][j], slope[i])
		ends[sumOfS][j] += s[i]
		ends[sumOfSlope][j] += slope[i]
	}
}

// The state of means: the derivatives of y in w, alpha and beta; that in lambda
// over alpha; and the least and greatest psi^lambda so far.
const (
	byW = iota
	byAlpha
	byBeta
	byLambda
	least
	greatest
)

// means runs y' = w + alpha s + beta y, for y = (psi^lambda - 1)/lambda. It sets ln psi, and
// for each step four quads of jacobian: the derivatives of ln psi in w, alpha, beta and lambda.
func means(state *[6]quad, logPsi, jacobian, s, slope []float64, w, alpha, beta, lambda float64) {
	inverse := 1 / lambda
	if meansKernel(state, logPsi, jacobian, s, slope, w, alpha, beta, lambda, inverse) > 0 {
		return
	}
	for i := range logPsi {
		j := i % segments
		y := math.FMA(alpha, state[byAlpha][j], float64(w*state[byW][j])) // y is linear in alpha and w
		power := math.FMA(lambda, y, 1)                                   // psi^lambda
		state[least][j] = min(state[least][j], power)
		state[greatest][j] = max(state[greatest][j], power)
		logPsi[i] = float64(vecmath.Log1(power) * inverse)

		logPsiByY := 1 / power
		byLambdaAtFixedY := float64(math.FMA(y, logPsiByY, -logPsi[i]) * inverse)
		out := jacobian[4*(i-j)+j:]
		out[0] = state[byW][j] * logPsiByY
		out[segments] = state[byAlpha][j] * logPsiByY
		out[2*segments] = state[byBeta][j] * logPsiByY
		out[3*segments] = math.FMA(float64(alpha*state[byLambda][j]), logPsiByY, byLambdaAtFixedY)

		state[byW][j] = math.FMA(beta, state[byW][j], 1)
		state[byAlpha][j] = math.FMA(beta, state[byAlpha][j], s[i])
		state[byBeta][j] = math.FMA(beta, state[byBeta][j], y)
		state[byLambda][j] = math.FMA(beta, state[byLambda][j], slope[i])
	}
}

// scores adds the gradient to sums[0:4], and ln psi + x/psi - 1 to sums[4].
func scores(sums *[5]quad, logX, logPsi, jacobian []float64) {
	if scoresKernel(sums, logX, logPsi, jacobian) > 0 {
		return
	}
	for i, lx := range logX {
		j := i % segments
		excess := quickExp(lx-logPsi[i]) - 1
		for k := range 4 {
			sums[k][j] = math.FMA(excess, jacobian[4*(i-j)+k*segments+j], sums[k][j])
		}
		sums[4][j] += excess + logPsi[i]
	}
}

// products adds the lower triangle of the jacobian's outer products to sums, row by row.
func products(sums *[10]quad, jacobian []float64) {
	if productsKernel(sums, jacobian) > 0 {
		return
	}
	for ; len(jacobian) > 0; jacobian = jacobian[4*segments:] {
		n := 0
		for a := range 4 {
			for b := range a + 1 {
				for j := range segments {
					sums[n][j] = math.FMA(jacobian[a*segments+j], jacobian[b*segments+j], sums[n][j])
				}
				n++
			}
		}
	}
}
