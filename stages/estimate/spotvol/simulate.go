package spotvol

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// Process is a data-generating process of section 5. Time is in trading days.
type Process struct {
	Model                  Model
	KappaH, MuH, SigmaH    float64 // mean reversion, level and volatility of log variance
	Kappa, MuEta, SigmaEta float64 // probability of a jump between two blocks, and the law of its size
	B                      float64
	NewsRate               float64 // probability of an announcement at the start of a block
	Alpha, Beta            float64
	Lags                   int
	PerDay, K              int // returns in a day and in a block
}

// Sample is a simulated path.
type Sample struct {
	Returns     []float64 // log returns
	LogVariance []float64 // during each return
	Jumps, News []int     // the blocks that begin with one
}

// Simulate takes Euler steps of one return each, from the stationary law of the
// diffusion (Remark 5.1). K must divide PerDay. Each component has its own
// stream, so under one seed the six processes share their diffusions, and a
// higher rate only adds jumps or announcements.
func (p Process) Simulate(days int, seed [32]byte) Sample {
	random := rng.New(seed)
	n, dt := days*p.PerDay, 1/float64(p.PerDay)
	blocks := n / p.K
	s := Sample{Returns: make([]float64, n), LogVariance: make([]float64, n)}

	phi, sd := 1-p.KappaH*dt, p.SigmaH*math.Sqrt(dt)
	shocks := s.LogVariance
	random.Split("diffusion").Normals(shocks)
	vecmath.Scale(shocks, shocks, sd)
	shocks[0] /= math.Sqrt(1 - phi*phi)
	if p.Model.Jumps {
		sizes := make([]float64, blocks)
		random.Split("sizes").Normals(sizes)
		s.Jumps = events(random.Split("jumps"), blocks, p.Kappa)
		for _, j := range s.Jumps {
			shocks[j*p.K] += p.MuEta + p.SigmaEta*sizes[j]
		}
	}
	effects := make([]float64, blocks)
	if p.Model.Announcements {
		s.News = events(random.Split("news"), blocks, p.NewsRate)
		addAnnouncements(effects, s.News, p.Alpha, p.Beta, p.Lags)
	}
	random.Split("price").Normals(s.Returns)
	h := 0.0
	for i, shock := range shocks {
		h = phi*h + shock
		s.LogVariance[i] = p.MuH + h + effects[i/p.K]
		if p.Model.Diurnal {
			s.LogVariance[i] += diurnal(p.B, float64(i%p.PerDay+1)*dt)
		}
	}
	scale := make([]float64, n)
	vecmath.Affine(scale, s.LogVariance, 0.5, 0.5*vecmath.Log1(dt))
	vecmath.Exp(scale, scale)
	vecmath.Mul(s.Returns, s.Returns, scale)
	return s
}

// events picks each block but the first with the given probability.
func events(random *rng.Rand, blocks int, probability float64) []int {
	var picked []int
	for j := 1; j < blocks; j++ {
		if random.Uniform() < probability {
			picked = append(picked, j)
		}
	}
	return picked
}

// simulateBlocks draws each block's log variance from the model itself (equation 22).
// Of the series it reads only Position, which gives the length, News and Lags.
func simulateBlocks(random *rng.Rand, m Model, p *Params, s Series) []float64 {
	logVariance := make([]float64, len(s.Position))
	(&observations{Series: s, model: m}).offsets(logVariance, p)
	mean, variance := p.initial()
	state := mean + math.Sqrt(variance)*random.Normal()
	for t := range logVariance {
		logVariance[t] += state
		state = p.Mu + p.Phi*(state-p.Mu) + p.Sigma*random.Normal()
		if m.Jumps && random.Uniform() < p.Kappa {
			state += p.MuEta + p.SigmaEta*random.Normal()
		}
	}
	return logVariance
}
