package icv

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// PowerACD is a fitted power ACD(1,1) of Fernandes and Grammig (2006). Duration x[i] has the
// conditional mean psi[i], where
//
//	psi[i]^Lambda = Omega + Alpha x[i-1]^Lambda + Beta psi[i-1]^Lambda
type PowerACD struct {
	Omega, Alpha, Beta, Lambda float64
	LogLik                     float64
	Converged                  bool
	Passes                     int // over the series
}

// Filter runs the model over durations x, starting from their mean. It returns the conditional
// means, of which the last is the forecast after x, and the exponential log-likelihood.
// It is the plain twin of the recursion that Fitter runs.
func (m PowerACD) Filter(x []float64) (psi []float64, logLik float64) {
	psi = make([]float64, len(x)+1)
	psi[0] = vecmath.Mean(x)
	for i := range x {
		logLik -= math.Log(psi[i]) + x[i]/psi[i]
		power := m.Omega + m.Alpha*math.Pow(x[i], m.Lambda) + m.Beta*math.Pow(psi[i], m.Lambda)
		psi[i+1] = math.Pow(power, 1/m.Lambda)
	}
	return psi, logLik
}
