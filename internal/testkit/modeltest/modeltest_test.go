package modeltest

import (
	"slices"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
	_ "github.com/tickpaper/tickpaper/stages/estimate/acd"
)

// recorder notes a failure in place of reporting it.
type recorder struct {
	testing.TB
	failed bool
}

func (r *recorder) Error(...any)          { r.failed = true }
func (r *recorder) Errorf(string, ...any) { r.failed = true }
func (r *recorder) Logf(string, ...any)   {}
func (r *recorder) Fatalf(string, ...any) { r.failed = true; panic(r) }

// fails runs one check on a sound model whose fits pass through run.
func fails(t *testing.T, check func(*checker, testing.TB), run func(testing.TB, stagetest.Call) stagetest.Result) (failed bool) {
	c := newChecker(t, Model{
		Estimate:      "estimate.acd",
		Simulate:      "simulate.acd",
		With:          "mean: log1, regressors: [z]",
		N:             600,
		Regressors:    []string{"z"},
		RegressorPort: "regressors",
		Truth: []Parameter{
			{Name: "omega", Value: 0.1, Level: true},
			{Name: "alpha1", Value: 0.2},
			{Name: "beta1", Value: 0.6},
			{Name: "z", Value: 0.3, SlopeOf: "z"},
		},
	}, run)
	r := &recorder{TB: t}
	defer func() {
		if cause := recover(); cause != nil && cause != r {
			panic(cause)
		}
		failed = r.failed
	}()
	check(c, r)
	return r.failed
}

// altering returns a run that changes one column of one output.
func altering(port, column string, f func(in *table.Table, value float64) float64) func(testing.TB, stagetest.Call) stagetest.Result {
	return func(tb testing.TB, call stagetest.Call) stagetest.Result {
		r := stagetest.Run(tb, call)
		r.Outputs[port] = mapped(r.Outputs[port], column, func(_ int, value float64) float64 { return f(call.In, value) })
		return r
	}
}

func TestEachFaultIsCaught(t *testing.T) {
	for fault, c := range map[string]struct {
		check func(*checker, testing.TB)
		run   func(testing.TB, stagetest.Call) stagetest.Result
	}{
		"biased estimates":      {(*checker).recovery, altering("estimates", "value", func(_ *table.Table, v float64) float64 { return v + 0.3 })},
		"errors half too small": {(*checker).standardErrors, altering("estimates", "se", func(_ *table.Table, se float64) float64 { return se / 2 })},
		"errors that shrink for a large regressor": {(*checker).regressorUnits, altering("estimates", "se", func(in *table.Table, se float64) float64 {
			if slices.Min(in.Find("z").Floats()) < -1e6 {
				return 0.9 * se
			}
			return se
		})},
		"means with a constant in seconds": {(*checker).seriesUnit, altering("fitted", "mean", func(_ *table.Table, mean float64) float64 { return mean + 1e-4 })},
		"forecasts that see the last row": {(*checker).noLookAhead, altering("forecasts", "forecast", func(in *table.Table, forecast float64) float64 {
			return forecast + 1e-9*in.Find("duration").Floats()[in.Len()-1]
		})},
		"refits that see the last row": {(*checker).refits, altering("forecasts", "forecast", func(in *table.Table, forecast float64) float64 {
			return forecast + 1e-9*in.Find("duration").Floats()[in.Len()-1]
		})},
		"a fit that differs from its estimates": {(*checker).ownEstimates, altering("fitted", "pit", func(_ *table.Table, pit float64) float64 { return 0.999 * pit })},
		"the column train is ignored": {(*checker).train, func(tb testing.TB, call stagetest.Call) stagetest.Result {
			call.In = call.In.Without("train")
			return stagetest.Run(tb, call)
		}},
		"the parameter train is ignored": {(*checker).train, func(tb testing.TB, call stagetest.Call) stagetest.Result {
			call.With = strings.Replace(call.With, "train: 540", "train: 0", 1)
			return stagetest.Run(tb, call)
		}},
	} {
		if fails(t, c.check, stagetest.Run) {
			t.Errorf("%s: the check fails without the fault", fault)
		}
		if !fails(t, c.check, c.run) {
			t.Errorf("%s: the check passes", fault)
		}
	}
}
