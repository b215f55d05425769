package realized

import (
	"context"
	"errors"
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/internal/testkit/tickstest"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func TestTheStageOffersEveryRecipe(t *testing.T) {
	field, _ := reflect.TypeFor[params]().FieldByName("Estimators")
	var offered []Measure
	for name := range strings.SplitSeq(field.Tag.Get("enum"), ",") {
		offered = append(offered, Measure(name))
	}
	slices.Sort(offered)
	if want := slices.Sorted(maps.Keys(recipes)); !slices.Equal(offered, want) {
		t.Errorf("estimators offers %v, and the recipes are %v", offered, want)
	}
}

// withDay runs a stage on an ordinary day and then, on 2020-01-07, another.
func withDay(t *testing.T, name, with string, clock, logPrice []float64) stagetest.Result {
	s := append(tickstest.Walk(5, 1, 10, tickstest.Flat), Day{Clock: clock, LogPrice: logPrice, Length: tickstest.DaySeconds})
	return stagetest.Run(t, tickstest.Call(name, with, s))
}

func TestADayOfTooFewTicksHasNoValue(t *testing.T) {
	const everyWay = "schemes: [business, tick, calendar], subsample: [false, true]"
	for _, c := range []struct {
		stage, with     string
		clock, logPrice []float64
	}{
		{"estimate.realized", "{estimators: [rv, bipower, medrv, quarticity], " + everyWay + "}", []float64{9}, []float64{4}},
		{"estimate.realized", "{minutes: 0.25, " + everyWay + "}", []float64{9, 9, 9, 9, 9, 9}, []float64{4, 4.1, 4, 4.1, 4, 4.2}},
		{"estimate.realized", "{estimators: [bipower, minrv, tripower], " + everyWay + "}", []float64{9, 5000, 9000, 20000}, []float64{4, 4.1, 4, 4.1}},
		{"estimate.kernel", "{}", []float64{9}, []float64{4}},
		{"estimate.kernel", "{}", []float64{9, 9}, []float64{4, 4.1}},
	} {
		result := withDay(t, c.stage, c.with, c.clock, c.logPrice)
		for row, value := range result.Out.Find("value").Floats() {
			if math.IsNaN(value) != (row%2 == 1) {
				t.Errorf("%s%s on %d ticks: row %d is %g", c.stage, c.with, len(c.clock), row, value)
			}
		}
		tickstest.Warned(t, result, "have no value: 2020-01-07")
	}
}

func TestADayOfOneTickIsNotTested(t *testing.T) {
	result := withDay(t, "test.semimartingale", "{schemes: calendar}", []float64{9}, []float64{4})
	tickstest.Warned(t, result, "not tested for jumps: 2020-01-07")
	if result.Out.Find("returns").Ints()[1] != 0 || !result.Out.Find("jumps").Missing(1) || result.Out.Find("jumps").Missing(0) {
		t.Errorf("returns %q, jumps %q", result.Out.Find("returns").Strings(), result.Out.Find("jumps").Strings())
	}
}

func TestDoubtfulValuesAreMarked(t *testing.T) {
	clock, flat, bouncing := make([]float64, 29), make([]float64, 29), make([]float64, 29)
	for i := range clock {
		clock[i] = 800 * float64(i)
		bouncing[i] = 0.01 * float64(i%2)
	}
	negative := withDay(t, "estimate.kernel", "{form: flat_top, bandwidth: 1}", clock, bouncing)
	tickstest.Near(t, "the kernel", negative.Out.Find("value").Floats()[1], (28-2*27)*1e-4, 1e-9)
	tickstest.Warned(t, negative, "a negative estimate is no variance, and has no volatility: 2020-01-07")
	tickstest.Warned(t, withDay(t, "estimate.realized", "{}", clock, flat), "move too little for it: 2020-01-07")
	tickstest.Warned(t, withDay(t, "estimate.realized", "{estimators: bipower, minutes: 10}", clock, bouncing), "fewer trades than calendar-time returns: 2020-01-07")
	tickstest.Warned(t, withDay(t, "estimate.realized", "{}", clock[:8], bouncing[:8]), "count as whole days: 2020-01-07")

	sparse := stagetest.Run(t, tickstest.Call("sample.grid", "{minutes: 1}", tickstest.Walk(1, 1, 50, tickstest.Flat))).Out
	tickstest.Warned(t, stagetest.Run(t, stagetest.Call{Stage: "test.jumps", In: sparse}), "over a tenth of the returns")
}

