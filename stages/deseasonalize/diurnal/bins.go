package diurnal

import (
	"math"
	"slices"
)

// bins cuts a day into intervals. Its elements are their bounds, in trading seconds
// since the open. The last interval holds the close.
type bins []float64

// cut returns intervals of one width that start afresh after each break, so that
// none mixes a close with the next open. The last before a break may be shorter.
func (h hours) cut(width float64) bins {
	var b bins
	var passed float64
	for _, s := range h {
		length := s.to - s.from
		for k := range int(math.Ceil(length / width)) {
			b = append(b, passed+float64(float64(k)*width))
		}
		passed += length
	}
	return append(b, passed)
}

func (b bins) len() int { return len(b) - 1 }

func (b bins) of(elapsed float64) int {
	k, atBound := slices.BinarySearch(b, elapsed)
	if !atBound {
		k--
	}
	return min(k, b.len()-1)
}

func (b bins) bounds(k int) (from, to float64) { return b[k], b[k+1] }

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
		out.se[k] = math.Sqrt(out.se[k] / float64(count*(count-1)))
		if count == 0 {
			out.mean[k] = math.NaN()
		}
	}
	return out
}
