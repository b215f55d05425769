package plot

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tickpaper/tickpaper/internal/numeric/stats"
)

// curvePoints is the number of points on a computed curve.
const curvePoints = 400

// shape turns the values of a layer's traces into what its kind draws.
func shape(traces []*trace, l layer, horizontal *scale) error {
	if len(traces) == 0 {
		return nil
	}
	if (l.Kind == "histogram" || l.Kind == "density") && horizontal.unit == categories {
		return errors.New("x must be numbers; to count text, summarise it and draw bars")
	}
	switch l.Kind {
	case "histogram":
		histograms(traces, l, horizontal)
	case "bars":
		bars(traces, l.Stack, horizontal)
	case "heatmap":
		return traces[0].tile(horizontal)
	}
	for _, t := range traces {
		switch l.Kind {
		case "spikes", "area":
			t.base = make([]float64, len(t.x))
		case "density":
			t.density(horizontal)
		case "ecdf":
			slices.Sort(t.x)
			for i := range t.y {
				t.y[i] = float64(i+1) / float64(len(t.y))
			}
		case "qq":
			t.quantiles()
		case "fit":
			t.leastSquares()
		case "hline":
			slices.Sort(t.y)
			t.y = slices.Compact(t.y)
			t.x = t.x[:len(t.y)]
		case "vline":
			slices.Sort(t.x)
			t.x = slices.Compact(t.x)
			t.y = t.y[:len(t.x)]
		}
	}
	return nil
}

// sample returns x on the axis's own scale, sorted.
func (t *trace) sample(horizontal *scale) []float64 {
	values := make([]float64, 0, len(t.x))
	for _, x := range t.x {
		if horizontal.Log && x <= 0 {
			horizontal.dropped = true
		} else {
			values = append(values, horizontal.transform(x))
		}
	}
	slices.Sort(values)
	return values
}

// extent returns the range of bins or of a density: the layer's, the axis's, or the given one.
func (l layer) extent(horizontal *scale, from, to float64) (float64, float64) {
	if horizontal.Min != nil {
		from = horizontal.transform(*horizontal.Min)
	}
	if horizontal.Max != nil {
		to = horizontal.transform(*horizontal.Max)
	}
	if l.Range != nil {
		from, to = horizontal.transform(l.Range[0]), horizontal.transform(l.Range[1])
	}
	if !finite(to - from) {
		return 0, 1
	}
	if from >= to {
		return from - 0.5, from + 0.5
	}
	return from, to
}

// histograms counts all traces in the same bins. Each holds its left edge, and the last its right edge too.
// Shares are of all values, also those beyond the bins.
func histograms(traces []*trace, l layer, horizontal *scale) {
	samples := make([][]float64, len(traces))
	from, to, longest := math.Inf(1), math.Inf(-1), 0
	for i, t := range traces {
		if samples[i] = t.sample(horizontal); len(samples[i]) > 0 {
			from, to, longest = min(from, samples[i][0]), max(to, samples[i][len(samples[i])-1]), max(longest, len(samples[i]))
		}
	}
	from, to = l.extent(horizontal, from, to)
	bins := cmp.Or(l.Bins, min(max(int(2*math.Cbrt(float64(longest))+1), 5), 60)) // Rice's rule
	width := (to - from) / float64(bins)
	for i, t := range traces {
		t.x, t.y, t.base, t.half = make([]float64, bins), make([]float64, bins), make([]float64, bins), slices.Repeat([]float64{width / 2}, bins)
		for _, x := range samples[i] {
			if from <= x && x <= to {
				t.y[min(int((x-from)/(to-from)*float64(bins)+1e-9), bins-1)]++
			}
		}
		n := float64(max(len(samples[i]), 1))
		unit := cmp.Or(map[string]float64{"density": n * width, "percent": n / 100}[l.Scale], 1)
		for bin := range bins {
			t.x[bin], t.y[bin] = horizontal.invert(from+(float64(bin)+0.5)*width), t.y[bin]/unit
		}
	}
}

