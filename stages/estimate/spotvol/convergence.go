package spotvol

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// convergence returns the bulk effective sample size and the split R-hat of
// chains of equal length, both on normal scores of the ranks (Vehtari, Gelman,
// Simpson, Carpenter and Bürkner 2021). R-hat is the larger of that for location
// and that for spread. Draws that never change have no effective size.
func convergence(chains [][]float64, scores []float64) (ess, rhat float64) {
	half := len(chains[0]) / 2
	draws := make([]ranked, 0, 2*half*len(chains))
	for _, chain := range chains {
		for _, value := range chain[len(chain)-2*half:] {
			draws = append(draws, ranked{value, len(draws)})
		}
	}
	slices.SortFunc(draws, func(a, b ranked) int { return cmp.Compare(a.value, b.value) })
	if !(draws[0].value < draws[len(draws)-1].value) {
		return 0, math.Inf(1)
	}
	location := splitChains(normalScores(draws, scores), half)
	spread := splitChains(normalScores(foldAtMedian(draws), scores), half)
	return location.effectiveSize(), max(location.rhat(), spread.rhat())
}

type ranked struct {
	value float64
	index int
}

// scoreTable gives the normal score of each rank among the draws that convergence uses.
func scoreTable(chains, length int) []float64 {
	scores := make([]float64, chains*(length/2*2))
	n := len(scores)
	for i := range n / 2 {
		scores[i] = mathext.NormalQuantile((float64(i) + 0.625) / (float64(n) + 0.25))
		scores[n-1-i] = -scores[i]
	}
	return scores
}

// normalScores puts the sorted draws' scores back in the order of drawing. Ties share one score.
func normalScores(sorted []ranked, scores []float64) []float64 {
	z := make([]float64, len(sorted))
	for lo := 0; lo < len(sorted); {
		hi := lo + 1
		for hi < len(sorted) && sorted[hi].value == sorted[lo].value {
			hi++
		}
		for _, draw := range sorted[lo:hi] {
			z[draw.index] = scores[(lo+hi-1)/2]
		}
		lo = hi
	}
	return z
}

// foldAtMedian gives the distances from the median, sorted, by merging the two sides.
func foldAtMedian(sorted []ranked) []ranked {
	n := len(sorted)
	median := (sorted[n/2-1].value + sorted[n/2].value) / 2
	folded := make([]ranked, 0, n)
	for below, above := n/2-1, n/2; below >= 0 || above < n; {
		if above == n || below >= 0 && median-sorted[below].value < sorted[above].value-median {
			folded = append(folded, ranked{median - sorted[below].value, sorted[below].index})
			below--
		} else {
			folded = append(folded, ranked{sorted[above].value - median, sorted[above].index})
			above++
		}
	}
	return folded
}

// halves are centred half-chains, with their within-chain and pooled variances.
type halves struct {
	chains         [][]float64
	within, pooled float64
}

func splitChains(values []float64, length int) halves {
	var h halves
	var sum, squares float64
	for chain := range slices.Chunk(values, length) {
		mean := vecmath.Sum(chain) / float64(length)
		for i := range chain {
			chain[i] -= mean
		}
		h.chains = append(h.chains, chain)
		h.within += vecmath.Dot(chain, chain) / float64(length-1)
		sum, squares = sum+mean, squares+mean*mean
	}
	m, n := float64(len(h.chains)), float64(length)
	h.within /= m
	h.pooled = h.within*(n-1)/n + (squares-sum*sum/m)/(m-1)
	return h
}

func (h halves) rhat() float64 {
	if h.within < 1e-20 {
		return math.Inf(1)
	}
	return math.Sqrt(h.pooled / h.within)
}

// effectiveSize sums autocorrelations by Geyer's initial monotone sequence.
func (h halves) effectiveSize() float64 {
	length := len(h.chains[0])
	total := float64(length * len(h.chains))
	correlation := func(lag int) float64 {
		sum := 0.0
		for _, chain := range h.chains {
			sum += vecmath.Dot(chain[lag:], chain[:length-lag])
		}
		return 1 - (h.within-sum/total)/h.pooled
	}
	time, pair := -1.0, math.Inf(1)
	for lag := 0; lag+1 < length; lag += 2 {
		pair = min(pair, correlation(lag)+correlation(lag+1))
		if pair <= 0 {
			break
		}
		time += 2 * pair
	}
	return total / max(time, 1/math.Log10(total))
}
