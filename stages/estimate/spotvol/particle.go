package spotvol

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// quadratic is the function c + b x - a x^2 / 2 of a state's distance from mu.
type quadratic struct{ c, b, a float64 }

func (q quadratic) at(x float64) float64 { return q.c + x*(q.b-0.5*q.a*x) }

// move is the normal transition x' = phi x + drift + noise, tilted by the exponential of a guide.
type move struct {
	slope, intercept, sd float64
	logMass              quadratic // of the tilted law, as a function of x
}

func tilt(guide quadratic, phi, drift, variance, logProbability float64) move {
	shrink := 1 / (1 + guide.a*variance)
	return move{
		slope: shrink * phi, intercept: shrink * (drift + guide.b*variance), sd: math.Sqrt(shrink * variance),
		logMass: quadratic{
			c: logProbability + guide.c + 0.5*vecmath.Log1(shrink) +
				shrink*(0.5*guide.b*guide.b*variance+drift*(guide.b-0.5*guide.a*drift)),
			b: shrink * phi * (guide.b - guide.a*drift),
			a: shrink * phi * phi * guide.a,
		},
	}
}

// particleFilter is an auxiliary particle filter (appendix B). Its guides stand for the
// likelihood of the present and later blocks; they set the first-stage weights and
// the proposals, and divide out again, so the likelihood is unbiased whatever
// they are. With zero guides it is the bootstrap filter.
type particleFilter struct {
	*observations
	random *rng.Rand
	guides []quadratic
	offset []float64
	// extraJumps is the share of particles made to jump into each block.
	extraJumps []float64
	// independentJumps draws each particle's jump on its own. That is needed where the chance of a jump is
	// the same in every block: systematic choices would fall on the same particles, however many there are.
	independentJumps bool

	x, logWeight, weight, jumpChance []float64
	spareX, spareChance, scratch     []float64
	parents                          []int
}

func newParticleFilter(o *observations, particles int, random *rng.Rand) *particleFilter {
	f := &particleFilter{observations: o, random: random, guides: make([]quadratic, o.len()+1), offset: make([]float64, o.len())}
	f.extraJumps = make([]float64, o.len())
	f.parents = make([]int, particles)
	if o.model.Jumps {
		vecmath.Fill(f.extraJumps[1:], 0.1)
	}
	for _, slice := range []*[]float64{&f.x, &f.logWeight, &f.weight, &f.jumpChance, &f.spareX, &f.spareChance, &f.scratch} {
		*slice = make([]float64, particles)
	}
	return f
}

// lookAhead sets the guides by a backward Kalman filter on the sites, whose
// transitions are widened wherever a jump is probable.
func (f *particleFilter) lookAhead(p *Params, sites []site, jumpProbability []float64) {
	f.offsets(f.offset, p)
	var later quadratic
	for t := f.len() - 1; t >= 0; t-- {
		s := sites[t]
		f.guides[t] = quadratic{0, later.b + s.slope + s.weight*(s.centre-f.offset[t]-p.Mu), later.a + s.weight}
		chance := jumpProbability[t]
		f.extraJumps[t] = 0.3 * math.Sqrt(chance)
		variance := p.Sigma*p.Sigma + chance*(p.SigmaEta*p.SigmaEta+p.MuEta*p.MuEta)
		later = tilt(f.guides[t], p.Phi, chance*p.MuEta, variance, 0).logMass
	}
}

// run returns the log of the likelihood estimate (B.1). If visit is not nil, it is
// called at each block once the weights are set, and ends the run by returning false.
func (f *particleFilter) run(p *Params, visit func(t int) bool) float64 {
	f.offsets(f.offset, p)
	mean, variance := p.initial()
	plain := tilt(f.guides[0], 0, mean-p.Mu, variance, 0)
	jump, sigma2 := plain, p.Sigma*p.Sigma
	logStay, logJump := vecmath.Log1(1-p.Kappa), vecmath.Log1(p.Kappa)
	logLikelihood := f.dataTerm - f.normaliser + plain.logMass.c
	clear(f.x)
	clear(f.logWeight)
	clear(f.jumpChance)
	count := float64(len(f.x))
	for t := range f.len() {
		f.propagate(&plain, &jump, f.extraJumps[t])
		plain = tilt(f.guides[t+1], p.Phi, 0, sigma2, logStay)
		if f.model.Jumps {
			jump = tilt(f.guides[t+1], p.Phi, p.MuEta, sigma2+p.SigmaEta*p.SigmaEta, logJump)
		}
		logLikelihood += f.weigh(t, p.Mu+f.offset[t], plain.logMass, jump.logMass)
		if visit != nil && !visit(t) {
			return math.NaN()
		}
		sum := vecmath.Sum(f.weight)
		if t == f.len()-1 || sum*sum < 0.6*count*vecmath.Dot(f.weight, f.weight) {
			logLikelihood += vecmath.Log1(sum / count)
			f.resample()
		}
	}
	return logLikelihood
}

