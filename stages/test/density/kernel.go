// Package density holds the stages that test a duration model's distribution: the histogram of its
// probability transforms, and the distance of its residuals' density from a kernel estimate.
package density

import (
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// curve is a function tabulated at first, first+step and so on. It is zero elsewhere.
type curve struct {
	first, step float64
	values      []float64
}

func (c curve) at(x float64) float64 {
	position := (x - c.first) / c.step
	if !(position >= 0 && position < float64(len(c.values)-1)) {
		return 0
	}
	i := int(position)
	return c.values[i] + (position-float64(i))*(c.values[i+1]-c.values[i])
}

func normalDensity(z float64) float64 { return vecmath.Exp1(-z*z/2) / math.Sqrt(2*math.Pi) }

// kernelDensity is the Gaussian kernel estimate, from the sample binned at a sixteenth of the bandwidth.
func kernelDensity(sample []float64, bandwidth float64) curve {
	const binsPerBandwidth, reach = 16, 6 * 16
	step := bandwidth / binsPerBandwidth
	c := curve{first: slices.Min(sample) - (reach+1)*step, step: step}
	mass := make([]float64, int((slices.Max(sample)-c.first)/step)+reach+3)
	for _, x := range sample {
		position := (x - c.first) / step
		i := int(position)
		mass[i] += float64(i+1) - position
		mass[i+1] += position - float64(i)
	}
	kernel := make([]float64, 2*reach+1)
	for i := range kernel {
		kernel[i] = normalDensity(float64(i-reach)/binsPerBandwidth) / (bandwidth * float64(len(sample)))
	}
	c.values = make([]float64, len(mass))
	for i, weight := range mass {
		if weight > 0 {
			window := c.values[i-reach : i+reach+1]
			vecmath.AddScaled(window, window, kernel, weight)
		}
	}
	return c
}

// undersmoothedBandwidth is that of Hujer, Vuletic and Kokot (2002), footnote 17.
func undersmoothedBandwidth(sample []float64) float64 {
	n := float64(len(sample))
	return 1.06 * stats.Describe(sample).SD * math.Pow(n, -0.2) / math.Log(n)
}

// fernandesGrammig is their equation (21), with the variance multiplied by varianceFactor.
func fernandesGrammig(sample []float64, kernel, model func(float64) float64, bandwidth, varianceFactor float64) stats.Test {
	n := float64(len(sample))
	var distance, squared, fourth float64 // equation (20), and the integrals of g^2 and g^4
	for _, x := range sample {
		g := kernel(x)
		gap := model(x) - g
		distance += gap * gap / n
		squared += g / n
		fourth += g * g * g / n
	}
	mean := squared / (2 * math.SqrtPi)
	variance := varianceFactor * fourth / (2 * math.Sqrt(2*math.Pi))
	z := (n*math.Sqrt(bandwidth)*distance - mean/math.Sqrt(bandwidth)) / math.Sqrt(variance)
	return stats.Test{Statistic: z, P: stats.NormalCDF(-z)}
}
