package noise

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/market/intraday"
	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/internal/testkit/tickstest"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
)

// referenceCall returns the stage and parameters that give a row of noise.csv.
func referenceCall(row tickstest.FieldRow) (name, with string) {
	s := row.Setting
	realized := func(estimator, more string) (string, string) {
		return "estimate.realized", fmt.Sprintf("{estimators: %s, minutes: %s, %s}", estimator, s["minutes"], more)
	}
	switch row.Measure {
	case "two_scale":
		return "estimate.two_scale", fmt.Sprintf("{slow: %s, fast: %s}", s["K"], s["J"])
	case "robust_two_scale":
		return "estimate.two_scale", fmt.Sprintf("{slow: %s, fast: %s, robust: true, eta: %s}", s["K"], s["J"], s["eta"])
	case "preaveraged":
		return "estimate.preaveraged", fmt.Sprintf("{theta: %s}", s["theta"])
	case "noise_variance_rv":
		return "estimate.noise", "{estimators: noise_variance_rv}"
	case "remedi":
		return "estimate.noise", fmt.Sprintf("{estimators: remedi, k: %s, lags: %s}", s["k"], strings.TrimPrefix(row.Item, "lag"))
	case "rv", "skewness", "kurtosis":
		return realized(row.Measure, "")
	case "semivariance":
		return realized("semivariance_"+row.Item, "")
	case "threshold_variance":
		return realized("threshold", "")
	case "subsampled_plain":
		return realized("rv", "subsample: true, calendar_step: 1m, rescale: none")
	case "subsampled_pooled":
		return realized("rv", "subsample: true, calendar_step: 1m")
	}
	return "", ""
}

func TestReferenceValues(t *testing.T) {
	matched := 0
	for _, row := range tickstest.FieldRows(t, "noise.csv") {
		name, with := referenceCall(row)
		if name == "" {
			continue
		}
		got := tickstest.OnDate(tickstest.Reference(t, name, with), "value", row.Sample)
		tickstest.Near(t, name+with+" on "+row.Sample, got, row.Value, 1e-8)
		matched++
	}
	if matched != 62 {
		t.Errorf("%d rows were compared", matched)
	}
}

const (
	dayVariance   = 1e-4
	noiseVariance = 4e-8
)

// noisyDays has a tick about every 5 seconds, with AR(1) noise.
func noisyDays(days int, phi float64) intraday.Series {
	s := tickstest.Walk(1, days, 5, tickstest.Flat)
	random := rng.New([32]byte{2})
	for _, day := range s {
		noise := random.Normal()
		for i := range day.LogPrice {
			noise = phi*noise + math.Sqrt(1-phi*phi)*random.Normal()
			day.LogPrice[i] += math.Sqrt(noiseVariance) * noise
		}
	}
	return s
}

func values(t *testing.T, name, with string, s intraday.Series) []float64 {
	return stagetest.Run(t, tickstest.Call(name, with, s)).Out.Find("value").Floats()
}

func TestNoiseBiasesOnlyRealizedVariance(t *testing.T) {
	for _, phi := range []float64{0, 0.5} {
		s := noisyDays(60, phi)
		if rv := vecmath.Mean(values(t, "estimate.realized", "{schemes: tick, minutes: 0.0001}", s)); !(rv > 2.5*dayVariance) {
			t.Errorf("phi %g: realized variance is only %g", phi, rv)
		}
		for _, c := range [][2]string{{"estimate.two_scale", "{}"}, {"estimate.two_scale", "{robust: true}"}, {"estimate.preaveraged", "{}"}} {
			tickstest.Near(t, fmt.Sprint(c, " at phi ", phi), vecmath.Mean(values(t, c[0], c[1], s)), dayVariance, 0.05)
		}
	}
}

func TestOnlyTheRobustEstimateLeavesOutAJump(t *testing.T) {
	s := noisyDays(30, 0)
	for _, day := range s {
		vecmath.Shift(day.LogPrice[2000:], day.LogPrice[2000:], 0.01)
	}
	tickstest.Near(t, "plain", vecmath.Mean(values(t, "estimate.two_scale", "{}", s)), 2*dayVariance, 0.05)
	tickstest.Near(t, "robust", vecmath.Mean(values(t, "estimate.two_scale", "{robust: true}", s)), dayVariance, 0.05)
}

