package spotvol

import (
	"errors"
	"fmt"
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// Series is the data of a fit: one fixed-k estimate for each block, in time order.
type Series struct {
	Variance []float64 // the estimate; zero or NaN has no logarithm and is a missing observation
	K        []int     // the number of returns behind it
	Position []float64 // the block's place in its trading day, 0 to 1; for the diurnal term
	News     []News    // for announcement effects
	Lags     int       // L: an announcement acts on its own block and on this many after it
}

// News is one type of announcement.
type News struct {
	Name   string
	Blocks []int // the index of the block in which each announcement fell
}

// minObservations is the least from which a persistence can sensibly be estimated.
const minObservations = 10

var errTooFew = errors.New("too few blocks")

// observations holds a series in the form of equation 27. At log variance v a
// block's log-likelihood is -halfK v - halfSum exp(-v) plus a constant; both
// coefficients are zero where the block is missing.
type observations struct {
	Series
	model          Model
	halfK, halfSum []float64
	used           int
	level          float64 // mean log estimate
	dataTerm       float64 // sum of (k/2) ln(k estimate)
	normaliser     float64 // sum of (k/2) ln 2 + ln Gamma(k/2), which the paper's deviances leave out
}

func observe(s Series, m Model) (*observations, error) {
	if err := s.check(m); err != nil {
		return nil, err
	}
	n := len(s.Variance)
	o := &observations{Series: s, model: m, halfK: make([]float64, n), halfSum: make([]float64, n)}
	if !m.Announcements {
		o.News = nil
	}
	for t, variance := range s.Variance {
		if !(variance > 0) {
			continue
		}
		halfK := float64(s.K[t]) / 2
		logGamma, _ := math.Lgamma(halfK)
		o.halfK[t], o.halfSum[t] = halfK, halfK*variance
		o.used++
		o.level += vecmath.Log1(variance)
		o.dataTerm += halfK * vecmath.Log1(2*halfK*variance)
		o.normaliser += halfK*math.Ln2 + logGamma
	}
	if o.used < minObservations {
		return nil, fmt.Errorf("%w: %d have a positive variance, and the model needs %d", errTooFew, o.used, minObservations)
	}
	o.level /= float64(o.used)
	return o, nil
}

func (s Series) check(m Model) error {
	n := len(s.Variance)
	if len(s.K) != n || m.Diurnal && len(s.Position) != n {
		return fmt.Errorf("%d variances come with %d values of k and %d positions in the day", n, len(s.K), len(s.Position))
	}
	for t, variance := range s.Variance {
		switch {
		case variance < 0 || math.IsInf(variance, 0):
			return fmt.Errorf("row %d: the variance is %v; it must be finite and not negative", t+1, variance)
		case variance > 0 && s.K[t] < 1:
			return fmt.Errorf("row %d: k is %d; an estimate needs at least one return", t+1, s.K[t])
		case m.Diurnal && !(s.Position[t] >= 0 && s.Position[t] <= 1):
			return fmt.Errorf("row %d: the position in the day is %v; it must lie between 0 and 1", t+1, s.Position[t])
		}
	}
	if !m.Announcements {
		return nil
	}
	if s.Lags < 0 {
		return fmt.Errorf("lags is %d; it must not be negative", s.Lags)
	}
	for _, news := range s.News {
		for _, t := range news.Blocks {
			if t < 0 || t >= n {
				return fmt.Errorf("announcement %q falls in block %d of %d", news.Name, t+1, n)
			}
		}
	}
	return nil
}

func (o *observations) len() int { return len(o.halfK) }

// offsets writes s + a of equation 22.
func (o *observations) offsets(dst []float64, p *Params) {
	if o.model.Diurnal {
		for t, r := range o.Position {
			dst[t] = diurnal(p.B, r)
		}
	} else {
		clear(dst)
	}
	for q, news := range o.News {
		addAnnouncements(dst, news.Blocks, p.Alpha[q], p.Beta[q], o.Lags)
	}
}

// ratios writes halfSum exp(-v) at v = state + offset, for the blocks from first
// on. It is both the likelihood's one costly term and minus its second derivative.
func (o *observations) ratios(dst, state, offset []float64, first int) {
	state, offset = state[:len(dst)], offset[:len(dst)]
	for t := range dst {
		dst[t] = -state[t] - offset[t]
	}
	vecmath.Exp(dst, dst)
	for t, halfSum := range o.halfSum[first : first+len(dst)] {
		dst[t] *= halfSum
	}
}

// logLikelihood is the log density of the log estimates given the path, whose ratios are supplied.
func (o *observations) logLikelihood(state, offset, ratio []float64) float64 {
	n := o.len()
	return o.dataTerm - o.normaliser - vecmath.Dot(o.halfK, state[:n]) - vecmath.Dot(o.halfK, offset) - vecmath.Sum(ratio)
}
