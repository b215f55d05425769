package icv

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/market/intraday"
	"github.com/tickpaper/tickpaper/internal/market/priceevent"
	"github.com/tickpaper/tickpaper/internal/numeric/mle"
	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/internal/testkit/tickstest"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/stages/estimate/acd"
)

// waves moves the variance from day to day and, less, within the day.
func waves(day int, share float64) float64 {
	return 1e-4 * (1 + 0.6*math.Sin(float64(day)/4)) * (1.3 - 0.6*share)
}

func powerSeries(seed byte, n int, omega, alpha, beta, lambda, shape float64) []float64 {
	random, x, state := rng.New([32]byte{seed}), make([]float64, n), omega/(1-alpha-beta)
	for i := range x {
		x[i] = math.Pow(state, 1/lambda) * random.Gamma(shape) / shape
		state = omega + alpha*math.Pow(x[i], lambda) + beta*state
	}
	return x
}

func fit(t *testing.T, f *Fitter, x []float64) (PowerACD, []float64) {
	psi := make([]float64, len(x)+1)
	model, err := f.Fit(t.Context(), psi, x)
	if err != nil || !model.Converged {
		t.Fatalf("%+v, %v", model, err)
	}
	return model, psi
}

func TestFitterAgreesWithTheRecursionAndTheGeneralFit(t *testing.T) {
	var f Fitter
	for k, shape := range []float64{1, 2, 20, 1} { // the lengths leave every amount of padding
		x := powerSeries(byte(k), 3000+k, 0.3, 0.15, 0.8, 0.5+0.3*float64(k), shape)
		model, psi := fit(t, &f, x)
		want, logLik := model.Filter(x)
		testkit.AllNear(t, "psi", psi, want, 1e-8*slices.Min(want))
		tickstest.Near(t, "the log-likelihood", model.LogLik, logLik, 1e-9)
		general, err := acd.Model{Mean: acd.Power, Dist: "exponential", P: 1, Q: 1}.Fit(t.Context(), x)
		if err != nil {
			t.Fatal(err)
		}
		testkit.Near(t, "the maximum of acd", general.LogLik, model.LogLik, 3*Tolerance)
		filtered, err := general.Filter(x)
		if err != nil {
			t.Fatal(err)
		}
		same := PowerACD{Omega: general.Values[0], Alpha: general.Values[1], Beta: general.Values[2], Lambda: general.Values[3]}
		want, logLik = same.Filter(x)
		testkit.AllNear(t, "the psi of acd at its estimates", filtered.Mean, want[:len(x)], 1e-9*slices.Min(want))
		tickstest.Near(t, "the log-likelihood of acd at its estimates", general.LogLik, logLik, 1e-10)
		for _, f.noise = range []float64{0.3, 0.8} {
			if worst, name := mle.GradientError(f.problem(), []float64{0.01, 0.1, 0.88, 0.7}); !(worst <= 1e-4) {
				t.Errorf("series %d: the derivative in %s is off by %g", k, name, worst)
			}
		}
	}
}

// Durations that follow both the time of day and the days have a peak for each.
func TestFitterFindsTheHigherPeak(t *testing.T) {
	var f Fitter
	for _, daily := range []float64{0.25, 0.45} {
		random, x := rng.New([32]byte{9}), make([]float64, 2400)
		for i := range x {
			x[i] = math.Exp(0.6*math.Sin(float64(i)*2*math.Pi/26)+daily*math.Sqrt2*math.Sin(float64(i)/200)) * random.Gamma(1.5)
		}
		fit(t, &f, x)
		reached := f.evaluate(slices.Clone(f.theta[:]), make([]float64, 4))
		peaks, err := mle.All(f.problem(), [][]float64{{0, 0.3, 0.4, 0.5}, {0, 0.01, 0.988, 0.5}}, mle.Options{})
		if err != nil || !(mle.Highest(peaks).LogLik <= reached+3*Tolerance) {
			t.Errorf("the fit stops at %.4f, below %+v (%v)", reached, peaks, err)
		}
		if daily < 0.3 && !(peaks[1].Theta[2]-peaks[0].Theta[2] >= 0.2) {
			t.Errorf("the series has one peak only: %+v", peaks)
		}
	}
}