func TestTheNoiseIsRecovered(t *testing.T) {
	const days = 60
	perTick := dayVariance * 5 / tickstest.DaySeconds
	for _, phi := range []float64{0, 0.5} {
		all := slices.Collect(slices.Chunk(values(t, "estimate.noise", "{lags: 2}", noisyDays(days, phi)), days))
		tickstest.Near(t, "half the mean square", vecmath.Mean(all[0]), (1-phi)*noiseVariance+perTick/2, 0.02)
		for lag, estimates := range all[1:] {
			want := noiseVariance * math.Pow(phi, float64(lag))
			testkit.Near(t, fmt.Sprint("remedi at phi ", phi, " and lag ", lag), vecmath.Mean(estimates), want, 0.07*noiseVariance)
		}
	}
}

func TestADayDependsOnItsOwnTicksAlone(t *testing.T) {
	s := append(noisyDays(1, 0.5), tickstest.Walk(3, 1, 60, tickstest.Flat)...)
	for _, name := range []string{"estimate.two_scale", "estimate.preaveraged", "estimate.noise"} {
		testkit.Near(t, name, values(t, name, "{}", s)[0], values(t, name, "{}", s[:1])[0], 0)
	}
}

// oddDay has ticks that are evenly spread over the session.
func oddDay(ticks int, logPrice func(i int) float64) intraday.Day {
	day := intraday.Day{Length: tickstest.DaySeconds}
	for i := range ticks {
		day.Clock = append(day.Clock, float64(i*tickstest.DaySeconds/ticks))
		day.LogPrice = append(day.LogPrice, logPrice(i))
	}
	return day
}

func TestDoubtfulDaysAreNamed(t *testing.T) {
	bouncing := func(i int) float64 { return 0.01 * float64(i%2) }
	rising := func(i int) float64 { return 0.001 * float64(i) }
	morning := noisyDays(1, 0)[0]
	morning.Clock, morning.LogPrice = morning.Clock[:1500], morning.LogPrice[:1500]
	wildOpen := tickstest.Walk(4, 1, 5, func(_ int, share float64) float64 { return 1e-4 * (1 + 100*math.Exp(-10*share)) })[0]
	every := [][2]string{
		{"estimate.two_scale", "{}"}, {"estimate.two_scale", "{robust: true}"}, {"estimate.preaveraged", "{}"}, {"estimate.noise", "{estimators: remedi}"},
	}
	for _, c := range []struct {
		day    intraday.Day
		calls  [][2]string
		notice string
	}{
		{oddDay(1, bouncing), every, "have no value"},
		{oddDay(2, bouncing), every, "have no value"},
		{oddDay(7, bouncing), every, "have no value"},
		{oddDay(500, bouncing), [][2]string{{"estimate.two_scale", "{slow: 300}"}, {"estimate.preaveraged", "{theta: 20}"}}, "have no value"},
		{oddDay(500, func(int) float64 { return 1 }), every, "move too little for it"},
		{oddDay(500, bouncing), [][2]string{{"estimate.two_scale", "{slow: 10}"}, {"estimate.preaveraged", "{theta: 0.9}"}}, "has no volatility"},
		{oddDay(500, rising), every[3:], "has no volatility"},
		{morning, every, "count as whole days"},
		{wildOpen, every[1:2], "raise eta"},
	} {
		for _, call := range c.calls {
			result := stagetest.Run(t, tickstest.Call(call[0], call[1], append(noisyDays(1, 0), c.day)))
			tickstest.Warned(t, result, c.notice+": 2020-01-07")
		}
	}
	for _, call := range every {
		if notices := stagetest.Run(t, tickstest.Call(call[0], call[1], noisyDays(5, 0))).Warnings; len(notices) > 0 {
			t.Errorf("%v on ordinary days: %q", call, notices)
		}
	}
}

func TestWrongParameters(t *testing.T) {
	for _, c := range [][3]string{
		{"estimate.two_scale", "{slow: 5, fast: 5}", "above fast"},
		{"estimate.two_scale", "{slow: 1}", "at least 2"},
		{"estimate.noise", "{estimators: noise_variance_rv, lags: 1}", "needs the estimator remedi"},
	} {
		if _, err := stagetest.Try(t, stagetest.Call{Stage: c[0], With: c[1]}); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s gives %v", c[1], err)
		}
	}
}

func TestTheChosenWindowIsMorePreciseThanTheCommonOne(t *testing.T) {
	s := noisyDays(100, 0)
	squaredError := func(with string) float64 {
		misses := values(t, "estimate.preaveraged", with, s)
		vecmath.Shift(misses, misses, -dayVariance)
		return vecmath.SumSquares(misses)
	}
	if ratio := squaredError("{}") / squaredError("{theta: 0.8}"); !(ratio < 0.7) {
		t.Errorf("the ratio of squared errors is %g", ratio)
	}
}
