package intraday_test

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"sort"
	"testing"

	"gonum.org/v1/gonum/interp"

	"github.com/tickpaper/tickpaper/internal/market/intraday"
	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/testkit/tickstest"
)

// falling has four times the variance at the open that it has at the close, and doubles on odd days.
func falling(day int, share float64) float64 { return 1e-4 * (4 - 3*share) * float64(1+day%2) }

func TestTripowerTermsAreThePower(t *testing.T) {
	logPrice := tickstest.Walk(1, 1, 50, tickstest.Flat)[0].LogPrice
	logPrice[20] = logPrice[17] // a zero return
	for _, scale := range []float64{1e-20, 1, 1e20} {
		p := make([]float64, len(logPrice))
		vecmath.Scale(p, logPrice, scale)
		var first []float64
		vecmath.EachLevel(func(level vecmath.Kernels) {
			terms := make([]float64, len(p)-9)
			intraday.TripowerTerms(terms, p, 3)
			for i, got := range terms {
				tickstest.Near(t, "a term", got, math.Pow(math.Abs((p[i+3]-p[i])*(p[i+6]-p[i+3])*(p[i+9]-p[i+6])), 2.0/3), 1e-13)
			}
			sum := intraday.TripowerSum(p, 3)
			tickstest.Near(t, "the sum", sum, vecmath.Sum(terms), 1e-14)
			if terms = append(terms, sum); first == nil {
				first = terms
			} else if !slices.Equal(first, terms) {
				t.Errorf("%s gives other bits than the plain twin", level)
			}
		})
	}
}

func TestStampKernels(t *testing.T) {
	vecmath.EachLevel(func(level vecmath.Kernels) {
		for stop := 1; stop < 20; stop++ {
			times, dates, seconds := make([]int64, 19), make([]int64, 19), make([]float64, 19)
			for i := range times {
				times[i] = -5e9 + int64(i)*1_234_567_891
			}
			intraday.SecondsSince(seconds, times, -5e9)
			if want := float64(stop-1) * 1_234_567_891 / 1e9; seconds[stop-1] != want {
				t.Errorf("%s: %v seconds, want %v", level, seconds[stop-1], want)
			}
			if stop < 19 && stop%2 == 0 {
				times[stop] = times[stop-1]
			} else if stop < 19 {
				dates[stop] = 1
			}
			if got := intraday.RisingRun(times, dates); got != stop {
				t.Errorf("%s: a run of %d, want %d", level, got, stop)
			}
		}
	})
}

func previousTick(clocks []float64, at float64) int32 {
	return int32(max(0, sort.Search(len(clocks), func(i int) bool { return clocks[i] > at })-1))
}

func TestCalendarTakesThePreviousTick(t *testing.T) {
	s := tickstest.Walk(2, 2, 40, tickstest.Flat)
	for i, clock := range s[1].Clock {
		s[1].Clock[i] = math.Floor(clock/10) * 10 // ties, and ticks on the points
	}
	for _, seconds := range []float64{10, 70, 300, 1e5} {
		grid := intraday.Calendar(s, seconds)
		for d, day := range s {
			want := []int32{0}
			for j := 1.0; (j-1)*seconds < day.Length; j++ {
				want = append(want, previousTick(day.Clock, j*seconds))
			}
			if !slices.Equal(grid[d], want) {
				t.Errorf("every %g s on day %d: the picks differ from a search's", seconds, d)
			}
		}
		if !reflect.DeepEqual(intraday.Calendar(s, 10).Coarsen(int(seconds/10)), grid) {
			t.Errorf("coarsening gives another grid of %g s", seconds)
		}
	}
}

