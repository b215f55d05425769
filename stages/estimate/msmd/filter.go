package msmd

import (
	"math"
	"math/bits"
	"unsafe"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// filter evaluates the likelihood of one series at many points without allocating.
// It keeps the prediction at the start of each block only, and a backward pass
// computes a block's others again, so memory is 2^kbar (n/256 + 256) numbers.
type filter struct {
	durations   []float64
	durationSum float64
	kbar, size  int

	at          point
	intensities []float64 // by level
	odds        []float64
	offset      float64   // the part of each log density that the passes leave out
	weights     []float64 // each block's in turn
	scales      []float64
	checkpoints []float64

	history, future []float64
	logs            [blockSize]float64
	sum             sums
}

func newFilter(durations []float64, kbar int) *filter {
	f := &filter{durations: durations, durationSum: vecmath.Sum(durations), kbar: kbar, size: 1 << kbar}
	f.intensities, f.odds = make([]float64, kbar+1), make([]float64, kbar)
	f.weights, f.scales = aligned(f.blocks()*(kbar+1)*blockSize), make([]float64, len(durations)+1)
	f.checkpoints, f.history, f.future = make([]float64, f.blocks()*f.size), aligned((blockSize+1)*f.size), aligned(f.size)
	for b := range f.blocks() {
		vecmath.Fill(f.pass(b).weights[:blockSize], 1)
	}
	return f
}

// aligned returns a slice that starts on a cache line, so that no vector straddles two.
func aligned(n int) []float64 {
	const line = 64
	memory := make([]float64, n+line/8)
	return memory[-uintptr(unsafe.Pointer(&memory[0]))%line/8:][:n]
}

func (f *filter) blocks() int { return (len(f.durations) + blockSize - 1) / blockSize }

func (f *filter) block(b int) []float64 {
	return f.durations[b*blockSize : min((b+1)*blockSize, len(f.durations))]
}

func (f *filter) pass(b int) pass {
	rows := (f.kbar + 1) * blockSize
	return pass{odds: f.odds, weights: f.weights[b*rows:][:rows], scales: f.scales[b*blockSize:][:len(f.block(b))+1]}
}

// logLik runs the filter at a point, to which the other methods then refer.
//
// Densities are taken relative to that of the lowest intensity. That one has the
// longest tail, so no duration is long enough to make them all underflow.
func (f *filter) logLik(at point) float64 {
	f.at = at
	for level := range f.intensities {
		f.intensities[level] = vecmath.Exp1(at.logIntensity(level, f.kbar))
	}
	growth := 1.0 // of a prediction's total in mix
	for j := range f.odds {
		renewal := -math.Expm1(-at.hazard(j, f.kbar))
		f.odds[j] = renewal / (2 - renewal)
		growth *= 1 + f.odds[j]
	}
	f.offset = at.logIntensity(0, f.kbar) - vecmath.Log1(growth)

	state, logScales := f.history[:f.size], 0.0
	vecmath.Fill(state, growth/float64(f.size))
	f.scales[0] = 1
	for b := range f.blocks() {
		x, p := f.block(b), f.pass(b)
		for level := 1; level <= f.kbar; level++ {
			row := p.weights[level*blockSize:][:len(x)]
			vecmath.Affine(row, x, f.intensities[0]-f.intensities[level], float64(2*level)*at[spread])
			vecmath.Exp(row, row)
		}
		copy(f.checkpoints[b*f.size:], state)
		p.forward(state, 0)
		vecmath.Log(f.logs[:len(x)], p.scales[1:])
		logScales += vecmath.Sum(f.logs[:len(x)])
	}
	return math.FMA(float64(len(f.durations)), f.offset, -math.FMA(f.intensities[0], f.durationSum, logScales))
}

// logDensities writes each duration's term of the log-likelihood.
func (f *filter) logDensities(dst []float64) {
	vecmath.Log(dst, f.scales[1:])
	vecmath.AddScaled(dst, dst, f.durations, f.intensities[0])
	vecmath.Affine(dst, dst, -1, f.offset)
}

// replay puts a block's predictions, and the one after them, in the history.
func (f *filter) replay(b int) pass {
	p := f.pass(b)
	copy(f.history, f.checkpoints[b*f.size:][:f.size])
	p.forward(f.history, f.size)
	return p
}

func (f *filter) prediction(t int) []float64 { return f.history[t*f.size:][:f.size] }

// gradient returns the derivatives of the log-likelihood, from one backward pass.
func (f *filter) gradient() (g point) {
	n, sum := len(f.durations), &f.sum
	*sum = sums{}
	vecmath.Fill(f.future, f.scales[n])
	for b := f.blocks() - 1; b >= 0; b-- {
		f.replay(b).backward(f.future, f.history, f.block(b), sum)
	}
	// A log density changes with the log intensity by 1 - intensity * duration.
	for s := range min(lanes, f.size) {
		for upper := range max(f.kbar-1, 1) {
			level := upper + bits.OnesCount(uint(s))
			slope := math.FMA(-f.intensities[level], sum[exposure][upper][s], sum[visits][upper][s])
			g[centre] += slope
			g[spread] = math.FMA(float64(2*level-f.kbar), slope, g[spread])
		}
	}
	// Matrix (9) is exp(hazard (X - I)/2), where X changes the component.
	for j := range f.kbar {
		slope := float64(f.at.hazard(j, f.kbar) * (across(sum[flips][j]) - float64(n)) / 2)
		g[fastest] += slope
		g[spacing] = math.FMA(float64(j+1-f.kbar), slope, g[spacing])
	}
	return g
}
