package price

import "github.com/tickpaper/tickpaper/internal/numeric/rng"

// Rand is a stream of random numbers. It is a Source for math/rand/v2, and is not safe for concurrent use.
type Rand = rng.Rand

// NewRand returns the stream of a seed. Any seed is good, and a stage has one in Task.Seed.
func NewRand(seed [32]byte) *Rand { return rng.New(seed) }
