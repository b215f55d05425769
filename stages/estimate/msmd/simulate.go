package msmd

import (
	"fmt"
	"math"
	"math/bits"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// Path is a simulated sample.
type Path struct {
	Durations, Intensities []float64
	// States has bit j set where component j + 1 is M0, and clear where it is 2 - M0.
	States []uint16
}

// Simulate draws n durations by equation (11), from the stationary distribution.
// With the same seed, a longer path continues a shorter one.
func (m Model) Simulate(n int, seed [32]byte) (Path, error) {
	if err := m.check(); err != nil {
		return Path{}, err
	}
	if n < 0 {
		return Path{}, fmt.Errorf("n is %d, but must not be negative", n)
	}
	path := Path{Durations: make([]float64, n), Intensities: make([]float64, n), States: make([]uint16, n)}
	random := rng.New(seed)
	for j, renewal := range m.Renewals() {
		// Half of the renewals change the value, so a spell's length is geometric.
		draws, rate := random.Split(fmt.Sprint("component ", j+1)), -math.Log1p(-renewal/2)
		value := uint16(draws.IntN(2)) << j
		for rest := path.States; len(rest) > 0; value ^= 1 << j {
			spell := int(min(math.Ceil(draws.Exp()/rate), float64(len(rest))))
			for i := range spell {
				rest[i] |= value
			}
			rest = rest[spell:]
		}
	}
	at, intensities := m.point(), make([]float64, m.Kbar+1)
	for level := range intensities {
		intensities[level] = vecmath.Exp1(at.logIntensity(level, m.Kbar))
	}
	for i, state := range path.States {
		path.Intensities[i] = intensities[bits.OnesCount16(state)]
	}
	random.Exps(path.Durations)
	vecmath.Div(path.Durations, path.Durations, path.Intensities)
	return path, nil
}
