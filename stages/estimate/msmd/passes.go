package msmd

import (
	"math"
	"math/bits"
)

// A state is a number whose bit j is set when component j is high. Its intensity
// depends only on its level, the count of set bits.
//
// The functions here are the plain twins of the kernels in asm, and add in the
// same order: states lie in four lanes, and 32 states make a tile.
const (
	lanes    = 4
	tileSize = 32
	// blockSize is the number of durations that a pass takes at a time, and the row
	// length of its weights.
	blockSize = 256
)

// pass is what the recursions need of one block of durations.
type pass struct {
	odds    []float64 // by component, the probability of a change over that of none
	weights []float64 // at level*blockSize + t, the density of duration t over that at level 0
	scales  []float64 // by duration, what normalises the step before; and one more for the next block
}

// sums gathers what the gradient needs of the backward pass, lane by lane.
type sums [3][16][lanes]float64

const (
	flips    = iota // by component, the likelihood with one more change in it, relative to the actual
	visits          // by the level of a state's bits above the lanes, the smoothed probabilities
	exposure        // the same, times the duration
)

// forward runs Hamilton's filter (section 5.2.2). states starts with the unnormalised
// prediction for the block's first duration. Each next one is written stride further
// on, so a stride of 0 keeps only the last. It sets scales[1:].
func (p pass) forward(states []float64, stride int) {
	size, steps := 1<<len(p.odds), len(p.scales)-1
	_, _ = states[steps*stride+size-1], p.weights[len(p.odds)*blockSize+steps-1]
	done := 0
	if kernel := forwardKernels[min(len(p.odds), len(forwardKernels)-1)]; kernel != nil {
		done = kernel(states, stride, size, p.odds, p.weights, p.scales)
	}
	for t := done; t < steps; t++ {
		next := states[(t+1)*stride:][:size]
		p.weigh(next, states[t*stride:][:size], t)
		p.scales[t+1] = 1 / total(next)
		mix(next, p.odds)
	}
}

// backward takes future, the scaled likelihood of all later durations by state, from
// the end of the block to its start. history holds the block's predictions. A
// prediction times the weighted future is the smoothed probability.
func (p pass) backward(future, history, durations []float64, sum *sums) {
	size, steps := 1<<len(p.odds), len(durations)
	_, _, _, _ = future[size-1], history[steps*size-1], p.scales[steps-1], p.weights[len(p.odds)*blockSize+steps-1]
	if kernel := backwardKernels[min(len(p.odds), len(backwardKernels)-1)]; kernel != nil {
		steps -= kernel(future, history, durations, p.odds, p.weights, p.scales, (*[3][16][lanes]float64)(sum))
	}
	for t := steps - 1; t >= 0; t-- {
		predicted := history[t*size:][:size]
		p.weigh(future, future, t)
		for s, v := range future {
			smoothed, level, lane := float64(v*predicted[s]), bits.OnesCount(uint(s/lanes)), s%lanes
			sum[visits][level][lane] += smoothed
			sum[exposure][level][lane] = math.FMA(durations[t], smoothed, sum[exposure][level][lane])
			for j := range p.odds {
				sum[flips][j][lane] = math.FMA(v, predicted[s^1<<j], sum[flips][j][lane])
			}
		}
		mix(future, p.odds)
	}
}

// The kernels by number of components. The last serves all greater numbers.
var (
	forwardKernels = [...]func(states []float64, stride, size int, odds, weights, scales []float64) int{
		2: forward2Kernel, forward3Kernel, forward4Kernel, forward5Kernel, forwardTiledKernel,
	}
	backwardKernels = [...]func(future, history, durations, odds, weights, scales []float64, sum *[3][16][lanes]float64) int{
		2: backward2Kernel, backward3Kernel, backward4Kernel, backward5Kernel, backwardTiledKernel,
	}
)

// weigh multiplies each state's entry by its scaled density of duration t.
func (p pass) weigh(dst, src []float64, t int) {
	var scaled [MaxKbar + 1]float64
	for level := range len(p.odds) + 1 {
		scaled[level] = p.weights[level*blockSize+t] * p.scales[t]
	}
	for s, v := range src {
		dst[s] = float64(v * scaled[bits.OnesCount(uint(s))])
	}
}

// mix applies each component's transition matrix (9), divided by its diagonal element.
func mix(states, odds []float64) {
	for j, r := range odds {
		for rest := states; len(rest) > 0; rest = rest[2<<j:] {
			low, high := rest[:1<<j], rest[1<<j:2<<j]
			for i, a := range low {
				low[i], high[i] = math.FMA(r, high[i], a), math.FMA(r, a, high[i])
			}
		}
	}
}

func total(states []float64) float64 {
	var sum [lanes]float64
	for len(states) > 0 {
		var tile [tileSize]float64
		n := copy(tile[:], states)
		for half := n / 2; half >= lanes; half /= 2 {
			for i := range half {
				tile[i] += tile[half+i]
			}
		}
		for lane := range sum {
			sum[lane] += tile[lane]
		}
		states = states[n:]
	}
	return across(sum)
}

func across(v [lanes]float64) float64 { return (v[0] + v[2]) + (v[1] + v[3]) }
