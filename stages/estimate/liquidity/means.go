package liquidity

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// mean is a weighted mean in the making.
type mean struct {
	sum, weight float64
	n           int // how many values have some weight
}

// value is NaN if nothing has weight.
func (m mean) value() float64 { return m.sum / m.weight }

// weighting is a weight for each trade.
type weighting struct {
	name             string
	weights, counted []float64 // counted is 1 where the weight is positive, and both are 0 elsewhere
}

func newWeighting(name string, amounts []float64) weighting {
	w := weighting{name: name, weights: make([]float64, len(amounts)), counted: make([]float64, len(amounts))}
	for i, amount := range amounts {
		if amount > 0 {
			w.weights[i] = amount
			w.counted[i] = 1
		}
	}
	return w
}

// block is how many values are worked on at a time, so that they stay in the processor's cache.
const block = 512

// weightedMeans returns the mean of the values that are not NaN, under each weighting.
func weightedMeans(values []float64, weightings []weighting) []mean {
	means := make([]mean, len(weightings))
	var known, present [block]float64
	for from := 0; from < len(values); from += block {
		to := min(from+block, len(values))
		for i, value := range values[from:to] {
			known[i] = value
			present[i] = 1
			if math.IsNaN(value) {
				known[i] = 0
				present[i] = 0
			}
		}
		for k, w := range weightings {
			means[k].sum += vecmath.Dot(w.weights[from:to], known[:to-from])
			means[k].weight += vecmath.Dot(w.weights[from:to], present[:to-from])
			means[k].n += int(vecmath.Dot(w.counted[from:to], present[:to-from]))
		}
	}
	return means
}

// overTime is the means of a day's quotes, each weighted by the trading time until the next, or the close.
type overTime struct {
	spread, relative, log, depth mean
	counts                       [states]int
	// quoted is the nanoseconds for which any quote stands, whether it is admitted or not.
	quoted float64
}

func (r rules) overTime(all *quotes, session market.Session) overTime {
	var sums overTime
	var weightBlock, spreadBlock, midBlock, ratioBlock [block]float64
	stretches := session.Stretches()
	for from := 0; from < len(all.time); from += block {
		n := 0
		for i := from; i < min(from+block, len(all.time)); i++ {
			q := r.read(all.bid[i], all.ask[i])
			lifetime := all.lifetime(i, stretches)
			sums.counts[q.state()]++
			sums.quoted += lifetime
			if lifetime == 0 || !r.admits(q) {
				continue
			}
			weightBlock[n] = lifetime
			spreadBlock[n] = float64(q.spread)
			midBlock[n] = float64(q.mid) / 2
			n++
			if all.hasSizes(i) {
				sums.depth.sum += float64(lifetime * (all.bidSize[i] + all.askSize[i]) / 2)
				sums.depth.weight += lifetime
				sums.depth.n++
			}
		}
		weights, spreads, mids, ratios := weightBlock[:n], spreadBlock[:n], midBlock[:n], ratioBlock[:n]
		sums.spread.add(spreads, weights)
		vecmath.Div(ratios, spreads, mids)
		sums.relative.add(ratios, weights)
		vecmath.AddScaled(ratios, mids, spreads, -0.5) // the bids
		vecmath.Div(ratios, spreads, ratios)
		vecmath.Log1p(ratios, ratios)
		sums.log.add(ratios, weights)
	}
	sums.spread.sum *= r.grid.Price(1)
	return sums
}

// add takes values whose weights are all positive.
func (m *mean) add(values, weights []float64) {
	m.sum += vecmath.Dot(values, weights)
	m.weight += vecmath.Sum(weights)
	m.n += len(values)
}

// lifetime returns the nanoseconds of trading for which a quote stands.
func (q *quotes) lifetime(i int, stretches []market.Period) float64 {
	end := int64(math.MaxInt64)
	if i+1 < len(q.time) {
		end = q.time[i+1]
	}
	total := int64(0)
	for _, stretch := range stretches {
		total += max(min(end, stretch.To)-max(q.time[i], stretch.From), 0)
	}
	return float64(total)
}
