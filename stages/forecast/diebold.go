package forecast

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tickpaper/tickpaper/internal/numeric/lsq"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// accuracyTest is a test that two models have the same expected loss.
type accuracyTest struct {
	uncorrected  float64 // Diebold and Mariano's statistic
	statistic, p float64 // with the correction of Harvey, Leybourne and Newbold (1997)
}

func noAccuracyTest() accuracyTest { return accuracyTest{math.NaN(), math.NaN(), math.NaN()} }

// dieboldMariano tests that differences of losses, correlated up to some lags, have mean zero.
// It reports whether their long-run variance is positive; if not, there is no test.
func dieboldMariano(differences []float64, kernel lsq.Kernel, lags int) (accuracyTest, bool) {
	centred := make([]float64, len(differences))
	vecmath.Shift(centred, differences, -vecmath.Mean(differences))
	variance := kernel.VarianceOfSum(centred, lags)
	if !(variance > rounding*vecmath.SumSquares(centred)) {
		return noAccuracyTest(), false
	}
	n := float64(len(differences))
	h := float64(lags + 1)
	uncorrected := vecmath.Sum(differences) / math.Sqrt(variance)
	statistic := uncorrected * math.Sqrt((n+1-2*h+h*(h-1)/n)/n)
	student := distuv.StudentsT{Sigma: 1, Nu: n - 1}
	return accuracyTest{uncorrected, statistic, 2 * student.CDF(-math.Abs(statistic))}, true
}