func TestGridsMustFitInMemoryTogether(t *testing.T) {
	call := tickstest.Call("estimate.realized", "{minutes: [0.0001, 0.0002]}", tickstest.Walk(6, 1, 100, tickstest.Flat))
	call.Memory = 100 << 20
	if _, err := stagetest.Try(t, call); !errors.As(err, new(*stage.TransientError)) {
		t.Errorf("got %v, want a refusal", err)
	}
}

func TestAnInterruptionCutsLongLoopsShort(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	c := Calculator{done: ctx.Done()}
	logPrice := tickstest.Walk(1, 1, 10, tickstest.Flat)[0].LogPrice
	tickstest.Near(t, "a kernel stopped before its first lag", c.Kernel(logPrice, 1000, FlatTop), c.Subsampled(Variance, logPrice, 1, None), 1e-12)
	returns := slices.Repeat([]float64{1, -1, 1, -1, 1, -1, 1, 500}, 20)
	if z, rest := c.Jumps(make([]bool, len(returns)), returns, LogForm, 2); !(z > 2) || len(rest) != len(returns) {
		t.Errorf("with a statistic of %g, %d of %d returns remain", z, len(rest), len(returns))
	}
}

func TestSignedMeasuresAndThreshold(t *testing.T) {
	// 77 returns that alternate between 0.001 and -0.001, and a fall of 0.05.
	day := Day{Length: tickstest.DaySeconds}
	for i := range 79 {
		day.Clock = append(day.Clock, 300*float64(i))
		day.LogPrice = append(day.LogPrice, 0.001*float64(i%2))
	}
	day.LogPrice[78] = day.LogPrice[77] - 0.05
	const rv = 77e-6 + 25e-4
	for with, want := range map[string]float64{
		"semivariance_up":          39e-6,
		"semivariance_down":        38e-6 + 25e-4,
		"threshold":                77e-6,
		"threshold, truncate: 100": rv,
		"skewness":                 math.Sqrt(78) * (1e-9 - 125e-6) / math.Pow(rv, 1.5),
		"kurtosis":                 78 * (77e-12 + 625e-8) / (rv * rv),
	} {
		result := stagetest.Run(t, tickstest.Call("estimate.realized", "{estimators: "+with+"}", Series{day}))
		tickstest.Near(t, with, result.Out.Find("value").Floats()[0], want, 1e-9)
		if len(result.Warnings) > 0 || result.Out.Find("volatility").Missing(0) != (with == "skewness" || with == "kurtosis") {
			t.Errorf("%s: the volatility %s, and the notices %q", with, result.Out.Find("volatility").Text(0), result.Warnings)
		}
	}
}

func TestBarsGiveTheReturnsOfTheirPrices(t *testing.T) {
	trades := tickstest.Call("estimate.realized", "{minutes: [1, 5]}", minuteDays(1, 0))
	prices := trades.In.Find("price").Floats()
	bars := trades
	bars.In = trades.In.Slice(1, len(prices)).Without("price").With(
		table.FloatColumn("open", prices[:len(prices)-1]), table.FloatColumn("close", prices[1:]))
	result := stagetest.Run(t, bars)
	testkit.AllNear(t, "variances", result.Out.Find("value").Floats(), stagetest.Run(t, trades).Out.Find("value").Floats(), 0)
	if len(result.Warnings) > 0 {
		t.Errorf("notices: %q", result.Warnings)
	}
	bars.With = "{minutes: 0.5}"
	for _, name := range []string{"estimate.realized", "sample.grid", "test.semimartingale", "test.jump_days", "test.lee_mykland"} {
		bars.Stage = name
		result, _ := stagetest.Try(t, bars) // with every other return zero, a test may skip
		tickstest.Warned(t, result, "30s are shorter than the bars")
	}
}