// bars sets the traces side by side, or stacks them with gains and losses apart.
func bars(traces []*trace, stack bool, horizontal *scale) {
	var places []float64
	sharers := map[float64]int{}
	crowded := false
	for _, t := range traces {
		own := slices.Compact(t.sample(horizontal))
		for _, x := range own {
			sharers[x]++
			crowded = crowded || sharers[x] > 1
		}
		places = append(places, own...)
	}
	slices.Sort(places)
	gap := smallestGap(places)
	lanes := 1.0
	if crowded && !stack {
		lanes = float64(len(traces))
	}
	width := 0.8 * gap / lanes
	tops := map[[2]float64]float64{}
	for k, t := range traces {
		t.base, t.half = make([]float64, len(t.x)), slices.Repeat([]float64{width / 2}, len(t.x))
		for i, x := range t.x {
			if pile := [2]float64{x, math.Copysign(1, t.y[i])}; stack {
				t.base[i], t.y[i] = tops[pile], tops[pile]+t.y[i]
				tops[pile] = t.y[i]
			} else if lanes > 1 {
				t.x[i] = horizontal.invert(horizontal.transform(x) + (float64(k)-(lanes-1)/2)*width)
			}
		}
	}
}

// smallestGap is the least distance between two sorted places that differ, or 1 if there are none.
func smallestGap(places []float64) float64 {
	gap := math.Inf(1)
	for i := 1; i < len(places); i++ {
		if places[i] > places[i-1] {
			gap = min(gap, places[i]-places[i-1])
		}
	}
	if !finite(gap) {
		return 1
	}
	return gap
}

// density is a Gaussian kernel estimate. The curve runs three bandwidths past the data, but not below zero if they do not.
func (t *trace) density(horizontal *scale) {
	values := t.sample(horizontal)
	if t.x, t.y = nil, nil; len(values) == 0 {
		return
	}
	h := cmp.Or(t.Bandwidth, silverman(values))
	from, to := values[0]-3*h, values[len(values)-1]+3*h
	if values[0] >= 0 && !horizontal.Log {
		from = max(from, 0)
	}
	from, to = t.extent(horizontal, from, to)
	const reach = 6 // bandwidths, beyond which the kernel is below 2e-8 of its peak
	for i := range curvePoints {
		x := from + (to-from)*float64(i)/(curvePoints-1)
		first, _ := slices.BinarySearch(values, x-reach*h)
		sum := 0.0
		for _, v := range values[first:] {
			z := (v - x) / h
			if z > reach {
				break
			}
			sum += math.Exp(-z * z / 2)
		}
		t.x, t.y = append(t.x, horizontal.invert(x)), append(t.y, sum/(float64(len(values))*h*math.Sqrt(2*math.Pi)))
	}
}

// silverman is the rule of thumb 0.9 min(sd, IQR / 1.34) n^(-1/5), for sorted values.
func silverman(values []float64) float64 {
	spread := stats.Describe(values).SD
	if iqr := stats.Quantile(values, 0.75) - stats.Quantile(values, 0.25); iqr > 0 {
		spread = min(spread, iqr/1.34)
	}
	if !finite(spread) || spread == 0 {
		spread = cmp.Or(math.Abs(values[0])/100, 1)
	}
	return 0.9 * spread * math.Pow(float64(len(values)), -0.2)
}

// quantiles pairs the i-th smallest value with the law's quantile at (i - 1/2) / n.
func (t *trace) quantiles() {
	slices.Sort(t.y)
	for i := range t.x {
		switch p := (float64(i) + 0.5) / float64(len(t.x)); t.Distribution {
		case "exponential":
			t.x[i] = -math.Log1p(-p)
		case "uniform":
			t.x[i] = p
		default:
			t.x[i] = distuv.UnitNormal.Quantile(p)
		}
	}
}

func (t *trace) leastSquares() {
	intercept, slope := stat.LinearRegression(t.x, t.y, nil, false)
	from, to := slices.Min(t.x), slices.Max(t.x)
	t.x, t.y = make([]float64, curvePoints/4), make([]float64, curvePoints/4)
	for i := range t.x {
		t.x[i] = from + (to-from)*float64(i)/float64(len(t.x)-1)
		t.y[i] = intercept + slope*t.x[i]
	}
}
