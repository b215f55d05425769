package icv

//go:generate go run -tags avo ./asm

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// The power ACD's passes over a series. The series is cut into four segments
// that run side by side: element 4i + j of each slice is step i of segment j.
// Each function here is the plain twin of a kernel in asm/, and gives its bits.

const segments = 4

// quad holds one number for each segment.
type quad = [segments]float64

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

// sourcesPlain sets s = (x^lambda - 1)/lambda, and slope to its derivative in lambda.
func sourcesPlain(ends *[5][4]float64, s, slope, logX []float64, beta, lambda, inverse float64) {
	for i, lx := range logX {
		j, power := i%segments, quickExp(lambda*lx)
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

// meansPlain runs y' = w + alpha s + beta y, for y = (psi^lambda - 1)/lambda. It sets ln psi, and
// for each step four quads of jacobian: the derivatives of ln psi in w, alpha, beta and lambda.
func meansPlain(state *[6][4]float64, logPsi, jacobian, s, slope []float64, w, alpha, beta, lambda, inverse float64) {
	for i := range logPsi {
		j := i % segments
		c, f, d, l := state[byW][j], state[byAlpha][j], state[byBeta][j], state[byLambda][j]
		y := math.FMA(alpha, f, float64(w*c))
		u := math.FMA(lambda, y, 1)
		state[least][j], state[greatest][j] = min(state[least][j], u), max(state[greatest][j], u)
		logPsi[i] = float64(vecmath.Log1(u) * inverse)
		r, out := 1/u, jacobian[4*(i-j)+j:]
		out[0], out[segments], out[2*segments] = c*r, f*r, d*r
		out[3*segments] = math.FMA(float64(alpha*l), r, float64(math.FMA(y, r, -logPsi[i])*inverse))
		state[byW][j], state[byAlpha][j] = math.FMA(beta, c, 1), math.FMA(beta, f, s[i])
		state[byBeta][j], state[byLambda][j] = math.FMA(beta, d, y), math.FMA(beta, l, slope[i])
	}
}

// scoresPlain adds the gradient to sums[0:4], and ln psi + x/psi - 1 to sums[4].
func scoresPlain(sums *[5][4]float64, logX, logPsi, jacobian []float64) {
	for i, lx := range logX {
		j, excess := i%segments, quickExp(lx-logPsi[i])-1
		for k := range 4 {
			sums[k][j] = math.FMA(excess, jacobian[4*(i-j)+k*segments+j], sums[k][j])
		}
		sums[4][j] += excess + logPsi[i]
	}
}

// productsPlain adds the lower triangle of the jacobian's outer products to sums, row by row.
func productsPlain(sums *[10][4]float64, jacobian []float64) {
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

func total(q quad) float64 { return (q[0] + q[1]) + (q[2] + q[3]) }
