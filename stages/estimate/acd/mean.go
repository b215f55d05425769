package acd

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// Mean names a mean equation.
type Mean string

// The mean equations, with their states and shocks. Log1 is equation 4, whose beta is ours less
// alpha, since ln x = ln psi + ln e. Log2 and BoxCox put other shocks into it (footnote 8).
const (
	Linear Mean = "linear" // h = psi, s = x: equation 3
	Log1   Mean = "log1"   // h = ln psi, s = ln e
	Log2   Mean = "log2"   // h = ln psi, s = e
	BoxCox Mean = "boxcox" // h = ln psi, s = e^delta
	Power  Mean = "power"  // h = psi^lambda, s = x^lambda: the power ACD of Fernandes and Grammig (2006)
	EXACD  Mean = "exacd"  // Log2 with the second shock |e - 1|, weighted by delta (Dufour and Engle 2000)
	AMACD  Mean = "amacd"  // Linear with the second shock e, weighted by nu (Hautsch 2012)
	BACD   Mean = "bacd"   // h = psi^delta1, s = e^delta2 (Hautsch 2003)
	TACD   Mean = "tacd"   // Linear with the weights of the last duration's regime (Zhang, Russell and Tsay 2001)
)

var knownMeans = []Mean{Linear, Log1, Log2, BoxCox, Power, EXACD, AMACD, BACD, TACD}

// logarithmic reports whether the state is ln psi.
func (m Mean) logarithmic() bool { return m == Log1 || m == Log2 || m == BoxCox || m == EXACD }

// powered reports whether the state is a power of psi.
func (m Mean) powered() bool { return m == Power || m == BACD }

// additive reports whether the shock s depends on the error alone. Otherwise it is the state times such a term.
func (m Mean) additive() bool { return m.logarithmic() || m == BACD }

// extended reports whether the mean has more weights or exponents than one of each kind.
func (m Mean) extended() bool { return m == EXACD || m == AMACD || m == BACD || m == TACD }

// secondWeight names the weights of the second shock, or is empty.
func (m Mean) secondWeight() string {
	switch m {
	case EXACD:
		return "delta"
	case AMACD:
		return "nu"
	}
	return ""
}

// exponents names the mean's exponents. The first is that of a powered state, and the last that of the shock.
func (m Mean) exponents() []string {
	switch m {
	case BoxCox:
		return []string{"delta"}
	case Power:
		return []string{"lambda"}
	case BACD:
		return []string{"delta1", "delta2"}
	}
	return nil
}

// state returns h for a conditional mean psi.
func (m *Model) state(psi, exponent float64) float64 {
	switch {
	case m.Mean.logarithmic():
		return vecmath.Log1(psi)
	case m.Mean.powered():
		return power(psi, exponent)
	}
	return psi
}

// mean is the inverse of state.
func (m *Model) mean(h, exponent float64) float64 {
	switch {
	case m.Mean.logarithmic():
		return vecmath.Exp1(h)
	case m.Mean.powered():
		return power(h, 1/exponent)
	}
	return h
}

// shock returns s for a duration x and its conditional mean psi.
func (m *Model) shock(x, psi, exponent float64) float64 {
	switch m.Mean {
	case Log1:
		return vecmath.Log1(x / psi)
	case Log2, EXACD:
		return x / psi
	case BoxCox, BACD:
		return power(x/psi, exponent)
	case Power:
		return power(x, exponent)
	}
	return x
}

// secondShock returns that of an error e, for a mean that has one.
func (m *Model) secondShock(e float64) float64 {
	if m.Mean == EXACD {
		return math.Abs(e - 1)
	}
	return e
}

func power(x, exponent float64) float64 { return vecmath.Exp1(exponent * vecmath.Log1(x)) }
