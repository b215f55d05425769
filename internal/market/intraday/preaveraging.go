package intraday

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// DefaultTheta is the usual theta of pre-averaging, and that of covariances. It is well above the value that is best
// under independent noise, since a short window leaves in any noise that is dependent.
const DefaultTheta = 0.8

// Preaveraging is the scheme of Christensen, Kinnebrock and Podolskij (2010) for a day of N returns.
// It averages them over windows of K, with the weights g(j/K) for g(x) = min(x, 1 - x).
type Preaveraging struct {
	N, K  int
	Theta float64
}

// NewPreaveraging takes the window floor(theta sqrt(n)).
func NewPreaveraging(n int, theta float64) Preaveraging {
	return Preaveraging{N: n, K: int(theta * math.Sqrt(float64(n))), Theta: theta}
}

// ChoosePreaveraging takes the window from a day's ticks. Under constant volatility and independent noise the asymptotic
// variance is least at theta = 4.777 xi (Jacod, Li, Mykland, Podolskij and Vetter 2009), for the day's NoiseRatio xi^2.
// Dependent noise stays in a short window, so it also spans ten times the lag at which the noise is uncorrelated.
func ChoosePreaveraging(day Day) Preaveraging {
	const bestTheta, leastSpans, leastWindows = 4.777, 10, 4
	n := len(day.LogPrice) - 1
	longest := n / leastWindows
	uncorrelated := 2*NoiseMemory(day.LogPrice, longest/(2*leastSpans)) - 1
	optimal := int(math.Ceil(bestTheta * math.Sqrt(day.NoiseRatio()*float64(n))))
	k := min(max(optimal, leastSpans*uncorrelated), longest)
	return Preaveraging{N: n, K: k, Theta: float64(k) / math.Sqrt(float64(n))}
}

// Fit reports whether the window fits twice into the day, and averages at all: one of 2 holds a single return.
func (p Preaveraging) Fit() bool { return p.K >= 3 && p.N >= 2*p.K }

// Returns gives the N - K + 2 pre-averaged returns of N + 1 log prices, in the room of buffer if that is enough.
// The weights rise and fall by 1/K, so each is the sum of the window's last K/2 prices less that of its first K/2, over K.
func (p Preaveraging) Returns(buffer, logPrice []float64) []float64 {
	half := p.K / 2
	lag := p.K - half
	sums := Resize(buffer, len(logPrice)-lag+1)
	sums[0] = 0
	vecmath.Sub(sums[1:], logPrice[lag:], logPrice[:len(logPrice)-lag])
	vecmath.CumSum(sums, sums)
	averaged := sums[:p.N-p.K+2]
	for i := range averaged {
		averaged[i] = sums[i+half] - sums[i]
	}
	vecmath.Scale(averaged, averaged, 1/float64(p.K))
	return averaged
}

// psi1 is K times the sum of the weights' squared differences.
func (p Preaveraging) psi1() float64 { return float64(p.K/2*2) / float64(p.K) }

// psi2 is the mean squared weight.
func (p Preaveraging) psi2() float64 {
	sum := 0
	for j := 1; j < p.K; j++ {
		rise := min(j, p.K-j)
		sum += rise * rise
	}
	k := float64(p.K)
	return float64(sum) / (k * k * k)
}

// Scale turns a sum of products of pre-averaged returns into A, a day's covariance that still holds some noise.
func (p Preaveraging) Scale() float64 {
	return float64(p.N) / float64(p.N-p.K+2) / (float64(p.K) * p.psi2())
}

// NoiseShare is b: the noise in A over that in the realized covariance of all returns.
func (p Preaveraging) NoiseShare() float64 {
	return p.psi1() / (2 * float64(p.N) * p.Theta * p.Theta * p.psi2())
}

// Combine returns (A - b RV) / (1 - b), given the sums of products of the pre-averaged returns and of all returns.
func (p Preaveraging) Combine(averagedSum, realized float64) float64 {
	b := p.NoiseShare()
	return (float64(p.Scale()*averagedSum) - float64(b*realized)) / (1 - b)
}

// Variance returns the pre-averaged variance of N + 1 log prices, or NaN if the window does not Fit.
func (p Preaveraging) Variance(logPrice []float64) float64 {
	if !p.Fit() {
		return math.NaN()
	}
	return p.Combine(vecmath.SumSquares(p.Returns(nil, logPrice)), LagProducts(logPrice, logPrice, 1))
}
