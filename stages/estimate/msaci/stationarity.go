package msaci

import (
	"math"
	"slices"
)

// Stationarity reports the paper's sufficient conditions, which leave covariates aside.
type Stationarity struct {
	// Stable: in every regime the roots of beta(z) lie outside the unit circle.
	Stable bool
	// Moments: Stable, and the durations and intensities have a variance by (2.8), or with several
	// regimes by (3.8) and (3.9). The paper has no such condition for the Burr baseline, where it is false.
	Moments bool
	// StrictMoments is Moments with the least of the regimes' shapes where (3.8) prints the greatest.
	StrictMoments bool
}

func (y *layout) stationarity(theta []float64) Stationarity {
	stable, small, largest := true, true, 0.0 // largest bounds |psi|
	var shapes []float64
	for m := range y.Regimes {
		block := y.regime(theta, m)
		alpha, beta := block[:y.Q], block[y.beta:y.level]
		stable = stable && rootsOutside(beta)
		shapes = append(shapes, block[y.shape])
		if y.Regimes == 1 {
			largest = largestResponse(alpha, beta)
		} else {
			largest, small = max(largest, largestSize(alpha)), small && largestSize(beta) < 1
		}
	}
	holds := func(a float64) bool { return stable && small && y.Baseline != Burr && a > 2.0/3 && largest < a/2 }
	return Stationarity{Stable: stable, Moments: holds(slices.Max(shapes)), StrictMoments: holds(slices.Min(shapes))}
}

// rootsOutside runs the Durbin-Levinson recursion backwards: every partial autocorrelation must be within (-1, 1).
func rootsOutside(beta []float64) bool {
	for len(beta) > 0 {
		p := len(beta) - 1
		partial, lower := beta[p], make([]float64, p)
		if !(math.Abs(partial) < 1) {
			return false
		}
		for j := range lower {
			lower[j] = (beta[j] + partial*beta[p-1-j]) / (1 - partial*partial)
		}
		beta = lower
	}
	return true
}

// largestResponse is sup |psi_j| of Theorem 2.1, over the first 10,000 coefficients of alpha(L)/beta(L).
func largestResponse(alpha, beta []float64) float64 {
	psi := make([]float64, 10000)
	copy(psi, alpha)
	for j := range psi {
		for k, b := range beta[:min(j, len(beta))] {
			psi[j] += b * psi[j-1-k]
		}
	}
	return largestSize(psi)
}

func largestSize(x []float64) (largest float64) {
	for _, v := range x {
		largest = max(largest, math.Abs(v))
	}
	return largest
}
