package spotvol

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

const (
	walkerSize = 3 // the most parameters that move together
	// The independence proposal is a Student t, somewhat wider than the draws that it was fitted to.
	leapFreedom = 6
	leapWidth   = 1.05
	// Windows shorter than this say too little about the posterior for an independence proposal.
	leapWindow = 50
)

type vector [walkerSize]float64

// walker proposes a few parameters together, straightened, either by a
// random step or by a leap that is independent of where the chain is.
type walker struct {
	parameters []parameter
	centre     vector
	root       [walkerSize]vector // lower Cholesky factor of the covariance
	stride     float64            // of a step, in units of root
	leapShare  float64

	leaping          bool // the last proposal
	steps, stepsKept int
	leaps, leapsKept int
	window           []float64 // the draws since the last tuning, row by row
}

// newWalkers makes one walker for the free parameters among roles, and one for each type of announcement.
func (c *chain) newWalkers(roles []role) []*walker {
	groups := make([][]parameter, 1+len(c.News))
	for _, a := range c.parameters {
		switch {
		case c.isFixed(a):
		case a.role == roleAlpha || a.role == roleBeta:
			groups[1+a.news] = append(groups[1+a.news], a)
		case slices.Contains(roles, a.role):
			groups[0] = append(groups[0], a)
		}
	}
	var walkers []*walker
	for _, group := range groups {
		if len(group) == 0 {
			continue
		}
		w := &walker{parameters: group, stride: 1}
		for i := range group {
			w.root[i][i] = 0.2
		}
		walkers = append(walkers, w)
	}
	return walkers
}

// tuningWindows splits a warm-up into windows that double in length.
func tuningWindows(sweeps int) []int {
	var windows []int
	for ; sweeps > 20; sweeps /= 2 {
		windows = append(windows, sweeps-sweeps/2)
	}
	if sweeps > 0 {
		windows = append(windows, sweeps)
	}
	slices.Reverse(windows)
	return windows
}

// propose changes p, and returns the log of the ratio of priors and proposal
// densities. It reports false if a parameter left its range.
func (w *walker) propose(p *Params, priors *Priors, random *rng.Rand) (logRatio float64, ok bool) {
	var from, noise vector
	for i, a := range w.parameters {
		from[i], noise[i] = straighten(a.role, *a.in(p)), random.Normal()
	}
	to, scale := from, w.stride
	w.leaping = random.Uniform() < w.leapShare
	if w.leaping {
		to, scale = w.centre, leapWidth*math.Sqrt(leapFreedom/2/random.Gamma(leapFreedom/2))
		w.leaps++
	} else {
		w.steps++
	}
	for i, a := range w.parameters {
		for j := 0; j <= i; j++ {
			to[i] += scale * w.root[i][j] * noise[j]
		}
		value := unstraighten(a.role, to[i])
		if !a.allows(value) {
			return 0, false
		}
		logRatio += priors.straightLogDensity(a.role, value) - priors.straightLogDensity(a.role, *a.in(p))
		*a.in(p) = value
	}
	if w.leaping {
		logRatio += w.leapLogDensity(from) - w.leapLogDensity(to)
	}
	return logRatio, !math.IsNaN(logRatio) && !math.IsInf(logRatio, 0)
}

func (w *walker) leapLogDensity(z vector) float64 {
	distance := 0.0
	for i := range w.parameters {
		z[i] -= w.centre[i]
		for j := range i {
			z[i] -= w.root[i][j] * z[j]
		}
		z[i] /= w.root[i][i]
		distance += z[i] * z[i]
	}
	return -0.5 * float64(leapFreedom+len(w.parameters)) * vecmath.Log1(1+distance/(leapFreedom*leapWidth*leapWidth))
}

func (w *walker) accepted() {
	if w.leaping {
		w.leapsKept++
	} else {
		w.stepsKept++
	}
}

func (w *walker) observe(p *Params) {
	for _, a := range w.parameters {
		w.window = append(w.window, straighten(a.role, *a.in(p)))
	}
}

// tune refits the proposals to the window's draws.
func (w *walker) tune() {
	size := len(w.parameters)
	draws := len(w.window) / size
	w.stride *= max(0.3, min(2, float64(w.stepsKept+1)/float64(w.steps+3)/0.3))
	if draws >= leapWindow && w.fit(draws) {
		if w.leapShare == 0 {
			w.stride = 2.2 / math.Sqrt(float64(size))
		}
		// Leaps fail where the jumps hold the parameters far more tightly than their whole posterior does.
		w.leapShare = 0.85
		if 4*w.leapsKept < w.leaps {
			w.leapShare = 0.15
		}
	}
	w.steps, w.stepsKept, w.leaps, w.leapsKept, w.window = 0, 0, 0, 0, w.window[:0]
}

// fit sets the centre and root from the window, unless its covariance is singular.
func (w *walker) fit(draws int) bool {
	size := len(w.parameters)
	var mean vector
	for i, z := range w.window {
		mean[i%size] += z / float64(draws)
	}
	covariance := mat.NewSymDense(size, nil)
	for i := range size {
		for j := i; j < size; j++ {
			sum := 0.0
			for row := range slices.Chunk(w.window, size) {
				sum += (row[i] - mean[i]) * (row[j] - mean[j])
			}
			if i != j {
				sum *= 0.95 // keeps a window with few distinct draws from flattening the proposal
			} else if sum < 1e-12 {
				return false
			}
			covariance.SetSym(i, j, sum/float64(draws-1))
		}
	}
	var cholesky mat.Cholesky
	if !cholesky.Factorize(covariance) {
		return false
	}
	upper := cholesky.RawU()
	for i := range size {
		for j := 0; j <= i; j++ {
			w.root[i][j] = upper.At(j, i)
		}
	}
	w.centre = mean
	return true
}
