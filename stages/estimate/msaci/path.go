package msaci

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/mle"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// wanted says what to compute beside a path's log-likelihood. Nil fields are left out.
// Matrices and the gradient cover the regimes' blocks, and are added to.
type wanted struct {
	gradient []float64
	// outer is a positive semidefinite stand-in for minus the Hessian, and outer + bend is minus
	// the Hessian itself. Neither is for the Burr baseline.
	outer, bend []float64
	scores      []float64 // outer products of the durations' scores
	residuals   []float64 // Lambda_i
}

// tracer evaluates the likelihood given one path of regimes (3.11), for any lags, by carrying
// the derivatives of Phi and eps forward. It is the plain twin of lanes.evaluate.
type tracer struct {
	*sample
	dPhi, dLog []float64 // of Phi_i and l_i by theta, a row of size for each duration
	columns    []float64 // dLog transposed
	lambda     []float64
	own        []float64 // derivative of ln lambda_i - l_i, then the duration's score
}

func newTracer(s *sample) *tracer {
	return &tracer{sample: s, dPhi: make([]float64, s.n*s.size), dLog: make([]float64, s.n*s.size),
		columns: make([]float64, s.n*s.size), lambda: make([]float64, s.n), own: make([]float64, s.size)}
}

func (t *tracer) logLik(theta []float64, path []uint8, want wanted) float64 {
	logLik, logShapes := -t.sumLogX, t.logShapes(theta)
	var past memory
	for i, m := range path {
		if t.age[i] == 0 {
			past = memory{}
		}
		at, block := int(m)*t.block, t.regime(theta, int(m))
		phi := past.next(&t.layout, block)
		dLog := t.carry(i, at, block, &past)
		clear(t.own)
		t.own[at+t.shape] = 1 / block[t.shape]
		base, excess := t.baseline(i, block, dLog[at:], t.own[at:])
		l := phi + base
		lambda := math.Exp(l)
		logLik += l - lambda + logShapes[m] + excess
		t.lambda[i] = lambda
		past.push(&t.layout, phi, l)

		if want.outer != nil {
			for j, value := range dLog {
				t.columns[j*t.n+i] = value
			}
			want.outer[(at+t.shape)*(t.size+1)] += 1 / (block[t.shape] * block[t.shape])
		}
		for j := range want.gradient {
			t.own[j] += (1 - lambda) * dLog[j]
			want.gradient[j] += t.own[j]
		}
		if want.scores != nil {
			mle.AddOuter(want.scores, t.own)
		}
	}
	copy(want.residuals, t.lambda)
	if want.outer != nil {
		t.addOuter(want.outer)
	}
	if want.bend != nil {
		t.addBend(want.bend, theta, path)
	}
	return logLik
}

// carry differentiates (3.3) at duration i, and returns row i of dLog, which so far equals that of dPhi.
func (t *tracer) carry(i, at int, block []float64, past *memory) []float64 {
	k := t.size
	dPhi, dLog := t.dPhi[i*k:][:k], t.dLog[i*k:][:k]
	clear(dPhi)
	for j := range min(t.Q, t.age[i]) {
		addScaled(dPhi, t.dLog[(i-1-j)*k:], -block[j])
		dPhi[at+j] += past.eps[j]
	}
	for j := range min(t.P, t.age[i]) {
		addScaled(dPhi, t.dPhi[(i-1-j)*k:], block[t.beta+j])
		dPhi[at+t.beta+j] += past.phi[j]
	}
	copy(dLog, dPhi)
	return dLog
}

// baseline returns l_i - Phi_i, and the excess of ln lambda_i over l_i + ln a - ln x_i, which only
// the Burr baseline has. It adds their derivatives by the block to dBase and dExcess.
func (t *tracer) baseline(i int, block, dBase, dExcess []float64) (base, excess float64) {
	if t.Baseline != Burr {
		for f, feature := range t.features {
			dBase[t.level+f] += feature[i]
		}
		return t.linear(block, i), 0
	}
	// The Burr baseline integrates to e^kappa ln(1 + e^u), with u = a (w + ln x).
	u := block[t.level] + block[t.shape]*t.features[1][i]
	soft := softplus(u)
	rise, logSoft := math.Exp(u-soft), math.Log(soft)
	base = logSoft + block[t.kappa]
	dBase[t.kappa]++
	for f, feature := range t.features {
		if f < 2 {
			dBase[t.level+f] += feature[i] * rise / soft
			dExcess[t.level+f] += feature[i] * (1 - rise - rise/soft)
		} else {
			base += block[t.level+f] * feature[i]
			dBase[t.level+f] += feature[i]
		}
	}
	return base, u - soft - logSoft
}

// softplus is ln(1 + e^u).
func softplus(u float64) float64 { return max(u, 0) + math.Log1p(math.Exp(-math.Abs(u))) }

// addBend adds the second derivatives of (3.3), weighted by the derivative of the whole
// log-likelihood by each Phi_i, which a backward pass gives.
func (t *tracer) addBend(bend, theta []float64, path []uint8) {
	k := t.size
	half := make([]float64, k*k)
	var later [maxLags + 1]float64 // what later durations add to that derivative, here and further back
	for i := t.n - 1; i >= 0; i-- {
		weight := 1 - t.lambda[i] + later[0]
		copy(later[:], later[1:])
		at := int(path[i]) * t.block
		for j := range min(t.Q, t.age[i]) {
			later[j] -= theta[at+j] * weight
			addScaled(half[(at+j)*k:][:k], t.dLog[(i-1-j)*k:], weight)
		}
		for j := range min(t.P, t.age[i]) {
			later[j] += theta[at+t.beta+j] * weight
			addScaled(half[(at+t.beta+j)*k:][:k], t.dPhi[(i-1-j)*k:], -weight)
		}
	}
	for a := range k {
		for b := range k {
			bend[a*k+b] += half[a*k+b] + half[b*k+a]
		}
	}
}

// addScaled is for rows too short to repay a call of a vector kernel.
func addScaled(dst, x []float64, a float64) {
	for j, v := range x[:len(dst)] {
		dst[j] += a * v
	}
}

// addOuter adds the sum of Lambda_i times the outer product of the derivative of l_i.
func (t *tracer) addOuter(outer []float64) {
	for a := range t.size {
		for b := range a + 1 {
			sum := vecmath.Dot3(t.lambda, t.columns[a*t.n:][:t.n], t.columns[b*t.n:][:t.n])
			outer[a*t.size+b] += sum
			if a != b {
				outer[b*t.size+a] += sum
			}
		}
	}
}
