package noise

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/market/intraday"
)

// halfMeanSquare is RV/(2n), the variance of independent noise if that is all that moves the n returns.
func halfMeanSquare(logPrice []float64) float64 {
	return intraday.LagProducts(logPrice, logPrice, 1) / float64(2*(len(logPrice)-1))
}

// remedi is Li and Linton's (2022) estimate of the noise's autocovariance at a lag. It multiplies differences of the log
// prices y over disjoint spans, of k ticks ahead and 2k back, in which the efficient price's moves are uncorrelated.
// It is NaN if fewer than half of the ticks give a term, since it divides by them all.
func remedi(y []float64, k, lag int) float64 {
	if len(y) < 2*(3*k+lag) {
		return math.NaN()
	}
	sum := 0.0
	for i := 2 * k; i+lag+k < len(y); i++ {
		sum += float64((y[i+lag] - y[i+lag+k]) * (y[i] - y[i-2*k]))
	}
	return sum / float64(len(y))
}

// remediSpan chooses k as twice the noise's memory, since ReMeDI is biased by the autocovariances from lag k on.
// The terms that are lost at the day's ends stay within about a twentieth of all.
func remediSpan(logPrice []float64) int {
	return 2 * intraday.NoiseMemory(logPrice, len(logPrice)/120)
}
