package realized

import (
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/market/intraday"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// leastPooled is how many returns each factor of the day's pattern rests on, if the sample has them.
// With fewer, the factors' own errors pass for jumps.
const leastPooled = 200

// withoutPeriodicity divides each day's returns by the pattern of volatility over the day, estimated as Boudt, Croux and
// Laurent (2011) do, but from runs of neighbouring returns where the days are few. firstSlots places each day's first
// return within the longest day.
func withoutPeriodicity(returns [][]float64, firstSlots []int) [][]float64 {
	slots := 0
	for d, day := range returns {
		slots = max(slots, firstSlots[d]+len(day))
	}
	standardised := make([][]float64, slots)
	for d, day := range returns {
		if len(day) < minJumpReturns {
			continue
		}
		scale := math.Sqrt(intraday.Bipower(day, 1) / float64(len(day)-1))
		for i, r := range day {
			if r != 0 && scale > 0 {
				slot := firstSlots[d] + i
				standardised[slot] = append(standardised[slot], r/scale)
			}
		}
	}
	factors := slotFactors(standardised)
	filtered := make([][]float64, len(returns))
	for d, day := range returns {
		filtered[d] = make([]float64, len(day))
		vecmath.Div(filtered[d], day, factors[firstSlots[d]:][:len(day)])
	}
	return filtered
}

// slotFactors returns the scale of each slot's standardised returns. Slots are pooled from the open
// on, and those left over at the close join the run before them.
func slotFactors(standardised [][]float64) []float64 {
	left := 0
	for _, own := range standardised {
		left += len(own)
	}
	factors := slices.Repeat([]float64{1}, len(standardised))
	var pooled []float64
	from := 0
	for slot, own := range standardised {
		pooled = append(pooled, own...)
		left -= len(own)
		isFull := len(pooled) >= leastPooled && left >= leastPooled
		if !isFull && slot < len(standardised)-1 {
			continue
		}
		if scale := weightedDeviation(pooled); scale > 0 {
			vecmath.Fill(factors[from:slot+1], scale)
		}
		pooled = pooled[:0]
		from = slot + 1
	}
	return factors
}

// weightedDeviation is their WSD: the root mean square of the values that the shortest half does not show
// to be outliers. It sorts the values, and is NaN if they have no spread.
func weightedDeviation(values []float64) float64 {
	const (
		shortestHalfScale = 0.741 // makes that length a normal's standard deviation
		largestSquare     = 6.635 // the 99 % point of chi-square(1)
		trimmedScale      = 1.081 // makes up for the tails beyond it
	)
	slices.Sort(values)
	half := len(values)/2 + 1
	shortest := math.Inf(1)
	for i := 0; i+half <= len(values); i++ {
		shortest = min(shortest, values[i+half-1]-values[i])
	}
	limit := shortestHalfScale * shortest * math.Sqrt(largestSquare)
	sum := 0.0
	kept := 0
	for _, value := range values {
		if math.Abs(value) <= limit {
			sum += float64(value * value)
			kept++
		}
	}
	return math.Sqrt(trimmedScale * sum / float64(kept))
}
