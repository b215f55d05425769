package msaci

import (
	"context"
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// contextRows is how many durations a loop takes between looks at its context.
const contextRows = 256

// process is a model at given parameters, with the series that it is run on.
// Nothing in it depends on the series as a whole, so it cannot look ahead.
type process struct {
	layout
	values []float64 // the paper's parameters, with constant probabilities as logits
	data   Data

	known     []int // the regimes, counted from 1, or nil if they are hidden
	particles int
}

func newProcess(m Model, d Data, parameters map[string]float64) (*process, error) {
	if err := m.check(d); err != nil {
		return nil, err
	}
	y := newLayout(m, d)
	values, err := y.read(parameters, 0)
	if err != nil {
		return nil, err
	}
	return &process{layout: y, values: y.withLogits(values), data: d}, nil
}

// prediction describes each duration, given the earlier ones and its own covariates.
type prediction struct {
	mean, pit, logDensity []float64
	// Once the duration is seen: its likeliest regime, counted from 1, that regime's probability, and Lambda in it.
	regime                []int
	probability, residual []float64
	// end is where the filter of several regimes stood after the last duration.
	end origin
	// drawn is a path of regimes, counted from 0, that it drew given all the durations.
	drawn []uint8
}

func newPrediction(n int) *prediction {
	p := &prediction{regime: make([]int, n)}
	for _, column := range []*[]float64{&p.mean, &p.pit, &p.logDensity, &p.probability, &p.residual} {
		*column = make([]float64, n)
	}
	return p
}

// predict runs the model through the series.
func (p *process) predict(ctx context.Context) (*prediction, error) {
	if p.Regimes == 1 {
		return p.predictPlain(), nil
	}
	return p.predictSwitching(ctx, nil)
}

// forecast returns the expected durations, given the series' prediction. Element [h][i] is horizons[h]
// steps ahead of the first from+i durations, which may be all of them.
// Covariates stay at their values for the first step, and no later restart is foreseen.
func (p *process) forecast(ctx context.Context, rows *prediction, from, origins int, horizons []int) ([][]float64, error) {
	out := make([][]float64, len(horizons))
	for h := range out {
		out[h] = make([]float64, origins)
	}
	if p.Regimes == 1 {
		return out, p.forecastPlain(ctx, out, from, horizons)
	}
	return out, p.forecastSwitching(ctx, out, rows.end, from, horizons)
}

// starts tells whether duration i begins a series. The one after the last does not.
func (p *process) starts(i int) bool {
	return i == 0 || i < len(p.data.Restarts) && p.data.Restarts[i]
}

// shift is eta'Z of (3.2) in regime m. Beyond the series Z keeps its last value.
func (p *process) shift(m, i int) float64 {
	etas := p.regime(p.values, m)[p.eta:]
	sum := 0.0
	for j, z := range p.data.Intensity {
		sum += etas[j] * z.Values[min(i, len(z.Values)-1)]
	}
	return sum
}

// logHazard is a (w + ln x) in regime m, the log of the integrated Weibull baseline.
func (p *process) logHazard(m int, logX float64) float64 {
	block := p.regime(p.values, m)
	return block[p.shape] * (block[p.level] + logX)
}

// logWeibullMean is the log of the mean duration in regime m where Phi + eta'Z is zero.
// A unit exponential Lambda gives x = exp(-w - (Phi + eta'Z)/a) Lambda^(1/a).
func (p *process) logWeibullMean(m int) float64 {
	block := p.regime(p.values, m)
	return logGamma(1+1/block[p.shape]) - block[p.level]
}

func logGamma(x float64) float64 {
	value, _ := math.Lgamma(x)
	return value
}

// innovations returns n evenly spaced quantiles of eps (3.4), which has a Gumbel law,
// moved and scaled to its exact mean and variance.
func innovations(n int) []float64 {
	eps := make([]float64, n)
	for k := range eps {
		eps[k] = -math.Log(-math.Log((float64(k) + 0.5) / float64(n)))
	}
	vecmath.Shift(eps, eps, -vecmath.Mean(eps))
	variance := vecmath.SumSquares(eps) / float64(n)
	vecmath.Scale(eps, eps, math.Pi/math.Sqrt(6*variance))
	return eps
}
