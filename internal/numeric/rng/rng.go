// Package rng draws the project's random numbers.
//
// The generator is xoshiro256++ (Blackman and Vigna) in eight independent lanes,
// which a vector kernel steps at once. Uniform, normal and exponential draws use no
// rejection and have the same bits with kernels on or off. A bulk call returns
// exactly what as many single calls would, so batch sizes never change a result.
package rng

//go:generate go run -tags avo ./asm

import (
	"crypto/sha256"
	"encoding/binary"
	"math/bits"
)

// block is how many draws of one kind are made at a time. It is part of the
// definition of a stream that mixes kinds.
const block = 64

// Rand is one random stream. It implements math/rand/v2.Source, and is not safe
// for concurrent use.
type Rand struct {
	state                   state
	seed                    [32]byte
	words                   [block]uint64
	wordsLeft               int
	uniforms, normals, exps buffer
}

// buffer holds a block of draws, of which the last `left` are unused.
type buffer struct {
	values [block]float64
	left   int
}

// New returns the stream of a seed. Any seed is good, all zeros included.
func New(seed [32]byte) *Rand {
	r := &Rand{seed: seed}
	for lane := range lanes {
		digest := sha256.Sum256(append(seed[:], 0, byte(lane)))
		for word := range r.state {
			r.state[word][lane] = binary.LittleEndian.Uint64(digest[8*word:])
		}
	}
	return r
}

// Split returns an independent stream that depends on r's seed and the label, and
// not on what r has drawn. The same label gives the same stream again.
func (r *Rand) Split(label string) *Rand {
	return New(sha256.Sum256(append(append(r.seed[:], 1), label...)))
}

// Uint64 returns 64 random bits.
func (r *Rand) Uint64() uint64 {
	if r.wordsLeft == 0 {
		r.state.words(r.words[:])
		r.wordsLeft = block
	}
	r.wordsLeft--
	return r.words[block-1-r.wordsLeft]
}

// IntN returns a uniform integer in [0, n), by Lemire's method. It panics if n <= 0.
func (r *Rand) IntN(n int) int {
	if n <= 0 {
		panic("rng: IntN needs a positive bound")
	}
	bound := uint64(n)
	for {
		high, low := bits.Mul64(r.Uint64(), bound)
		if low >= bound || low >= -bound%bound {
			return int(high)
		}
	}
}

// Uniform returns a uniform draw strictly between 0 and 1.
func (r *Rand) Uniform() float64 { return r.uniforms.next(&r.state, (*state).uniforms) }

// Normal returns a standard normal draw.
func (r *Rand) Normal() float64 { return r.normals.next(&r.state, (*state).normals) }

// Exp returns a strictly positive exponential draw with mean 1.
func (r *Rand) Exp() float64 { return r.exps.next(&r.state, (*state).exps) }

// Uniforms fills dst with draws of Uniform.
func (r *Rand) Uniforms(dst []float64) { r.uniforms.fill(dst, &r.state, (*state).uniforms) }

// Normals fills dst with draws of Normal.
func (r *Rand) Normals(dst []float64) { r.normals.fill(dst, &r.state, (*state).normals) }

// Exps fills dst with draws of Exp.
func (r *Rand) Exps(dst []float64) { r.exps.fill(dst, &r.state, (*state).exps) }

func (b *buffer) next(s *state, draw func(*state, []float64)) float64 {
	if b.left == 0 {
		draw(s, b.values[:])
		b.left = block
	}
	b.left--
	return b.values[block-1-b.left]
}

func (b *buffer) fill(dst []float64, s *state, draw func(*state, []float64)) {
	n := copy(dst, b.values[block-b.left:])
	b.left -= n
	dst = dst[n:]
	whole := len(dst) &^ (block - 1)
	if whole > 0 {
		draw(s, dst[:whole])
	}
	if whole < len(dst) {
		draw(s, b.values[:])
		b.left = block - copy(dst[whole:], b.values[:])
	}
}
