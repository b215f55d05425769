// Package errdist holds the error distributions of duration models, each scaled to mean one.
//
// All four are laws of u = ln e. With z = power * (u + shift), the log density of u is ln power plus
//
//	z - exp(z)                             exponential (power 1) and Weibull (power gamma)
//	kappa z - exp(z) - ln Gamma(kappa)     generalized gamma (power gamma)
//	z - (1 + 1/sigma2) ln(1 + sigma2 e^z)  Burr (power kappa)
//
// and shift makes the mean of e one (Hujer, Vuletic and Kokot 2002, Table VI). The log density of
// a duration x with conditional mean psi is that of u = ln(x/psi), minus ln x.
package errdist

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/tickpaper/tickpaper/internal/numeric/mle"
	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// Family names a distribution.
type Family string

// The families, as specs spell them.
const (
	Exponential Family = "exponential"
	Weibull     Family = "weibull"
	Burr        Family = "burr"
	GenGamma    Family = "gengamma"
)

// Known reports whether f is one of the four families.
func (f Family) Known() bool { return f == Exponential || len(f.Start()) > 0 }

// Shapes lists the family's parameters with the ranges in which they are estimated.
// The powers stop at 50 because on tied durations a likelihood can grow without limit.
func (f Family) Shapes() []mle.Parameter {
	switch f {
	case Weibull:
		return []mle.Parameter{mle.Between("gamma", 0.02, 50)}
	case Burr:
		return []mle.Parameter{mle.Between("kappa", 0.02, 50), mle.Between("sigma2", 1e-4, 50)}
	case GenGamma:
		return []mle.Parameter{mle.Between("kappa", 0.02, 500), mle.Between("gamma", 0.005, 50)}
	}
	return nil
}

// Start returns shapes at or near those that give the exponential law.
func (f Family) Start() []float64 {
	switch f {
	case Weibull:
		return []float64{1}
	case Burr:
		return []float64{1.1, 0.2}
	case GenGamma:
		return []float64{1, 1}
	}
	return nil
}

// RanAway reports whether shape number i has stopped at the edge of its range only because the
// search may go no further. Burr's sigma2 at its lower bound is no such case: that is the Weibull law.
func (f Family) RanAway(i int, value float64) bool {
	shape := f.Shapes()[i]
	return value >= shape.Upper || value <= shape.Lower && shape.Name != "sigma2"
}

// Law is a family with its shapes.
type Law struct {
	family       Family
	power, shift float64
	tail         float64 // Burr's sigma2, or else the generalized gamma's kappa
	constant     float64 // the terms of the log density that do not depend on u

	// The derivatives of shift, and of constant in tail.
	shiftByPower, shiftByTail, constantByTail float64
	// Where power and tail stand among the shapes; -1 if they are not shapes.
	powerAt, tailAt int
}

// ErrShapes says why [New] refuses shapes.
var ErrShapes = errors.New("the shapes must be positive, and Burr's sigma2 below its kappa for the mean to exist")

// CheckShapes names the shape that [New] would refuse. The suffix follows each name, for a regime's shapes.
func (f Family) CheckShapes(shapes []float64, suffix string) error {
	for i, shape := range f.Shapes() {
		if !(shapes[i] > 0) {
			return fmt.Errorf("%s%s is %g, but must be positive", shape.Name, suffix, shapes[i])
		}
	}
	if f == Burr && shapes[1] >= shapes[0] {
		return fmt.Errorf("sigma2%s is %g, but must be below its kappa, %g, for the mean to exist", suffix, shapes[1], shapes[0])
	}
	return nil
}

// New returns the law with the given shapes, in the order of [Family.Shapes].
// It is not ok unless they are positive and the mean is finite: for Burr, sigma2 < kappa.
func New(f Family, shapes []float64) (l Law, ok bool) {
	l = Law{family: f, power: 1, tail: 1, powerAt: -1, tailAt: -1}
	switch f {
	case Exponential:
		return l, true
	case Weibull:
		l.powerAt = 0
	case Burr:
		l.powerAt, l.tailAt = 0, 1
	case GenGamma:
		l.powerAt, l.tailAt = 1, 0
	}
	l.power = shapes[l.powerAt]
	if l.tailAt >= 0 {
		l.tail = shapes[l.tailAt]
	}
	if !(l.power > 0 && l.tail > 0) || f == Burr && l.tail >= l.power {
		return l, false
	}
	a, s := 1/l.power, 1/l.tail
	l.constant = math.Log(l.power)
	if f == Burr {
		l.shift = logGamma(1+a) + logGamma(s-a) - logGamma(1+s) + (1+a)*math.Log(s)
		l.shiftByPower = -a * a * (digamma(1+a) - digamma(s-a) + math.Log(s))
		l.shiftByTail = -s * s * (digamma(s-a) - digamma(1+s) + (1+a)/s)
		return l, true
	}
	l.shift = logGamma(l.tail+a) - logGamma(l.tail)
	l.shiftByPower = -a * a * digamma(l.tail+a)
	l.shiftByTail = digamma(l.tail+a) - digamma(l.tail)
	l.constant -= logGamma(l.tail)
	l.constantByTail = -digamma(l.tail)
	return l, true
}

func logGamma(x float64) float64 {
	value, _ := math.Lgamma(x)
	return value
}

// digamma steps up to where gonum's asymptotic series has full precision.
func digamma(x float64) float64 {
	sum := 0.0
	for ; x < 30; x++ {
		sum -= 1 / x
	}
	return sum + mathext.Digamma(x)
}

// NearInfiniteMean reports whether the law is Burr's with sigma2 at 0.9 kappa or more. About 40 % of its
// mean then comes from values so rare that a sample of 10,000 is not expected to hold one.
func (l *Law) NearInfiniteMean() bool { return l.family == Burr && l.tail >= 0.9*l.power }

// CDF is the probability that ln e is at most u.
func (l *Law) CDF(u float64) float64 {
	w := vecmath.Exp1(l.power * (u + l.shift))
	switch {
	case math.IsNaN(w):
		return w
	case l.family == Burr:
		return -math.Expm1(-math.Log1p(l.tail*w) / l.tail)
	case l.family == GenGamma && !math.IsInf(w, 1):
		return mathext.GammaIncReg(l.tail, w)
	}
	return -math.Expm1(-w)
}

// Draw returns a random error e.
func (l *Law) Draw(r *rng.Rand) float64 {
	var w float64
	switch l.family {
	case Exponential:
		return r.Exp()
	case Weibull:
		w = r.Exp()
	case Burr:
		w = math.Expm1(l.tail*r.Exp()) / l.tail
	case GenGamma:
		w = r.Gamma(l.tail)
	}
	return vecmath.Exp1(vecmath.Log1(w)/l.power - l.shift)
}