func TestPriceEventsMeetTheirTargets(t *testing.T) {
	s := tickstest.Walk(1, 20, 5, waves)
	intervals := []float64{20, 60, 180, 300, 600, 900}
	for k, found := range SearchEvents(s, intervals, 20e-4) {
		tickstest.Near(t, "the number of events", float64(found.Grid.Points()-len(s)), s.Length()/intervals[k], ThresholdTolerance)
		for d, day := range s {
			want := []int32{0}
			for _, event := range priceevent.Scan(nil, day.LogPrice, found.Threshold) {
				want = append(want, int32(event))
			}
			if !slices.Equal(found.Grid[d], want) {
				t.Fatalf("every %g s, day %d: the events differ from a plain scan's", intervals[k], d)
			}
		}
		if alone := SearchEvents(s, intervals[k:k+1], 20e-4)[0]; alone.Threshold != found.Threshold {
			t.Errorf("every %g s: the other searches changed the threshold", intervals[k])
		}
	}
	for _, misleading := range []float64{1e-7, 10} {
		tickstest.Near(t, "the number from a bad guess", float64(SearchEvents(s, []float64{300}, misleading)[0].Grid.Points()-len(s)), s.Length()/300, ThresholdTolerance)
	}
}

func TestEstimatorsFollowTheTruth(t *testing.T) {
	const days = 30
	s := tickstest.Walk(2, days, 2, waves)
	var first stagetest.Result
	vecmath.EachLevel(func(level vecmath.Kernels) {
		result := stagetest.Run(t, tickstest.Call("estimate.icv", "{minutes: 5}", s))
		if first.Out == nil {
			first = result
		} else if !slices.Equal(first.Out.Find("value").Floats(), result.Out.Find("value").Floats()) {
			t.Errorf("%s gives other bits than the plain twins", level)
		}
	})
	if len(first.Warnings) > 0 || !reflect.DeepEqual(first.Outputs["fits"].Find("estimator").Strings(), []string{"ME1", "ME2", "ME3"}) {
		t.Fatalf("notices %q", first.Warnings)
	}
	for k, bias := range []float64{0.87, 1, 1} { // the overshoot of the threshold leaves ME1 low
		values, ratios := first.Out.Find("value").Floats()[k*days:][:days], make([]float64, days)
		for d, value := range values {
			ratios[d] = value / waves(d, 0.5)
			tickstest.Near(t, "a day's share of the truth", ratios[d], bias, 0.35)
		}
		tickstest.Near(t, "the mean share of the truth", vecmath.Mean(ratios), bias, 0.06)
	}
}

// The time since a Brownian motion last left a band averages 5/6 of a duration.
// Business time cuts one duration in two at each night, and a fixed moment favours
// long durations: that one averages E[x^2]/E[x].
func TestWholeDayAddsTheEnds(t *testing.T) {
	const days = 200
	s := tickstest.Walk(4, days, 30, tickstest.Flat)
	sums := stagetest.Run(t, tickstest.Call("estimate.icv", "{minutes: 15}", s)).Out.Find("value").Floats()
	whole := stagetest.Run(t, tickstest.Call("estimate.icv", "{minutes: 15, whole_day: [ME2, ME3]}", s)).Out.Find("value").Floats()
	clock, _ := intraday.NewBusinessClock(s, 60, 600)
	var business Durations
	business.Measure(s, intraday.Business(s, clock, 900)[0], nil)
	straddling := vecmath.SumSquares(business.X) / vecmath.Sum(business.X) / vecmath.Mean(business.X)
	for k, want := range []float64{0, 5.0 / 6, straddling} {
		tickstest.Near(t, "the durations added a day", 26*(vecmath.Sum(whole[k*days:][:days])/vecmath.Sum(sums[k*days:][:days])-1), want, 0.2)
	}
}