// propagate chooses the jumps systematically: each particle jumps with its own
// probability, and the number that jump is as expected to within one. Jumps are
// rare, so a further share of the particles is made to jump, at a lower weight.
func (f *particleFilter) propagate(plain, jump *move, share float64) {
	f.random.Normals(f.scratch)
	due, logStay := f.random.Uniform(), -vecmath.Log1(1-share)
	normals, chance, logWeight := f.scratch[:len(f.x)], f.jumpChance[:len(f.x)], f.logWeight[:len(f.x)]
	for i, x := range f.x {
		m := plain
		raised := chance[i] + share*(1-chance[i])
		if f.independentJumps {
			due = f.random.Uniform()
		}
		due -= raised
		if due < 0 {
			m = jump
			due++
			logWeight[i] += vecmath.Log1(chance[i] / raised)
		} else {
			logWeight[i] += logStay
		}
		f.x[i] = m.slope*x + m.intercept + m.sd*normals[i]
	}
}

// weigh multiplies the weights by block t's likelihood over its guide (the second
// stage) and by the mass of the next move (the first stage of the next block).
// It scales the largest weight to one and returns the log of that scale.
func (f *particleFilter) weigh(t int, level float64, plain, jump quadratic) float64 {
	n := len(f.x)
	logWeight, scratch, guide := f.logWeight[:n], f.scratch[:n], f.guides[t]
	if f.model.Jumps {
		f.weighJumps(quadratic{jump.c - plain.c, jump.b - plain.b, jump.a - plain.a})
	}
	for i, x := range f.x {
		scratch[i] = -level - x
	}
	vecmath.Exp(scratch, scratch)
	halfSum := f.halfSum[t]
	smooth := quadratic{plain.c - guide.c - f.halfK[t]*level, plain.b - guide.b - f.halfK[t], plain.a - guide.a}
	largest := math.Inf(-1)
	for i, x := range f.x {
		logWeight[i] += smooth.at(x) - halfSum*scratch[i]
		if logWeight[i] > largest {
			largest = logWeight[i]
		}
	}
	for i := range logWeight {
		logWeight[i] -= largest
	}
	vecmath.Exp(f.weight, logWeight)
	return largest
}

// weighJumps adds the mass of a jump to that of a plain move, and sets each particle's chance of jumping.
func (f *particleFilter) weighJumps(logOdds quadratic) {
	const certain = 40 // log odds beyond which 1 + odds equals odds
	n := len(f.x)
	logWeight, odds, chance := f.logWeight[:n], f.scratch[:n], f.jumpChance[:n]
	for i, x := range f.x {
		odds[i] = logOdds.at(x)
		if odds[i] > certain {
			logWeight[i] += odds[i] - certain
			odds[i] = certain
		}
	}
	vecmath.Exp(odds, odds)
	for i, value := range odds {
		chance[i] = value / (1 + value)
		odds[i] = 1 + value
	}
	vecmath.Log(odds, odds)
	for i, value := range odds {
		logWeight[i] += value
	}
}

func (f *particleFilter) resample() {
	vecmath.CumSum(f.scratch, f.weight)
	f.random.Resample(f.parents, f.scratch)
	for i, from := range f.parents {
		f.spareX[i] = f.x[from]
		f.spareChance[i] = f.jumpChance[from]
	}
	f.x, f.spareX = f.spareX, f.x
	f.jumpChance, f.spareChance = f.spareChance, f.jumpChance
	clear(f.logWeight)
}

// ObservedDIC is the DIC of the observed-data likelihood, with the path integrated out.
// It runs the particle filter at evenly spaced draws of the parameters,
// and a quarter as many times at their mean.
func (p *Posterior) ObservedDIC(ctx context.Context, particles, draws int, seed [32]byte) (DIC, error) {
	if particles < 2 || draws < 8 {
		return DIC{}, fmt.Errorf("the observed-data DIC needs at least 2 particles and 8 draws, not %d and %d", particles, draws)
	}
	filter := newParticleFilter(p.problem.observations, particles, rng.New(seed).Split("observed"))
	deviance := func(params *Params) float64 {
		filter.lookAhead(params, p.sites, p.JumpProbability)
		return -2 * filter.run(params, func(int) bool { return ctx.Err() == nil })
	}
	atDraws, atMean := make([]float64, draws), make([]float64, draws/4)
	params, chains, length := p.Mean.clone(), len(p.Deviance.Draws), len(p.Deviance.Draws[0])
	for i := range atDraws {
		if err := ctx.Err(); err != nil {
			return DIC{}, err
		}
		for j, a := range p.problem.parameters {
			*a.in(&params) = p.Estimates[j].Draws[i%chains][(2*i+1)*length/(2*draws)]
		}
		atDraws[i] = deviance(&params)
	}
	for i := range atMean {
		atMean[i] = deviance(&p.Mean)
	}
	if err := ctx.Err(); err != nil {
		return DIC{}, err
	}
	mean, variance := stat.MeanVariance(atDraws, nil)
	plugIn, noise := stat.MeanVariance(atMean, nil)
	return DIC{plugIn, mean - plugIn, math.Sqrt(4*variance/float64(draws) + noise/float64(len(atMean)))}, nil
}
