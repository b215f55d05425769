// Package har is the heterogeneous autoregression of realized variance (Corsi 2009), with its
// versions for jumps and for measurement error.
package har

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// The models.
const (
	plain       = "har"
	withJumps   = "harj"  // Andersen, Bollerslev and Diebold (2007)
	splitByTest = "harcj" // likewise
	continuous  = "char"  // on bipower variation
	quarticity  = "harq"  // Bollerslev, Patton and Quaedvlieg (2016)
)

// measures are each day's realized variance and, if the model needs them, bipower variation and quarticity.
type measures struct{ rv, bv, rq []float64 }

// transform is applied to means of variances, after averaging.
type transform string

const (
	none       transform = "none"
	logarithm  transform = "log"
	squareRoot transform = "sqrt"
)

func (g transform) apply(x []float64) []float64 {
	if g == none {
		return x
	}
	out := make([]float64, len(x))
	if g == logarithm {
		vecmath.Log(out, x)
	} else {
		vecmath.Sqrt(out, x)
	}
	return out
}

// applyToJumps takes ln(1 + j) for the logarithm, since most days have no jump.
func (g transform) applyToJumps(jumps []float64) []float64 {
	if g != logarithm {
		return g.apply(jumps)
	}
	out := make([]float64, len(jumps))
	vecmath.Log1p(out, jumps)
	return out
}

// undo returns the expected variance, given the mean and the error variance of its transform.
// Under the logarithm that takes the errors to be normal.
func (g transform) undo(mean, errorVariance float64) float64 {
	switch g {
	case logarithm:
		return vecmath.Exp1(mean + errorVariance/2)
	case squareRoot:
		return float64(mean*mean) + errorVariance
	}
	return mean
}

// trailingMeans returns the mean of each day and those before it, or NaN where there are too few.
// Each is summed afresh, so that its digits depend on its own days alone.
func trailingMeans(x []float64, days int) []float64 {
	means := slices.Repeat([]float64{math.NaN()}, len(x))
	if days > len(x) {
		return means
	}
	sums := means[days-1:]
	clear(sums)
	for lag := range days {
		vecmath.Add(sums, sums, x[lag:lag+len(sums)])
	}
	vecmath.Scale(sums, sums, 1/float64(days))
	return means
}

// excess returns max(RV - BV, 0).
func (m measures) excess() []float64 {
	jumps := make([]float64, len(m.rv))
	for day, rv := range m.rv {
		jumps[day] = max(rv-m.bv[day], 0)
	}
	return jumps
}

// testedJumps keeps the excess on the days on which the ratio statistic of Huang and Tauchen (2005) rejects.
func (m measures) testedJumps(returnsPerDay, level float64) []float64 {
	const theta = math.Pi*math.Pi/4 + math.Pi - 5
	critical := distuv.UnitNormal.Quantile(1 - level)
	jumps := m.excess()
	for day, bv := range m.bv {
		spread := 1.0
		if bv > 0 {
			spread = max(1, m.rq[day]/(bv*bv))
		}
		z := math.Sqrt(returnsPerDay) * (1 - bv/m.rv[day]) / math.Sqrt(theta*spread)
		if !(z > critical) {
			jumps[day] = 0
		}
	}
	return jumps
}

// model is one of the regressions.
type model struct {
	name                 string
	transform            transform
	periods              []int // ascending
	returnsPerDay, level float64
}

// design holds the regressors that are known at the end of each day.
type design struct {
	names   []string
	columns [][]float64
}

func (d *design) add(name string, values []float64) {
	d.names = append(d.names, name)
	d.columns = append(d.columns, values)
}

func (h model) design(m measures) design {
	var d design
	d.add("const", slices.Repeat([]float64{1}, len(m.rv)))
	cascade := func(prefix string, x []float64, apply func([]float64) []float64) {
		for _, days := range h.periods {
			d.add(fmt.Sprint(prefix, days), apply(trailingMeans(x, days)))
		}
	}
	switch h.name {
	case continuous:
		cascade("bv", m.bv, h.transform.apply)
	case splitByTest:
		jumps := m.testedJumps(h.returnsPerDay, h.level)
		rest := make([]float64, len(jumps))
		vecmath.Sub(rest, m.rv, jumps)
		cascade("c", rest, h.transform.apply)
		cascade("j", jumps, h.transform.applyToJumps)
	default:
		cascade("rv", m.rv, h.transform.apply)
	}
	switch h.name {
	case withJumps:
		d.add("j1", h.transform.applyToJumps(m.excess()))
	case quarticity:
		interaction := h.measurementError(m)
		vecmath.Mul(interaction, interaction, h.transform.apply(m.rv))
		d.add("q1", interaction)
	}
	return d
}

// measurementError is proportional to the standard error of each day's transformed variance, by the delta method.
func (h model) measurementError(m measures) []float64 {
	errors := make([]float64, len(m.rq))
	for day, rq := range m.rq {
		errors[day] = math.Sqrt(rq)
		switch {
		case m.rv[day] == 0:
		case h.transform == logarithm:
			errors[day] /= m.rv[day]
		case h.transform == squareRoot:
			errors[day] /= math.Sqrt(m.rv[day])
		}
	}
	return errors
}
