// Package modeltest checks that a model keeps the contract of internal/stagekit/fit. It knows the model
// only through its two stages, so it tests what a spec gets. With TICKPAPER_LONG=1 it draws more samples.
package modeltest

import (
	"cmp"
	"os"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Model says how to drive one model. Parameters of stages are YAML entries without braces, as "dist: burr, p: 2".
type Model struct {
	// Estimate and Simulate name the stages. The first output of Simulate has the column duration.
	Estimate, Simulate string
	// Returns says that it has the column return instead, whose variance the model describes.
	Returns bool
	// Variances are further columns of that output which the model reads, in the squared unit of the returns.
	Variances []string
	// With goes to both stages, and EstimateWith and SimulateWith to one.
	With, EstimateWith, SimulateWith string
	// Truth lists every parameter, in the order of the estimates, well inside its range.
	Truth []Parameter
	// N is a sample size at which the estimates are close to normal.
	N int
	// Regressors are the columns that With names. They are drawn as standard normals,
	// and reach Simulate on its input RegressorPort.
	Regressors    []string
	RegressorPort string
	// Samples is the number of samples on which standard errors are compared with the spread
	// of the estimates; 0 means 30. The long form takes ten times as many.
	Samples int
	// Noise is how far, in standard errors, two searches for one maximum may end apart; 0 means 0.02.
	// It is also the relative tolerance of their standard errors. A random search needs more.
	Noise float64
	// InUnit, if set, stands for With when the durations are multiplied by a factor.
	// A model needs it if a setting, such as a threshold, has the unit of the series.
	InUnit func(factor float64) string
}

// Parameter is a parameter's true value, and how it depends on units.
type Parameter struct {
	Name  string
	Value float64
	// Level says that the value changes with the unit of the series, or with the origin of a regressor.
	Level bool
	// SlopeOf names the regressor that the parameter multiplies.
	SlopeOf string
	// Inadmissible, unless it is 0, is a value that both stages must refuse.
	Inadmissible float64
}

// Check runs every check as a subtest.
func Check(t *testing.T, m Model) {
	c := newChecker(t, m, stagetest.Run)
	for _, check := range checks {
		t.Run(check.name, func(t *testing.T) { check.run(c, t) })
	}
}

var checks = []struct {
	name string
	run  func(*checker, testing.TB)
}{
	{"outputs", (*checker).outputs},
	{"recovery", (*checker).recovery},
	{"standard errors", (*checker).standardErrors},
	{"unit of the series", (*checker).seriesUnit},
	{"units of regressors", (*checker).regressorUnits},
	{"train", (*checker).train},
	{"no look-ahead", (*checker).noLookAhead},
	{"refits", (*checker).refits},
	{"own estimates", (*checker).ownEstimates},
	{"simulation from estimates", (*checker).simulationFromEstimates},
	{"bad series", (*checker).badSeries},
	{"bad estimates", (*checker).badEstimates},
}

// checker holds one simulated sample and its fit, which the checks share.
type checker struct {
	Model
	// series and mean name the columns of the series and of the expectation of its power.
	series, mean string
	power        float64
	data         *table.Table
	base         stagetest.Result
	run          func(testing.TB, stagetest.Call) stagetest.Result // runs a fit
}

func newChecker(tb testing.TB, m Model, run func(testing.TB, stagetest.Call) stagetest.Result) *checker {
	m.Samples = cmp.Or(m.Samples, 30)
	if os.Getenv("TICKPAPER_LONG") == "1" {
		m.Samples *= 10
	}
	m.Noise = cmp.Or(m.Noise, 0.02)
	c := &checker{Model: m, series: "duration", mean: "mean", power: 1, run: run}
	if m.Returns {
		c.series = "return"
		c.mean = "variance"
		c.power = 2
	}
	c.data = c.simulate(tb, c.truth(), 1)
	c.base = c.fit(tb, c.data, "")
	return c
}

// truth returns the true values as a table of estimates.
func (c *checker) truth() *table.Table {
	var names []string
	var values []float64
	for _, p := range c.Truth {
		names = append(names, p.Name)
		values = append(values, p.Value)
	}
	return table.Of(table.StringColumn("name", names), table.FloatColumn("value", values))
}

// regressors returns a table of N draws of each regressor.
func (c *checker) regressors(seed int) *table.Table {
	random := rng.New([32]byte{byte(seed), byte(seed >> 8)})
	var columns []*table.Column
	for _, name := range c.Regressors {
		values := make([]float64, c.N)
		random.Normals(values)
		columns = append(columns, table.FloatColumn(name, values))
	}
	return table.Of(columns...)
}

func (c *checker) simulation(estimates *table.Table, seed int) stagetest.Call {
	call := stagetest.Call{
		Stage: c.Simulate,
		With:  mapping(entry("n", c.N), c.With, c.SimulateWith),
		Ports: map[string]*table.Table{"estimates": estimates},
		Seed:  seed,
	}
	if len(c.Regressors) > 0 {
		call.Ports[c.RegressorPort] = c.regressors(seed)
	}
	return call
}

// simulate draws a sample, and returns the columns that the model reads.
func (c *checker) simulate(tb testing.TB, estimates *table.Table, seed int) *table.Table {
	tb.Helper()
	out := stagetest.Run(tb, c.simulation(estimates, seed)).Out
	drawn, err := out.Select(append([]string{c.series}, c.Variances...)...)
	if err != nil {
		tb.Fatal(err)
	}
	return drawn.With(c.regressors(seed).Columns()...)
}

// scaled returns the data with the series multiplied by a factor from one row on.
func (c *checker) scaled(from int, factor float64) *table.Table {
	times := func(factor float64) func(int, float64) float64 {
		return func(row int, x float64) float64 {
			if row >= from {
				return x * factor
			}
			return x
		}
	}
	data := mapped(c.data, c.series, times(factor))
	for _, name := range c.Variances {
		data = mapped(data, name, times(factor*factor))
	}
	return data
}

// estimation is a fit to data, or a run at estimates unless they are nil.
func (c *checker) estimation(data, estimates *table.Table, with string) stagetest.Call {
	return stagetest.Call{
		Stage: c.Estimate,
		With:  mapping(c.With, c.EstimateWith, with),
		In:    data,
		Ports: map[string]*table.Table{"estimates": estimates},
	}
}

func (c *checker) fit(tb testing.TB, data *table.Table, with string) stagetest.Result {
	tb.Helper()
	return c.run(tb, c.estimation(data, nil, with))
}

// mapping joins YAML entries, some of which may be empty.
func mapping(entries ...string) string {
	var kept []string
	for _, entry := range entries {
		if entry != "" {
			kept = append(kept, entry)
		}
	}
	return "{" + strings.Join(kept, ", ") + "}"
}

func entry(key string, value int) string { return key + ": " + table.FormatFloat(float64(value)) }

// floats returns a column that the contract promises.
func floats(tb testing.TB, t *table.Table, name string) []float64 {
	tb.Helper()
	if t == nil {
		tb.Fatalf("the output with the column %s is missing", name)
	}
	values, err := t.Floats(name)
	if err != nil {
		tb.Fatal(err)
	}
	return values
}

// mapped returns a table in which f has replaced each value of a column.
func mapped(t *table.Table, name string, f func(row int, value float64) float64) *table.Table {
	values := make([]float64, t.Len())
	for row, value := range t.Find(name).Floats() {
		values[row] = f(row, value)
	}
	return t.With(table.FloatColumn(name, values))
}
