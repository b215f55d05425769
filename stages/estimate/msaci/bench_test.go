package msaci

import (
	"context"
	"fmt"
	"slices"
	"testing"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
)

// BenchmarkSweep times one sweep of one chain: alone, as one of the paper's 20, and by brute force.
func BenchmarkSweep(b *testing.B) {
	for _, c := range []struct {
		name      string
		n, chains int
	}{{"brute", 1000, 1}, {"single", 1000, 1}, {"single", 10000, 1}, {"lanes", 1000, 20}, {"lanes", 10000, 20}} {
		b.Run(fmt.Sprintf("%s/T=%d", c.name, c.n), func(b *testing.B) {
			s, theta, path := specification(2).arrange(b, c.n)
			chains, random := newEnsemble(s, slices.Repeat([][]uint8{path}, c.chains)), rng.New(seed(1))
			if c.name == "brute" {
				chains = newWalkers(s, chains.paths(), never)
			}
			chains.sweep(theta, random)
			b.ResetTimer()
			for n := 0; n < b.N; n += c.chains {
				chains.sweep(theta, random)
			}
		})
	}
}

// BenchmarkMonteCarloFit times a whole fit of Table 1, taking the six specifications in turn.
func BenchmarkMonteCarloFit(b *testing.B) {
	for n := 0; b.Loop(); n++ {
		d := specification(1 + n%6)
		data, _ := d.draw(b, 1000, n)
		must(Fit(context.Background(), d.model, data, d.paperOptions(n)))
	}
}
