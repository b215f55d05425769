package msaci

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// ensemble is a set of Gibbs chains, each holding a path of regimes.
type ensemble interface {
	// paths returns the chains' paths, which the next sweep overwrites.
	paths() [][]uint8
	// evaluate returns each path's log-likelihood (3.11) and its gradient, until the next call.
	evaluate(theta []float64) (logLik []float64, scores [][]float64)
	// sweep redraws every regime of every path in turn, from (3.16).
	sweep(theta []float64, random *rng.Rand)
	// conditionals returns (3.15) for the first path, at [i*Regimes+m].
	conditionals(theta []float64) []float64
}

// newEnsemble starts a chain at a copy of each path.
func newEnsemble(s *sample, paths [][]uint8) ensemble {
	if s.P == 1 && s.Q == 1 {
		return newLanes(s, paths)
	}
	return newWalkers(s, paths, forgotten)
}

// chainSet is what both kinds of ensemble keep.
type chainSet struct {
	*sample
	states       [][]uint8
	logLik       []float64
	scores       [][]float64
	width        int       // chains, rounded up to whole vectors
	base         []float64 // see setBases
	noise, spare []float64
}

func newChainSet(s *sample, paths [][]uint8) chainSet {
	c := chainSet{sample: s, logLik: make([]float64, len(paths)), width: (len(paths) + quadLanes - 1) / quadLanes * quadLanes}
	for _, path := range paths {
		c.states, c.scores = append(c.states, append([]uint8(nil), path...)), append(c.scores, make([]float64, s.size))
	}
	return c
}

func (c *chainSet) paths() [][]uint8 { return c.states }

// drawNoise prepares a sweep. A regime is drawn as the one whose log probability plus a Gumbel
// variable is greatest. Two regimes need only the difference, a logistic variable.
func (c *chainSet) drawNoise(random *rng.Rand) {
	if c.noise == nil {
		c.noise, c.spare = make([]float64, c.n*c.width*c.noiseEach()), make([]float64, 512)
	}
	for from := 0; from < len(c.noise); from += len(c.spare) {
		part := c.noise[from:min(from+len(c.spare), len(c.noise))]
		if c.Regimes == 2 {
			random.Uniforms(part)
			vecmath.Affine(c.spare[:len(part)], part, -1, 1)
			vecmath.Div(part, part, c.spare[:len(part)])
		} else {
			random.Exps(part)
			vecmath.Reciprocal(part, part)
		}
		vecmath.Log(part, part)
	}
}

func (c *chainSet) noiseEach() int {
	if c.Regimes == 2 {
		return 1
	}
	return c.Regimes
}

// perturb adds the noise of one duration and chain to the regimes' log weights.
func (c *chainSet) perturb(weights []float64, i, chain int) {
	each := c.noiseEach()
	for m, noise := range c.noise[(i*c.width+chain)*each:][:each] {
		weights[c.Regimes-each+m] += noise
	}
}

// normalise turns log weights into probabilities.
func normalise(dst, weights []float64) {
	total := floats.LogSumExp(weights)
	for m, weight := range weights {
		dst[m] = math.Exp(weight - total)
	}
}
