package covariance

import (
	"context"
	"slices"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/market/intraday"
)

// method is an estimator, with the length of its returns if it samples on a grid.
type method struct {
	name    string
	minutes float64
}

// fades reports whether a method uses every tick and leaves the noise in.
func (m method) fades() bool { return m.name == "refresh" || m.name == "hayashi_yoshida" }

// panel is some assets within the hours that they share. It keeps the samples that several methods use.
type panel struct {
	assets    []asset // those that have a return in these hours
	places    []int   // of the given assets among those, or -1
	hours     market.Session
	grids     map[float64][][]float64
	refreshed *refreshed
}

func newPanel(assets []asset) *panel {
	p := &panel{hours: commonHours(assets), grids: map[float64][][]float64{}}
	for _, a := range assets {
		a = a.within(p.hours)
		if !a.hasReturn() {
			p.places = append(p.places, -1)
			continue
		}
		p.places = append(p.places, len(p.assets))
		p.assets = append(p.assets, a)
	}
	return p
}

func (p *panel) onGrid(minutes float64) [][]float64 {
	if p.grids[minutes] == nil {
		times := gridTimes(p.hours, market.Seconds(market.Nanoseconds(60*minutes)))
		for _, a := range p.assets {
			p.grids[minutes] = append(p.grids[minutes], a.returnsUntil(times))
		}
	}
	return p.grids[minutes]
}

func (p *panel) atRefreshTimes() refreshed {
	if p.refreshed == nil {
		p.refreshed = new(refresh(p.assets))
	}
	return *p.refreshed
}

// leastCover is the share of the hours that the time from the first refresh time to the last usually exceeds.
const leastCover = 0.75

// cutShort reports whether refresh times were used, and miss much of the day at its ends.
func (p *panel) cutShort() bool {
	if p.refreshed == nil || p.refreshed.returns() == 0 {
		return false
	}
	times := p.refreshed.time
	return p.hours.Clock(times[len(times)-1])-p.hours.Clock(times[0]) < leastCover*p.hours.Length()
}

// estimate returns the matrix of the given assets. Those without a return have no entries.
func (p *panel) estimate(ctx context.Context, m method, t tuning) matrix {
	if len(p.assets) == 0 {
		return missingMatrix(len(p.places))
	}
	known := p.estimateKnown(ctx, m, t)
	if !slices.Contains(p.places, -1) {
		return known
	}
	all := missingMatrix(len(p.places))
	for i, row := range p.places {
		for j, column := range p.places {
			if row >= 0 && column >= 0 {
				all[i][j] = known[row][column]
			}
		}
	}
	return all
}

func (p *panel) estimateKnown(ctx context.Context, m method, t tuning) matrix {
	if estimator := gridEstimators[m.name]; estimator != nil {
		return estimator(p.onGrid(m.minutes))
	}
	if m.name == "hayashi_yoshida" || m.name == "two_scale" {
		return newMatrix(len(p.assets), func(i, j int) entry {
			scales := intraday.Scales{Slow: t.Slow, Fast: t.Fast}
			switch {
			case ctx.Err() != nil:
				return noEntry
			case m.name == "hayashi_yoshida":
				return hayashiYoshida(p.assets[i], p.assets[j])
			case i == j:
				return twoScaleVariance(p.assets[i], scales)
			}
			return twoScaleCovariance(p.assets[i], p.assets[j], scales)
		})
	}
	r := p.atRefreshTimes()
	switch {
	case r.returns() == 0:
		return missingMatrix(len(p.assets))
	case m.name == "kernel":
		return p.kernel(ctx, r, t)
	case m.name == "preaveraged":
		return preaveraged(r, t.Theta, t.Preaveraging)
	}
	return crossProducts(each(r.logPrice, differences))
}

func (p *panel) kernel(ctx context.Context, r refreshed, t tuning) matrix {
	jitter := t.jitter()
	if len(r.time) < 2*jitter {
		return missingMatrix(len(p.assets))
	}
	bandwidth := t.Bandwidth
	if bandwidth == 0 {
		bandwidth = r.bandwidth(p.hours.Length())
	}
	returns := each(r.logPrice, func(logPrice []float64) []float64 { return jittered(logPrice, jitter) })
	m := kernel(ctx, returns, kernelWeights(t.Form, bandwidth, len(returns[0])))
	for i := range m {
		for j := range m {
			m[i][j].window = bandwidth
		}
	}
	return m
}

// kernelWeights returns those of the lags from 1 on, for n returns.
func kernelWeights(form string, bandwidth, n int) []float64 {
	weights := make([]float64, min(bandwidth, n-1))
	for i := range weights {
		weights[i] = intraday.KernelWeight(form, i+1, bandwidth, n)
	}
	return weights
}

// estimateDay returns a matrix for each method, and whether refresh times cut the day short.
func estimateDay(ctx context.Context, assets []asset, methods []method, t tuning) (matrices []matrix, cutShort bool) {
	p := newPanel(assets)
	for _, m := range methods {
		matrices = append(matrices, p.estimate(ctx, m, t))
	}
	return matrices, p.cutShort()
}

// estimatePairs is estimateDay with each variance from its asset alone, and each covariance from its pair alone.
func estimatePairs(ctx context.Context, assets []asset, methods []method, t tuning) (matrices []matrix, cutShort bool) {
	for range methods {
		matrices = append(matrices, missingMatrix(len(assets)))
	}
	for i := range assets {
		for j := i; j < len(assets) && ctx.Err() == nil; j++ {
			pair := []asset{assets[i], assets[j]}
			if i == j {
				pair = pair[:1]
			}
			own, short := estimateDay(ctx, pair, methods, t)
			cutShort = cutShort || short
			last := len(pair) - 1
			for k, m := range own {
				matrices[k][i][j] = m[0][last]
				matrices[k][j][i] = m[last][0]
			}
		}
	}
	return matrices, cutShort
}
