package msacd

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/errdist"
)

// The kernels of asm/main.go run up to four regimes in the lanes of a register. Each method here returns
// how many durations its kernel did: all that it was given, or none. Spare lanes have probability zero.

const lanes = 4

// The rows of a kernel's constants, after the four of the transition matrix.
const (
	startRow = lanes + iota
	betaRow
	powerRow
	shiftRow
	tailRow
	constantRow
	weightRow
)

type laneConstants = [weightRow + 1][lanes]float64

func (f *filter) laneConstants(transposed bool, start vector) *laneConstants {
	c := &f.constants
	*c = laneConstants{startRow: [lanes]float64(start[:lanes])}
	for j := range lanes {
		for i := range lanes {
			if c[i][j] = f.chain.next[i][j]; transposed {
				c[i][j] = f.chain.next[j][i]
			}
		}
		c[constantRow][j] = math.Inf(-1)
		if j < f.Regimes {
			c[powerRow][j], c[shiftRow][j], c[tailRow][j], c[constantRow][j] = f.tracks[j].law.Coefficients()
			c[betaRow][j], c[weightRow][j] = sum(f.regimes[j].Beta), 1+1/c[tailRow][j]
		}
	}
	return c
}

// clearSpare zeroes the lanes of a field that no regime uses, where an undefined pass may have left NaN.
func (f *filter) clearSpare(field []float64) { clear(field[f.Regimes*f.stride : lanes*f.stride]) }

func (f *filter) forwardInLanes() int {
	if f.Regimes > lanes {
		return 0
	}
	t := &f.tracks[0]
	f.clearSpare(t.ratio)
	return forwardKernel(f.laneConstants(false, f.chain.ergodic), f.stride, f.logMixture, t.ratio, t.predicted, t.filtered)
}

func (f *filter) smoothInLanes() int {
	if f.Regimes > lanes {
		return 0
	}
	t := &f.tracks[0]
	f.clearSpare(t.ratio)
	return smoothKernel(f.laneConstants(true, vector{1, 1, 1, 1}), f.stride, t.ratio, t.byPredicted)
}

func (f *filter) coupledSuitsLanes() bool {
	return f.Regimes <= lanes && !f.Linear && f.lags() == 1
}

// forwardCoupledInLanes goes on from the second duration.
func (f *filter) forwardCoupledInLanes(predicted *vector, scales []float64) int {
	if !f.coupledSuitsLanes() {
		return 0
	}
	t, kernel := &f.tracks[0], coupledGammaKernel
	if f.family() == errdist.Burr {
		kernel = coupledBurrKernel
	}
	f.clearSpare(t.h)
	return kernel(f.laneConstants(false, *predicted), f.stride, f.logX[1:], f.weighted[1:], f.logMixture[1:], scales[1:],
		t.h[1:], t.u[1:], t.pull[1:], t.ratio[1:], t.predicted[1:], t.filtered[1:])
}

func (f *filter) backwardCoupledInLanes() int {
	if !f.coupledSuitsLanes() {
		return 0
	}
	t := &f.tracks[0]
	return backwardKernel(f.laneConstants(true, vector{}), f.stride, t.ratio, t.predicted, t.filtered, t.pull, t.terms.Slope,
		t.weight, t.byPredicted, t.byState)
}
