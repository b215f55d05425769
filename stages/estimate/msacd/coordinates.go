package msacd

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/errdist"
	"github.com/tickpaper/tickpaper/internal/numeric/mle"
)

// The search runs in coordinates whose constraints are a box. They stand where Names has its parameters.
//
// The shapes become a sharpness, which grows as ln e concentrates, and a tail: Weibull's gamma; Burr's
// kappa and sigma2/kappa; the generalized gamma's gamma sqrt(kappa) and 1/sqrt(kappa). A transition
// probability becomes its share of what the earlier ones in its column have left.

const (
	minShare     = 1e-9
	minSharpness = 0.02
	// maxBurrTail keeps a regime's mean, which is infinite at 1, from resting on values never seen.
	maxBurrTail = 0.95
)

// layout finds the parameters' places.
type layout struct {
	Model
	meanSize, shapeSize int
}

func newLayout(m Model) layout { return layout{m, 1 + m.P + m.Q, len(m.family().Start())} }

func (l layout) meanAt(j int) int {
	return min(j, l.distinct()-1) * (l.meanSize + l.shapeSize)
}
func (l layout) shapesAt(j int) int { return min(j+1, l.distinct())*l.meanSize + j*l.shapeSize }
func (l layout) shareAt(to, from int) int {
	return l.shapesAt(l.Regimes-1) + l.shapeSize + to*l.distinct() + min(from, l.distinct()-1)
}
func (l layout) size() int { return l.shareAt(l.Regimes-1, 0) }

func (l layout) box(o Options) []mle.Parameter {
	box := make([]mle.Parameter, l.size())
	for i, name := range l.Names() {
		box[i] = mle.Parameter{Name: name, Lower: minShare, Upper: 1 - minShare}
	}
	limit := func(i int, lower, upper, step float64) {
		box[i].Lower, box[i].Upper, box[i].MaxStep = lower, upper, step
	}
	for j := range l.Regimes {
		for k := range l.meanSize {
			switch i := l.meanAt(j) + k; {
			case l.Linear && k == 0:
				limit(i, 1e-10, math.Inf(1), 1)
			case l.Linear:
				limit(i, 0, math.Inf(1), 0.5)
			case k > l.P && l.Q == 1: // above 1 a coupled mean can fit the sample and explode after it
				limit(i, o.MinBeta, 1, 0.5)
			default:
				limit(i, math.Inf(-1), math.Inf(1), 1)
			}
		}
		if l.shapeSize > 0 {
			limit(l.shapesAt(j), minSharpness, o.MaxSharpness, 3)
		}
		if l.family() == errdist.Burr {
			limit(l.shapesAt(j)+1, 1e-4, maxBurrTail, 0.3)
		}
		if l.family() == errdist.GenGamma {
			limit(l.shapesAt(j)+1, 1/math.Sqrt(500), 7, 1)
		}
	}
	return box
}

// coordinateOf returns the coordinate whose bounds are those of the value at place i of Names.
// The generalized gamma's kappa comes first, but is a function of the second coordinate.
func (l layout) coordinateOf(i int) int {
	if l.family() != errdist.GenGamma {
		return i
	}
	for j := range l.Regimes {
		switch i {
		case l.shapesAt(j):
			return i + 1
		case l.shapesAt(j) + 1:
			return i - 1
		}
	}
	return i
}

// ranAway names the shape of regime j that stopped only because the search may go no further, if any.
// The greatest sharpness is a collapse instead, and Burr's tail has a notice of its own.
func (l layout) ranAway(j int, r mle.Result) string {
	sharpness := l.shapesAt(j)
	switch {
	case l.family() == errdist.GenGamma && r.AtBound[sharpness+1]:
		return "kappa"
	case l.shapeSize == 0 || r.Theta[sharpness] > minSharpness:
		return ""
	case l.family() == errdist.Burr:
		return "kappa"
	}
	return "gamma"
}

// unpack sets the regimes from coordinates.
func (l layout) unpack(regimes []Regime, theta []float64) {
	for j := range regimes {
		r, mean, shape := &regimes[j], theta[l.meanAt(j):], theta[l.shapesAt(j):]
		r.Omega = mean[0]
		copy(r.Alpha, mean[1:])
		copy(r.Beta, mean[1+l.P:])
		switch l.family() {
		case errdist.Burr:
			r.Shapes[0], r.Shapes[1] = shape[0], shape[0]*shape[1]
		case errdist.GenGamma:
			r.Shapes[0], r.Shapes[1] = 1/(shape[1]*shape[1]), shape[0]*shape[1]
		default:
			copy(r.Shapes, shape)
		}
		left := 1.0
		for to := range l.Regimes - 1 {
			share := theta[l.shareAt(to, j)]
			r.Next[to], left = left*share, left*(1-share)
		}
		r.Next[l.Regimes-1] = left
	}
}

func (l layout) regimesAt(theta []float64) []Regime {
	regimes := l.newRegimes()
	l.unpack(regimes, theta)
	return regimes
}

// pack is the inverse of unpack.
func (l layout) pack(regimes []Regime) []float64 {
	theta := l.flatten(regimes)
	for j, r := range regimes {
		switch shape := theta[l.shapesAt(j):]; l.family() {
		case errdist.Burr:
			shape[1] = r.Shapes[1] / r.Shapes[0]
		case errdist.GenGamma:
			shape[0], shape[1] = r.Shapes[1]*math.Sqrt(r.Shapes[0]), 1/math.Sqrt(r.Shapes[0])
		default:
		}
		for to := range l.Regimes - 1 {
			share := r.Next[to] / max(sum(r.Next[to:]), math.SmallestNonzeroFloat64)
			theta[l.shareAt(to, j)] = share
			if share < 10*minShare || share > 1-10*minShare {
				theta[l.shareAt(to, j)] = math.Round(share) // a search moves it onto the bound
			}
		}
	}
	return theta
}

// pullBack turns derivatives in the regimes' values into the gradient in the coordinates.
func (l layout) pullBack(gradient, theta []float64, by []Regime) {
	clear(gradient)
	for j, r := range by {
		mean := gradient[l.meanAt(j):]
		mean[0] += r.Omega
		for k, g := range r.Alpha {
			mean[1+k] += g
		}
		for k, g := range r.Beta {
			mean[1+l.P+k] += g
		}
		l.pullBackShapes(gradient[l.shapesAt(j):], theta[l.shapesAt(j):], r.Shapes)
		byLeft := r.Next[l.Regimes-1]
		for to := l.Regimes - 2; to >= 0; to-- {
			left := 1.0
			for earlier := range to {
				left *= 1 - theta[l.shareAt(earlier, j)]
			}
			share := theta[l.shareAt(to, j)]
			gradient[l.shareAt(to, j)] += left * (r.Next[to] - byLeft)
			byLeft = share*r.Next[to] + (1-share)*byLeft
		}
	}
}

func (l layout) pullBackShapes(gradient, shape, by []float64) {
	switch l.family() {
	case errdist.Burr:
		gradient[0], gradient[1] = by[0]+shape[1]*by[1], shape[0]*by[1]
	case errdist.GenGamma:
		gradient[0], gradient[1] = shape[1]*by[1], shape[0]*by[1]-2*by[0]/(shape[1]*shape[1]*shape[1])
	default:
		copy(gradient, by)
	}
}
