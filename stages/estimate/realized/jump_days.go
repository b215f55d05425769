package realized

import (
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/market/intraday"
	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// The tests of whether a day has a jump.
const (
	bnsLinear       = "bns_linear"
	bnsLog          = "bns_log"
	bnsLogMax       = "bns_log_max"
	bnsRatioMax     = "bns_ratio_max"
	bns2006         = "bns_2006"
	huangTauchen    = "huang_tauchen"
	jiangOomen      = "jiang_oomen"
	aitSahaliaJacod = "ait_sahalia_jacod"
)

// dayTest is the outcome of one test on one day. z is standard normal without jumps.
type dayTest struct {
	ratio  float64 // of the two measures that are compared
	z      float64
	pValue float64
}

var untestedDay = dayTest{math.NaN(), math.NaN(), math.NaN()}

// bipowerTest is one of the forms of Barndorff-Nielsen and Shephard's (2006) test. Jumps raise z.
func (c *Calculator) bipowerTest(returns []float64, form string) dayTest {
	rescale := None
	if form == huangTauchen {
		rescale = Terms
	}
	v, ok := c.variations(returns, rescale)
	if !ok {
		return untestedDay
	}
	if form == bns2006 {
		v.quarticity = v.n * multipowerSum(returns, 4, 4)
	}
	if v.quarticity == 0 {
		return untestedDay
	}
	var z float64
	switch form {
	case bnsLinear:
		z = v.linear()
	case bnsLog:
		z = v.log()
	case bnsLogMax:
		z = v.bounded().log()
	default:
		z = v.ratio()
	}
	return dayTest{ratio: v.realized / v.bipower, z: z, pValue: stats.NormalCDF(-z)}
}

// multipowerSum adds up the products of width successive absolute returns, each raised to order/width,
// and divides by the mean of such a product of standard normals.
func multipowerSum(returns []float64, width int, order float64) float64 {
	power := order / float64(width)
	powers := make([]float64, len(returns))
	vecmath.Abs(powers, returns)
	vecmath.Pow(powers, powers, power)
	sum := 0.0
	for from := 0; from+width <= len(powers); from++ {
		product := 1.0
		for _, factor := range powers[from : from+width] {
			product *= factor
		}
		sum += product
	}
	return sum / math.Pow(absoluteMoment(power), float64(width))
}

// swapVarianceTest is Jiang and Oomen's (2008) ratio test, which compares realized variance with the payoff of
// a variance swap, SwV. z takes the sign of the jump. The sixth power of volatility comes from products of width returns.
func swapVarianceTest(returns []float64, width int) dayTest {
	if len(returns) < max(minJumpReturns, width) {
		return untestedDay
	}
	n := float64(len(returns))
	omega := 15.0 / 9 * n * n * n / (n - float64(width) + 1) * multipowerSum(returns, width, 6)
	if omega == 0 {
		return untestedDay
	}
	excess := 0.0 // SwV - RV
	for _, r := range returns {
		excess += 2*(math.Expm1(r)-r) - float64(r*r)
	}
	realized := vecmath.SumSquares(returns)
	swap := realized + excess
	bipower := intraday.Bipower(returns, 1) * n / (n - 1)
	z := n * bipower * (excess / swap) / math.Sqrt(omega)
	return dayTest{ratio: realized / swap, z: z, pValue: 2 * stats.NormalCDF(-math.Abs(z))}
}

// powerRatioTest is Ait-Sahalia and Jacod's (2009) test with fourth powers. Their sum for returns k times as long, over
// that for the returns themselves, tends to k without jumps and to 1 with them. So jumps lower z.
func powerRatioTest(returns []float64, k int) dayTest {
	if len(returns) < minJumpReturns*k {
		return untestedDay
	}
	const multiple, exponent = 4, 0.47
	small := slices.Clone(returns)
	intraday.Truncate(small, intraday.Threshold(intraday.Bipower(returns, 1), float64(len(returns)), multiple, exponent))
	smallFourths := powerSum(small, 4)
	if smallFourths == 0 {
		return untestedDay
	}
	long := make([]float64, len(returns)/k)
	for i := range long {
		long[i] = vecmath.Sum(returns[i*k : (i+1)*k])
	}
	ratio := powerSum(long, 4) / powerSum(returns, 4)
	m := 16.0 / 3 * float64(k*(2*k*k-k-1)) // their M(4, k)
	variance := m * (3 * 3.0 / 105) * powerSum(small, 8) / (smallFourths * smallFourths)
	z := (ratio - float64(k)) / math.Sqrt(variance)
	return dayTest{ratio: ratio, z: z, pValue: stats.NormalCDF(z)}
}

func powerSum(values []float64, power float64) float64 {
	powers := make([]float64, len(values))
	vecmath.Pow(powers, values, power)
	return vecmath.Sum(powers)
}