func TestThinData(t *testing.T) {
	s := tickstest.Walk(3, 2, 30, tickstest.Flat)
	for i, clock := range s[0].Clock {
		s[0].Clock[i] = math.Floor(clock/60) * 60 // ties
	}
	s = append(s, intraday.Day{Clock: []float64{9}, LogPrice: []float64{4}, Length: 100})
	result := stagetest.Run(t, tickstest.Call("estimate.icv", "{minutes: [0.1, 3, 200], estimators: [ME3, ME1]}", s))
	notices := strings.Join(result.Warnings, "\n")
	if result.Out.Len() != 4*3 || !strings.Contains(notices, "200-minute price durations are fewer") || !strings.Contains(notices, "0.1-minute price durations misses") {
		t.Errorf("%d rows, with the notices\n%s", result.Out.Len(), notices)
	}
	flat := tickstest.Walk(3, 2, 30, func(int, float64) float64 { return 0 })
	for _, call := range []stagetest.Call{tickstest.Call("estimate.icv", "{minutes: 200}", s), tickstest.Call("estimate.icv", "{}", flat)} {
		if _, err := stagetest.Try(t, call); !errors.As(err, new(*stage.SkipError)) {
			t.Errorf("%s gives %v, want a skip", call.With, err)
		}
	}
}

func BenchmarkFitter(b *testing.B) {
	x := powerSeries(1, 23400, 0.002, 0.01, 0.988, 0.6, 1.5)
	psi := make([]float64, len(x)+1)
	var f Fitter
	vecmath.EachLevel(func(level vecmath.Kernels) {
		b.Run(level.String(), func(b *testing.B) {
			for b.Loop() {
				if _, err := f.Fit(b.Context(), psi, x); err != nil {
					b.Fatal(err)
				}
			}
		})
	})
}

func TestADayOfTooFewTicksHasNoValueAndMovesNoOther(t *testing.T) {
	s := tickstest.Walk(5, 4, 10, waves)
	without := stagetest.Run(t, tickstest.Call("estimate.icv", "{whole_day: ME3}", s)).Out.Find("value").Floats()
	for _, clock := range [][]float64{{9}, {9, 9, 9, 9, 9}, {9, 9000, 20000}} {
		thin := intraday.Day{Clock: clock, LogPrice: []float64{4, 4.1, 4, 4.1, 4}[:len(clock)], Length: tickstest.DaySeconds}
		result := stagetest.Run(t, tickstest.Call("estimate.icv", "{whole_day: ME3}", slices.Insert(slices.Clone(s), 1, thin)))
		tickstest.Warned(t, result, "have no value: 2020-01-07")
		values := slices.Clone(result.Out.Find("value").Floats())
		if !math.IsNaN(values[1]) || !slices.Equal(slices.DeleteFunc(values, math.IsNaN), without) {
			t.Errorf("with ticks at %v the values are %v, and without that day %v", clock, result.Out.Find("value").Floats(), without)
		}
	}
}

func TestADayWithoutADuration(t *testing.T) {
	still := tickstest.Walk(6, 1, 10, func(int, float64) float64 { return 0 })[0]
	few := intraday.Day{Clock: still.Clock[:9], LogPrice: still.LogPrice[:9], Length: still.Length}
	result := stagetest.Run(t, tickstest.Call("estimate.icv", "{estimators: ME2}", append(tickstest.Walk(5, 4, 10, waves), still, few)))
	if values := result.Out.Find("value").Floats(); values[4] != 0 || !math.IsNaN(values[5]) {
		t.Errorf("the values are %v", values)
	}
	tickstest.Warned(t, result, "move too little for it: 2020-01-10")
	tickstest.Warned(t, result, "have no value: 2020-01-11")
}

func TestALateDayIsMeasuredAtItsOwnTimesOfDay(t *testing.T) {
	s := intraday.Series{{Clock: []float64{1, 2, 3, 4}, Length: 4}, {Clock: []float64{1, 2}, Length: 2, Start: 2}}
	var x Durations
	x.Measure(s, Grid{{0, 1, 2, 3}, {0, 1}}, NewActivityClock(s))
	testkit.AllNear(t, "the durations", x.X, []float64{2.0 / 3, 4.0 / 3, 4.0 / 3, 4.0 / 3}, 1e-12)
	testkit.Near(t, "the late day's head", x.Days[1].Head, 4.0/3, 1e-12)
}

func TestBarsAreMarked(t *testing.T) {
	call := tickstest.Call("estimate.icv", "{estimators: ME1}", tickstest.Walk(1, 5, 30, tickstest.Flat))
	call.In = call.In.With(call.In.Find("price").Renamed("close")).Without("price")
	tickstest.Warned(t, stagetest.Run(t, call), "ME1 is too low on bars")
}
