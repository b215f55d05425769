package msaci

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// Under the Burr baseline, the future innovations' effect on Phi is represented by
// the means of burrStrata equal strata of burrDraws simulated values.
const burrStrata, burrDraws = 64, 4096

// predictPlain is exact: with one regime, Phi follows from the earlier durations.
func (p *process) predictPlain() *prediction {
	out := newPrediction(len(p.data.Durations))
	var past memory
	for i := range p.data.Durations {
		if p.starts(i) {
			past = memory{}
		}
		out.mean[i] = p.plainMean(past.next(&p.layout, p.values) + p.shift(0, i))
		l, logIntensity := p.observe(&past, i)
		lambda := math.Exp(l)
		out.pit[i] = -math.Expm1(-lambda)
		out.logDensity[i] = logIntensity - lambda
		out.regime[i] = 1
		out.probability[i] = 1
		out.residual[i] = lambda
	}
	return out
}

// observe moves a history past duration i. It returns the logs of the integrated intensity and of the intensity.
func (p *process) observe(past *memory, i int) (l, logIntensity float64) {
	phi := past.next(&p.layout, p.values)
	logX := math.Log(p.data.Durations[i])
	u := p.logHazard(0, logX)
	level := phi + p.shift(0, i)
	l = level + u
	logIntensity = l + math.Log(p.values[p.shape]) - logX // (A.2)
	if p.Baseline == Burr {
		soft := softplus(u)
		l = level + p.values[p.kappa] + math.Log(soft)
		logIntensity += p.values[p.kappa] - soft
	}
	past.push(&p.layout, phi, l)
	return l, logIntensity
}

// plainMean is the mean duration, given the level Phi + eta'Z. The Burr baseline has the survivor
// function (1 + (e^w x)^a)^-c with c = exp(level + kappa), whose mean is infinite unless a c > 1.
func (p *process) plainMean(level float64) float64 {
	a := p.values[p.shape]
	if p.Baseline != Burr {
		return math.Exp(p.logWeibullMean(0) - level/a)
	}
	c := math.Exp(level + p.values[p.kappa])
	if a*c <= 1 {
		return math.Inf(1)
	}
	logRatio := logGamma(c-1/a) - logGamma(c)
	if c > 1e7 { // the difference above has lost its digits
		logRatio = -math.Log(c) / a
	}
	return math.Exp(p.logWeibullMean(0) + logRatio)
}

// forecastPlain uses that a future Phi is its expectation plus the sum of psi_j eps_j over the
// innovations in between, whose law is the same from every origin.
func (p *process) forecastPlain(ctx context.Context, out [][]float64, from int, horizons []int) error {
	longest := slices.Max(horizons)
	noise, err := p.futureNoise(ctx, horizons)
	if err != nil {
		return err
	}
	expected := make([]float64, longest)
	var past memory
	for origin := range from + len(out[0]) {
		if p.starts(origin) {
			past = memory{}
		}
		if origin >= from {
			if err := ctx.Err(); err != nil {
				return err
			}
			p.project(expected, past)
			for h, steps := range horizons {
				level := expected[steps-1] + p.shift(0, origin)
				for _, value := range noise[h] {
					out[h][origin-from] += p.plainMean(level+value) / float64(len(noise[h]))
				}
			}
		}
		if origin < len(p.data.Durations) {
			p.observe(&past, origin)
		}
	}
	return nil
}

// project sets the expectations of the next values of Phi: (3.3) with every later eps at zero.
func (p *process) project(phi []float64, past memory) {
	for step := range phi {
		phi[step] = past.next(&p.layout, p.values)
		past.push(&p.layout, phi[step], -euler)
	}
}

// futureNoise returns, for each horizon, equally likely values of the sum of psi_j eps_j.
func (p *process) futureNoise(ctx context.Context, horizons []int) ([][]float64, error) {
	psi := make([]float64, slices.Max(horizons)-1)
	p.project(psi, memory{eps: [maxLags]float64{1}})
	noise := make([][]float64, len(horizons))
	for h, steps := range horizons {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if p.Baseline == Burr && steps > 1 {
			noise[h] = stratifiedSum(psi[:steps-1])
		} else {
			noise[h] = []float64{equivalentSum(psi[:steps-1], p.values[p.shape])}
		}
	}
	return noise, nil
}

// equivalentSum is the one value of the sum that gives a Weibull duration its exact mean.
// E exp(-t eps) is exp(0.5772... t) Gamma(1 + t) for t > -1, and otherwise infinite.
func equivalentSum(psi []float64, a float64) float64 {
	sum := 0.0
	for _, response := range psi {
		t := response / a
		if t <= -1 {
			return math.Inf(-1)
		}
		sum -= a * (euler*t + logGamma(1+t))
	}
	return sum
}

// stratifiedSum simulates the sum from a fixed stream, and returns the means of its strata.
func stratifiedSum(psi []float64) []float64 {
	random := rand.New(rng.New(filterSeed))
	eps := innovations(burrDraws)
	sums := make([]float64, burrDraws)
	for _, response := range psi {
		if math.Abs(response) < 1e-12 {
			continue
		}
		shuffle(eps, random)
		vecmath.AddScaled(sums, sums, eps, response)
	}
	slices.Sort(sums)
	var means []float64
	for stratum := range slices.Chunk(sums, burrDraws/burrStrata) {
		means = append(means, vecmath.Mean(stratum))
	}
	return means
}

func shuffle(x []float64, random *rand.Rand) {
	random.Shuffle(len(x), func(i, j int) { x[i], x[j] = x[j], x[i] })
}
