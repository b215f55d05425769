package priceevent

import (
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/market/intraday"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

const (
	probesPerRound = 3 // thresholds that one pass tries for each target
	maxRounds      = 40
	// CountTolerance is the relative error that Samples allows in the number of events.
	CountTolerance = 0.005
)

// probe is a threshold for the log price with the number of its events.
type probe struct{ Threshold, Events float64 }

// Sample takes each day's first tick, and then every tick at which the
// log price has moved by the threshold since the last one sampled.
type Sample struct {
	Threshold float64
	Grid      intraday.Grid
}

// search narrows down the threshold that gives a wanted number of events. The
// number falls roughly as the threshold's square rises, but not monotonically,
// and in steps where prices lie on a coarse grid.
type search struct {
	wanted    float64
	low, high probe // with too many events, and too few; zero until seen
	best      probe
	bestWords []uint64 // its lane of a scan
	next      [probesPerRound]float64
	done      bool
}

// Samples finds, for each interval in seconds, the threshold that gives one
// price event an interval on average: within CountTolerance, or else the nearest seen.
// variance is that of all days together, and only guides the first guess. The
// searches share their passes over the ticks, but do not affect each other.
func Samples(s intraday.Series, intervals []float64, variance float64) []Sample {
	searches := make([]*search, len(intervals))
	for k, interval := range intervals {
		wanted := s.Length() / interval
		// A Brownian motion seen at every instant needs this threshold; sparse trades overshoot it.
		guess := math.Sqrt(variance / wanted)
		searches[k] = &search{wanted: wanted, next: [...]float64{0.6 * guess, 0.85 * guess, 1.1 * guess}}
	}
	var pass scan
	open := slices.Clone(searches)
	for round := 0; len(open) > 0 && round < maxRounds; round++ {
		for batch := range slices.Chunk(open, lanes/probesPerRound) {
			var thresholds [lanes]float64
			vecmath.Fill(thresholds[:], math.Inf(1))
			for k, one := range batch {
				copy(thresholds[k*probesPerRound:], one.next[:])
			}
			pass.run(s, &thresholds)
			for k, one := range batch {
				one.learn(&pass, k*probesPerRound, round)
			}
		}
		open = slices.DeleteFunc(open, func(one *search) bool { return one.done })
	}
	found := make([]Sample, len(searches))
	for k, one := range searches {
		found[k] = Sample{one.best.Threshold, eventGrid(s, one.bestWords, int(one.best.Events))}
	}
	return found
}

func (s *search) miss(p probe) float64 { return math.Abs(p.Events/s.wanted - 1) }

// learn takes the events of the thresholds in next, which rise, and chooses the next ones.
func (s *search) learn(pass *scan, firstLane, round int) {
	for j, threshold := range s.next {
		tried := probe{threshold, float64(pass.count(firstLane + j))}
		if s.best.Threshold == 0 || s.miss(tried) < s.miss(s.best) {
			s.best = tried
			s.bestWords = pass.copyLane(s.bestWords, firstLane+j)
		}
		if threshold <= s.low.Threshold || s.high.Threshold > 0 && threshold >= s.high.Threshold {
			continue
		}
		if tried.Events > s.wanted {
			s.low = tried
		} else {
			s.high = tried
		}
	}
	low, high := s.low.Threshold, s.high.Threshold
	met := s.miss(s.best) <= CountTolerance
	narrowed := high > 0 && low >= high*(1-1e-4)
	outOfReach := low == 0 && round >= 5
	s.done = met || narrowed || outOfReach
	switch {
	case low == 0:
		s.next = [...]float64{high / 8, high / 3, high / 1.5}
	case high == 0:
		s.next = [...]float64{1.3 * low, 2 * low, 4 * low}
	case round < 3 && s.high.Events > 0:
		// The root of the mean duration is nearly linear in the threshold.
		from, to := 1/math.Sqrt(s.low.Events), 1/math.Sqrt(s.high.Events)
		guess := low + (high-low)*(1/math.Sqrt(s.wanted)-from)/(to-from)
		spread := min(float64(CountTolerance*guess), (high-low)/4)
		s.next = [...]float64{guess - spread, guess, guess + spread}
	default:
		s.next = [...]float64{high - (high-low)*3/4, high - (high-low)/2, high - (high-low)/4}
	}
}
