package icv

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/market/intraday"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// Fitter cuts a series into four segments that run side by side in a vector
// register: element 4i + j of each of its slices is step i of segment j.
const segments = 4

// quad holds one number for each segment.
type quad = [segments]float64

func total(q quad) float64 { return (q[0] + q[1]) + (q[2] + q[3]) }

// steps is the length of a segment. One to four places at the end are padding, where x is 1.
func (f *Fitter) steps() int { return f.n/segments + 1 }

// place is where element i of the series is kept.
func (f *Fitter) place(i int) int { return i%f.steps()*segments + i/f.steps() }

// load lays a series out in segments.
func (f *Fitter) load(logX []float64) {
	f.n = len(logX)
	steps := f.steps()
	size := segments * steps
	f.logX = intraday.Resize(f.logX, size)
	f.s = intraday.Resize(f.s, size)
	f.slope = intraday.Resize(f.slope, size)
	f.logPsi = intraday.Resize(f.logPsi, size)
	f.jacobian = intraday.Resize(f.jacobian, 4*size)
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

// clearPadding sets psi to 1 in the padding, and its derivatives to 0, so that it adds nothing to the scores.
func (f *Fitter) clearPadding() {
	for i := f.n; i < len(f.logPsi); i++ {
		at := f.place(i)
		f.logPsi[at] = 0
		step, segment := at/segments, at%segments
		for k := range 4 {
			f.jacobian[(4*step+k)*segments+segment] = 0
		}
	}
}

// conditionalMeans sets psi in the series' own order and unit.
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

// decay describes some steps of the filter z' = 1 + beta z from zero: the weight
// left on what came before them, the value reached, and their derivatives in beta.
type decay struct{ kept, keptByBeta, value, valueByBeta float64 }

// then returns the steps of a followed by those of b.
func (a decay) then(b decay) decay {
	carriedByBeta := math.FMA(a.valueByBeta, b.kept, b.valueByBeta)
	return decay{
		kept:        a.kept * b.kept,
		keptByBeta:  math.FMA(a.kept, b.keptByBeta, a.keptByBeta*b.kept),
		value:       math.FMA(a.value, b.kept, b.value),
		valueByBeta: math.FMA(a.value, b.keptByBeta, carriedByBeta),
	}
}

// decayOver finds the decay of many steps by repeated doubling.
func decayOver(steps int, beta float64) decay {
	whole := decay{kept: 1}
	doubled := decay{kept: beta, keptByBeta: 1, value: 1}
	for ; steps > 0; steps /= 2 {
		if steps%2 == 1 {
			whole = whole.then(doubled)
		}
		doubled = doubled.then(doubled)
	}
	return whole
}

// startStates gives each segment the state in which the one before it ends.
// The filters are linear, so that follows from where they end when started at zero.
func (f *Fitter) startStates(ends *[5]quad) (state [6]quad) {
	segment := decayOver(f.steps(), f.theta[2])
	state[least] = quad{1, 1, 1, 1}
	state[greatest] = quad{1, 1, 1, 1}
	for j := range segments - 1 {
		startY := math.FMA(f.alpha, state[byAlpha][j], f.w*state[byW][j])
		fromZeroByBeta := math.FMA(f.alpha, ends[filteredSByBeta][j], f.w*segment.valueByBeta)
		addedByBeta := math.FMA(segment.keptByBeta, startY, fromZeroByBeta)
		state[byW][j+1] = math.FMA(segment.kept, state[byW][j], segment.value)
		state[byAlpha][j+1] = math.FMA(segment.kept, state[byAlpha][j], ends[filteredS][j])
		state[byBeta][j+1] = math.FMA(segment.kept, state[byBeta][j], addedByBeta)
		state[byLambda][j+1] = math.FMA(segment.kept, state[byLambda][j], ends[filteredSlope][j])
	}
	return state
}
