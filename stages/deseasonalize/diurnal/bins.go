package diurnal

import "math"

// bins cuts a day into intervals of one width. The last may be shorter, and holds the close.
type bins struct{ width, length float64 }

func (b bins) len() int { return int(math.Ceil(b.length / b.width)) }

func (b bins) of(elapsed float64) int { return min(int(elapsed/b.width), b.len()-1) }

func (b bins) bounds(k int) (from, to float64) {
	return float64(k) * b.width, min(float64(k+1)*b.width, b.length)
}

func (b bins) middles() []float64 {
	middles := make([]float64, b.len())
	for k := range middles {
		from, to := b.bounds(k)
		middles[k] = (from + to) / 2
	}
	return middles
}

// binned is a regression on dummies. An empty bin's mean is NaN.
type binned struct {
	bins
	mean, se []float64
	count    []int64
}

// binMeans averages the finite values in each bin.
func binMeans(elapsed, values []float64, b bins) binned {
	out := binned{b, make([]float64, b.len()), make([]float64, b.len()), make([]int64, b.len())}
	for i, value := range values {
		if finite(value) {
			k := b.of(elapsed[i])
			out.count[k]++
			change := value - out.mean[k]
			out.mean[k] += change / float64(out.count[k])
			out.se[k] += float64(change * (value - out.mean[k]))
		}
	}
	for k, count := range out.count {
		if out.se[k] = math.Sqrt(out.se[k] / float64(count*(count-1))); count == 0 {
			out.mean[k] = math.NaN()
		}
	}
	return out
}
