package msaci

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// filterSeed fixes the random numbers behind predictions, so that they depend on the parameters and the data alone.
var filterSeed = [32]byte{'m', 's', 'a', 'c', 'i'}

// transitions is a transition matrix in row order, with its logarithms.
type transitions struct{ p, logP []float64 }

func (y *layout) evenTransitions() transitions {
	even := 1 / float64(y.Regimes)
	return transitions{
		p:    slices.Repeat([]float64{even}, y.Regimes*y.Regimes),
		logP: slices.Repeat([]float64{math.Log(even)}, y.Regimes*y.Regimes),
	}
}

// updateTransitions turns the matrix (3.7) for the move into duration i-1 into that for duration i.
func (p *process) updateTransitions(t transitions, i int) {
	if i == 0 || i > 1 && len(p.data.Transition) == 0 {
		return
	}
	design := [1 + maxCovariates]float64{1}
	for j, q := range p.data.Transition {
		design[1+j] = q.Values[i-1]
	}
	for from := range p.Regimes {
		p.logProbabilities(t.logP[from*p.Regimes:][:p.Regimes], p.row(p.values, from), design[:p.logit], from)
	}
	vecmath.Exp(t.p, t.logP)
}

// predictor is a cloud that follows a process.
type predictor struct {
	*cloud
	process  *process
	logMeans byRegime // see logWeibullMean
	scratch  []float64
}

func (p *process) newPredictor(particles int) *predictor {
	f := &predictor{cloud: newCloud(&p.layout, p.values, particles), process: p}
	f.scratch = make([]float64, len(f.phi))
	for m := range p.Regimes {
		f.logMeans[m] = p.logWeibullMean(m)
	}
	return f
}

// mean is the expected duration of the children, with the covariates of duration i.
func (f *predictor) mean(i int, moves transitions) float64 {
	for m := range f.Regimes {
		a := f.regime(f.blocks, m)[f.shape]
		vecmath.Affine(f.of(f.scratch, m), f.of(f.phi, m), -1/a, f.logMeans[m]-f.process.shift(m, i)/a)
	}
	vecmath.Exp(f.scratch, f.scratch)
	return f.expect(f.scratch, moves.p)
}

// pit is the probability of a shorter duration than the one that the children were weighed by.
func (f *predictor) pit(moves transitions) float64 {
	vecmath.Scale(f.scratch, f.lambda, -1)
	vecmath.Exp(f.scratch, f.scratch)
	return max(0, 1-f.expect(f.scratch, moves.p))
}

// observe sets row i of a prediction, and leaves the children with the weights that duration i gives them.
func (f *predictor) observe(out *prediction, i int, moves transitions) {
	p := f.process
	logX := math.Log(p.data.Durations[i])
	var base byRegime
	for m := range f.Regimes {
		base[m] = p.logHazard(m, logX) + p.shift(m, i)
	}
	f.branch()
	logScale := f.weigh(base, moves.logP)
	total := vecmath.Sum(f.weight)
	out.mean[i] = f.mean(i, moves)
	out.pit[i] = f.pit(moves)
	out.logDensity[i] = logScale + math.Log(total/float64(f.particles)) - logX
	if !finite(total) { // no history allows this duration, so it tells none apart
		out.logDensity[i] = math.Inf(-1)
		f.weighBlindly(moves.p)
	}
	if p.known != nil {
		clear(f.weight)
		vecmath.Fill(f.of(f.weight, p.known[i]-1), 1)
	}

	var mass byRegime
	likeliest := 0
	for m := range f.Regimes {
		mass[m] = vecmath.Sum(f.of(f.weight, m))
		if mass[m] > mass[likeliest] {
			likeliest = m
		}
	}
	out.regime[i] = likeliest + 1
	out.probability[i] = mass[likeliest] / vecmath.Sum(mass[:])
	out.residual[i] = vecmath.Dot(f.of(f.weight, likeliest), f.of(f.lambda, likeliest)) / mass[likeliest]
}

// origin is the state of the filter after some durations.
type origin struct {
	seen        int
	cloud       *cloud
	next, later transitions // into the next duration, and into those after it
}

// predictSwitching runs a particle filter. Phi depends on the whole path of regimes, so no finite
// filter is exact, unless the regimes are known. If visit is not nil it sees every origin, the end included.
func (p *process) predictSwitching(ctx context.Context, visit func(origin) error) (*prediction, error) {
	n := len(p.data.Durations)
	out := newPrediction(n)
	particles := p.particles
	if p.known != nil {
		particles = 1
	}
	f := p.newPredictor(particles)
	ancestors := newLineage(particles, n)
	random := rng.New(filterSeed)
	even, latest := p.evenTransitions(), p.evenTransitions()
	for i := 0; ; i++ {
		if i%contextRows == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		p.updateTransitions(latest, i)
		moves := latest
		if p.starts(i) {
			f.restart()
			moves = even
		}
		out.end = origin{seen: i, cloud: f.cloud, next: moves, later: latest}
		if visit != nil {
			if err := visit(out.end); err != nil {
				return nil, err
			}
		}
		if i == n {
			out.drawn = ancestors.finish()
			return out, nil
		}
		f.observe(out, i, moves)
		f.accumulate()
		f.advance(random)
		ancestors.record(f.picks)
	}
}

// forecastSwitching carries the filter's particles on from each origin. Their regimes are drawn
// systematically, and their innovations are a shuffled set of quantiles.
func (p *process) forecastSwitching(ctx context.Context, out [][]float64, end origin, from int, horizons []int) error {
	future := p.newPredictor(p.particles)
	quantiles := innovations(p.particles)
	means := make([]float64, slices.Max(horizons))
	visit := func(o origin) error {
		if o.seen < from || o.seen >= from+len(out[0]) {
			return nil
		}
		if err := future.project(ctx, means, o, slices.Clone(quantiles)); err != nil {
			return err
		}
		for h, steps := range horizons {
			out[h][o.seen-from] = means[steps-1]
		}
		return nil
	}
	if from == end.seen {
		return visit(end)
	}
	_, err := p.predictSwitching(ctx, visit)
	return err
}

// project sets the expected durations at each step from an origin.
func (f *predictor) project(ctx context.Context, means []float64, o origin, eps []float64) error {
	f.copyFrom(o.cloud)
	random := rng.New(filterSeed)
	shuffler := rand.New(random)
	moves := o.next
	for step := range means {
		if step%contextRows == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if step > 0 {
			f.weighBlindly(moves.p)
			f.accumulate()
			f.advance(random)
			shuffle(eps, shuffler)
			copy(f.of(f.past, 0), eps)
			moves = o.later
		}
		f.branch()
		means[step] = f.mean(o.seen, moves)
	}
	return nil
}

// copyFrom takes the particles of a cloud of the same size, or copies of the only particle of one.
func (c *cloud) copyFrom(source *cloud) {
	copies := c.particles / source.particles
	for j := range c.past {
		c.past[j] = source.past[j/copies]
	}
	for m, first := range source.first {
		c.first[m] = first * copies
	}
}