// TestBusinessClockFollowsAppendixA2 computes Q subgrid by subgrid, on days whose subgrids are equally long.
func TestBusinessClockFollowsAppendixA2(t *testing.T) {
	const stride, group, returns = 3, 10, 40
	random := rng.New([32]byte{3})
	s := make(intraday.Series, 2)
	knots, values := []float64{0}, []float64{0}
	for d := range s {
		day := intraday.Day{Length: 20 * stride * (returns + 1)}
		for i := range stride * (returns + 1) {
			day.Clock, day.LogPrice = append(day.Clock, 20*(float64(i)+random.Uniform())), append(day.LogPrice, random.Normal())
		}
		s[d] = day
		for p := 1; p <= returns/group; p++ {
			var variance, end float64
			for sub := range stride {
				r := func(i int) float64 { return day.LogPrice[sub+i*stride] - day.LogPrice[sub+(i-1)*stride] }
				for i := (p-1)*group + 1; i <= p*group; i++ {
					centre := min(max(i, 2), returns-1)
					variance += math.Pow(math.Abs(r(centre-1)*r(centre)*r(centre+1)), 2.0/3)
				}
				end += day.Clock[sub+p*group*stride] / stride
			}
			if p == returns/group {
				end = day.Length
			}
			knots, values = append(knots, float64(d)*day.Length+end), append(values, values[len(values)-1]+variance)
		}
	}
	var q interp.FritschButland
	if err := q.Fit(knots, values); err != nil {
		t.Fatal(err)
	}
	clock, err := intraday.NewBusinessClock(s, 60, 600)
	if err != nil {
		t.Fatal(err)
	}
	for d, day := range s {
		got := make([]float64, len(day.Clock))
		clock.Transform(got, d, day.Clock)
		for i, at := range day.Clock {
			tickstest.Near(t, "business time", got[i], s.Length()*q.Predict(float64(d)*day.Length+at)/values[len(values)-1], 1e-11)
		}
	}
}

func TestBusinessGrids(t *testing.T) {
	s := tickstest.Walk(4, 10, 10, falling)
	clock, err := intraday.NewBusinessClock(s, 60, 600)
	if err != nil {
		t.Fatal(err)
	}
	spacings := []float64{7, 60, 300, 21, 900}
	for k, grid := range intraday.Business(s, clock, spacings...) {
		for d, day := range s {
			times := make([]float64, len(day.Clock))
			clock.Transform(times, d, day.Clock)
			var want []int32
			for j := math.Floor(clock.Open(d)/spacings[k]) + 1; j*spacings[k] <= clock.Open(d+1)+1e-8; j++ {
				want = append(want, previousTick(times, j*spacings[k]))
			}
			if !slices.Equal(grid[d], slices.Compact(want)) {
				t.Errorf("spacing %g, day %d: the picks differ from a search's", spacings[k], d)
			}
		}
	}
	// Points fall in proportion to the true variance: 2/3 on odd days, and 0.65 before midday.
	var odd, early float64
	grid := intraday.Business(s, clock, 300)[0]
	for d, picks := range grid {
		odd += float64(d % 2 * len(picks))
		early += float64(sort.Search(len(picks), func(j int) bool { return s[d].Clock[picks[j]] > tickstest.DaySeconds/2 }))
	}
	tickstest.Near(t, "the share on odd days", odd/float64(grid.Points()), 2.0/3, 0.04)
	tickstest.Near(t, "the share before midday", early/float64(grid.Points()), 0.65, 0.04)
}

func TestBusinessTimeSurvivesEmptyDays(t *testing.T) {
	lone, instant := intraday.Day{Clock: []float64{5}, LogPrice: []float64{1}, Length: 100}, intraday.Day{Clock: []float64{0}, LogPrice: []float64{1}}
	if _, err := intraday.NewBusinessClock(intraday.Series{lone}, 60, 600); !errors.Is(err, intraday.ErrNoVariation) {
		t.Errorf("one tick gives %v", err)
	}
	s := intraday.Series{instant, lone, tickstest.Walk(5, 1, 10, tickstest.Flat)[0], lone, instant}
	clock, err := intraday.NewBusinessClock(s, 60, 600)
	if err != nil {
		t.Fatal(err)
	}
	if grid := intraday.Business(s, clock, 100)[0]; len(grid[2]) < 230 || grid.Points() != len(grid[2]) {
		t.Errorf("%d of %d points are on the one day with variance", len(grid[2]), grid.Points())
	}
}

func TestActivityClock(t *testing.T) {
	clock := intraday.NewActivityClock(intraday.Series{{Clock: []float64{0, 0.5, 1}, Length: 4}, {Clock: []float64{3}, Length: 3}})
	for at, want := range map[float64]float64{-1: 0, 0: 0, 0.5: 1.5, 1: 3, 2: 3, 2.5: 3.5, 4: 4, 9: 4} {
		if got := clock.At(at); got != want {
			t.Errorf("At(%g) = %g, want %g", at, got, want)
		}
	}
}
