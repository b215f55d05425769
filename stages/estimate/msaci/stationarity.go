package msaci

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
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

// searchable keeps a model of higher order to where every regime forgets a shift in Phi. Beyond, the
// likelihood has narrow spurious peaks at which an explosion of the recursion happens to cancel.
func (y *layout) searchable(theta []float64) bool {
	lags := max(y.P, y.Q)
	for m := 0; m < y.Regimes && lags > 1; m++ {
		block, ratios := y.regime(theta, m), make([]float64, lags)
		copy(ratios, block[y.beta:y.level])
		addScaled(ratios[:y.Q], block, -1)
		if !rootsOutside(ratios) {
			return false
		}
	}
	return true
}

// invertible tells whether |beta - alpha| has a geometric mean below 1, given each regime's count.
// Higher orders are held to more by searchable.
func (y *layout) invertible(theta, counts []float64) bool {
	growth := 0.0
	for m := 0; m < y.Regimes && max(y.P, y.Q) == 1; m++ {
		block := y.regime(theta, m)
		if counts[m] > 0 {
			growth += counts[m] * math.Log(math.Abs(floats.Sum(block[y.beta:y.level])-block[0]))
		}
	}
	return growth <= 0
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
