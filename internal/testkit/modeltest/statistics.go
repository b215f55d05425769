package modeltest

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// outputs checks the tables of a fit against the contract and each other.
func (c *checker) outputs(tb testing.TB) {
	if len(c.base.Warnings) > 0 {
		tb.Errorf("a fit of the true model has the notices %q", c.base.Warnings)
	}
	estimates := c.base.Outputs["estimates"]
	if !estimates.Has("name", "value", "se", "converged", "note", "parameter", "lag", "regime", "from", "to") {
		tb.Fatalf("estimates has only the columns %q", estimates.Names())
	}
	if got, want := estimates.Find("name").Strings(), c.truth().Find("name").Strings(); !slices.Equal(got, want) {
		tb.Fatalf("the parameters are %q, want %q", got, want)
	}
	if slices.Contains(estimates.Find("parameter").Strings(), "") {
		tb.Error("an estimate has no parameter")
	}
	fitted := c.base.Outputs["fitted"]
	if p := stats.KS(floats(tb, fitted, "pit"), func(u float64) float64 { return u }).P; !(p > 0.001) {
		tb.Errorf("the probability transforms are not uniform: p = %g", p)
	}
	ratios := slices.Clone(floats(tb, fitted, c.series))
	for i, mean := range floats(tb, fitted, c.mean) {
		ratios[i] = math.Pow(ratios[i], c.power) / mean
	}
	mean, deviation := stat.MeanStdDev(ratios, nil)
	testkit.Near(tb, "mean of the outcome over its expectation", mean, 1, 4*deviation/math.Sqrt(float64(c.N)))

	total := 0.0
	for _, logDensity := range floats(tb, fitted, "logdensity") {
		total += logDensity
	}
	testkit.Near(tb, "summed log densities", total, c.summary(tb, c.base, "loglik"), c.logLikTolerance())
}

// logLikTolerance allows for a likelihood that a random model only estimates.
func (c *checker) logLikTolerance() float64 { return 10 * c.Noise * c.Noise }

func (c *checker) summary(tb testing.TB, r stagetest.Result, name string) float64 {
	tb.Helper()
	return floats(tb, r.Outputs["summary"], name)[0]
}

func (c *checker) recovery(tb testing.TB) { c.recovered(tb, c.base, c.truth()) }

// recovered checks that each estimate is within four standard errors of the value that made the data.
func (c *checker) recovered(tb testing.TB, r stagetest.Result, truth *table.Table) {
	tb.Helper()
	values := floats(tb, r.Outputs["estimates"], "value")
	se := floats(tb, r.Outputs["estimates"], "se")
	for i, want := range floats(tb, truth, "value") {
		testkit.Near(tb, c.Truth[i].Name, values[i], want, 4*se[i])
	}
}

func (c *checker) simulationFromEstimates(tb testing.TB) {
	estimates := c.base.Outputs["estimates"]
	c.recovered(tb, c.fit(tb, c.simulate(tb, estimates, 2), ""), estimates)
}

// standardErrors compares each parameter's median standard error with the root mean square of its
// errors over many samples. Their squared ratio is a chi-square over its degrees of freedom;
// the band holds 99.9 % of that law, and is a fifth wider for the samples' finite size.
func (c *checker) standardErrors(tb testing.TB) {
	squares := make([]float64, len(c.Truth))
	errors := make([][]float64, len(c.Truth))
	for sample := range c.Samples {
		estimates := c.fit(tb, c.simulate(tb, c.truth(), 100+sample), "").Outputs["estimates"]
		notes := estimates.Find("note").Strings()
		for i, se := range floats(tb, estimates, "se") {
			miss := floats(tb, estimates, "value")[i] - c.Truth[i].Value
			squares[i] += miss * miss
			if math.IsNaN(se) && notes[i] == "" {
				tb.Errorf("sample %d: %s has neither a standard error nor a note", sample, c.Truth[i].Name)
			}
			if !math.IsNaN(se) {
				errors[i] = append(errors[i], se)
			}
		}
	}
	samples := float64(c.Samples)
	law := distuv.ChiSquared{K: samples}
	low := math.Sqrt(law.Quantile(0.0005)/samples) / 1.2
	high := math.Sqrt(law.Quantile(0.9995)/samples) * 1.2
	for i, p := range c.Truth {
		if 5*len(errors[i]) < 4*c.Samples {
			tb.Errorf("%s has a standard error in only %d of %d samples", p.Name, len(errors[i]), c.Samples)
			continue
		}
		ratio := math.Sqrt(squares[i]/samples) / stats.Quantile(stats.Sorted(errors[i]), 0.5)
		tb.Logf("%s: spread over standard error %.2f", p.Name, ratio)
		testkit.Near(tb, p.Name+": spread over standard error", ratio, (low+high)/2, (high-low)/2)
	}
}

// seriesUnit fits the same series in other units.
func (c *checker) seriesUnit(tb testing.TB) {
	for _, factor := range []float64{1e-6, 1e9} {
		what := fmt.Sprintf("the series times %g", factor)
		scaled := *c
		if c.InUnit != nil {
			scaled.With = c.InUnit(factor)
		}
		got := scaled.fit(tb, c.scaled(0, factor), "")
		c.sameFit(tb, what, got, factor, func(p Parameter) (float64, bool) { return 1, !p.Level })
	}
}

// regressorUnits fits the same regressors in other units, and from another origin.
func (c *checker) regressorUnits(tb testing.TB) {
	for _, name := range c.Regressors {
		for _, change := range []struct{ factor, offset float64 }{{1e8, 0}, {1e-8, 0}, {1, 1e6}} {
			what := fmt.Sprintf("%s times %g plus %g", name, change.factor, change.offset)
			got := c.fit(tb, mapped(c.data, name, func(_ int, z float64) float64 { return z*change.factor + change.offset }), "")
			c.sameFit(tb, what, got, 1, func(p Parameter) (float64, bool) {
				if p.SlopeOf == name {
					return change.factor, true
				}
				return 1, !p.Level || change.offset == 0
			})
		}
	}
}

// sameFit compares a fit with the first, given the factor on its series. For each parameter,
// back returns the factor that undoes the change of units, and whether there is one.
func (c *checker) sameFit(tb testing.TB, what string, got stagetest.Result, unit float64, back func(Parameter) (float64, bool)) {
	tb.Helper()
	if len(got.Warnings) > 0 {
		tb.Errorf("%s: notices %q", what, got.Warnings)
	}
	estimates, want := got.Outputs["estimates"], c.base.Outputs["estimates"]
	for i, p := range c.Truth {
		factor, ok := back(p)
		if !ok {
			continue
		}
		tolerance := c.Noise * floats(tb, want, "se")[i]
		for _, column := range []string{"value", "se", "robust_se"} {
			if want.Has(column) && !want.Find(column).Missing(i) {
				testkit.Near(tb, what+": "+column+" of "+p.Name, factor*floats(tb, estimates, column)[i], floats(tb, want, column)[i], tolerance)
			}
		}
	}
	logLik := c.summary(tb, got, "loglik") + float64(c.N)*math.Log(unit)
	testkit.Near(tb, what+": loglik", logLik, c.summary(tb, c.base, "loglik"), c.logLikTolerance())

	means := floats(tb, c.base.Outputs["fitted"], c.mean)
	gap := 0.0
	for i, mean := range floats(tb, got.Outputs["fitted"], c.mean) {
		gap += math.Abs(math.Log(mean/math.Pow(unit, c.power)/means[i])) / float64(c.N)
	}
	testkit.Near(tb, what+": mean relative change of the fitted means", gap, 0, c.Noise/4)
}
