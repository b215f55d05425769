package msmd

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// A family is starting points that probably lead to the same maximum, so that only the highest needs a climb.
type family []point

// logMoments returns the mean and variance of the log intensity that the log durations imply.
func logMoments(durations []float64) (mean, variance float64) {
	const (
		eulerGamma          = 0.5772156649015329 // minus the mean of a log exponential
		exponentialVariance = math.Pi * math.Pi / 6
		leastVariance       = 0.05
	)
	logs := make([]float64, len(durations))
	vecmath.Log(logs, durations)
	meanLog := vecmath.Mean(logs)
	vecmath.Affine(logs, logs, 1, -meanLog)
	variance = vecmath.Dot(logs, logs)/float64(len(logs)) - exponentialVariance
	return -meanLog - eulerGamma, max(variance, leastVariance)
}

// A region is a part of the plane of gamma and b.
type region struct{ gammas, ratios []float64 }

var regions = []region{
	{[]float64{0.3, 0.7}, []float64{1, 1.5}},
	{[]float64{0.99}, []float64{1.5, 2.5, 5}},
	{[]float64{0.99}, []float64{10, 25}},
	{[]float64{0.2}, []float64{2.5, 5}},
	{[]float64{0.2}, []float64{10, 25}},
	{[]float64{0.02}, []float64{1.5, 5, 25}},
	{[]float64{0.7}, []float64{100, 600}},
}

// grid returns a family for each region, of points that roughly match the moments of the log durations.
func (s *search) grid() []family {
	mean, variance := logMoments(s.durations)
	families := make([]family, len(regions))
	for i, r := range regions {
		for _, gamma := range r.gammas {
			for _, b := range r.ratios {
				at := Model{Kbar: s.kbar, M0: 1, Lambda: 1, Gamma: gamma, B: b}.point()
				at[centre] = mean
				stuck := s.stuck(at)
				for _, share := range []float64{0.7, 1, 1.4} {
					at[spread] = share * math.Sqrt(variance/float64(max(s.kbar-stuck, 1)))
					families[i] = append(families[i], at.shifted(s.shifts(stuck)...)...)
				}
			}
		}
	}
	return families
}

// shifted returns copies of a point whose centre has moved by multiples of the spread.
func (p point) shifted(multiples ...float64) family {
	copies := make(family, len(multiples))
	for i, multiple := range multiples {
		copies[i] = p
		copies[i][centre] = math.FMA(multiple, p[spread], p[centre])
	}
	return copies
}

// shared returns a point that covers the same time scales and variance with another number of active components.
func (p point) shared(active, others float64) point {
	p[spacing] *= active / others
	p[spread] *= math.Sqrt(active / others)
	return p
}

// stuck counts the components that are unlikely to change within the sample.
func (s *search) stuck(at point) (count int) {
	for count < s.kbar && at.hazard(count, s.kbar)*float64(len(s.durations)) < 2 {
		count++
	}
	return count
}

// neighbours returns families of points from which other maxima may be reached.
func (s *search) neighbours(at point) []family {
	families := []family{at.shifted(-2), at.shifted(2)}
	if s.kbar == 1 {
		return families
	}
	for _, more := range []float64{-1, 1} {
		// Add a faster component, or drop the fastest.
		moved := at
		moved[fastest] = math.FMA(more, at[spacing], at[fastest])
		families = append(families, moved.shifted(-1, 1))
	}
	active := float64(max(s.kbar-s.stuck(at), 2))
	for _, more := range []float64{-2, -1, 1} {
		if active+more > 0 {
			families = append(families, at.shared(active, active+more).shifted(-2, -1, 0, 1, 2))
		}
	}
	// Make the fastest component as fast as it can be, and leave the slowest active one as it is.
	stretched := at
	stretched[fastest] = highest.point()[fastest]
	stretched[spacing] += (stretched[fastest] - at[fastest]) / (active - 1)
	return append(families, at.shifted(-1, 1), family{stretched})
}

// extensions returns the families that a maximum with one component fewer suggests. The new component
// is the slowest, and starts low or high; or the components share the same work among one more.
func (s *search) extensions(at point) []family {
	fewer := float64(s.kbar - 1)
	if s.stuck(at) > 1 {
		return []family{at.shifted(-1, 1)}
	}
	return []family{at.shifted(-1, 1), at.shared(fewer, fewer+1).shifted(-1, 0, 1)}
}

// shifts returns the moves of the centre that the grid tries. An odd number of stuck components cannot cancel.
// With few components, a maximum can also leave the slowest state, or the fastest, all but unused.
func (s *search) shifts(stuck int) []float64 {
	if s.kbar <= cheapKbar {
		return []float64{-1, 0, 1}
	}
	return []float64{float64(stuck % 2)}
}
