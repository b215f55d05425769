package priceevent

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tickpaper/tickpaper/internal/testkit"
)

// walk returns a day of log prices, rounded to a tick if it is positive.
func walk(r *rand.Rand, n int, tick float64) Path {
	var day Path
	price := 50.0
	for i := range n {
		price += 0.7 * r.NormFloat64() / math.Sqrt(float64(n))
		seen := price
		if tick > 0 {
			seen = math.Round(price/tick) * tick
		}
		day.Clock, day.Level = append(day.Clock, 23400*(float64(i)+r.Float64())/float64(n)), append(day.Level, math.Log(seen))
	}
	return day
}

func TestScan(t *testing.T) {
	level := []float64{10, 11, 12, 13, 11, 10, 10, 15, 14}
	if got := Scan(nil, level, 2); !slices.Equal(got, []int{2, 5, 7}) {
		t.Errorf("events %v", got)
	}
	day := Path{[]float64{1, 2, 3, 4, 5, 6, 7, 10, 11}, level}
	if got := Measure([]Path{day, {}}, 1.5); got != (Result{2, 3, 3}) {
		t.Errorf("measured %+v", got)
	}
}

func TestClosestEqualsTryingEveryThreshold(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for trial := range 30 {
		day := walk(r, 600, []float64{0, 0.01, 0.125}[trial%3])
		target := []float64{300, 900}[trial%2]
		var want Result
		for result := Measure([]Path{day}, 1e-300); result.Events > 0; result = Measure([]Path{day}, math.Nextafter(result.Threshold, 1)) {
			if want.Events == 0 || math.Abs(result.Mean-target) <= math.Abs(want.Mean-target) {
				want = result
			}
		}
		got := Closest(day, target)
		if got != want || len(Scan(nil, day.Level, got.Threshold)) != got.Events {
			t.Errorf("trial %d: got %+v, want %+v", trial, got, want)
		}
	}
}

func TestSearchMeetsTheTarget(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	days := make([]Path, 40)
	for i := range days {
		days[i] = walk(r, 4000, 0)
	}
	for _, target := range []float64{60, 300, 900} {
		if got := Search(days, target); !testkit.Within(got.Mean, target, 0.01*target) || got != Measure(days, got.Threshold) {
			t.Errorf("target %v: %+v", target, got)
		}
	}
	if got := Search(days, 1e-3); got.Events != 40*3999 {
		t.Errorf("a target below the ticks' spacing gave %+v", got)
	}
	if got := Closest(Path{[]float64{1, 2}, []float64{5, 5}}, 60); got.Events != 0 {
		t.Errorf("a flat day gave %+v", got)
	}
}

func BenchmarkSearch(b *testing.B) {
	r := rand.New(rand.NewPCG(3, 3))
	days := make([]Path, 60)
	for i := range days {
		days[i] = walk(r, 4680, 0.01)
	}
	for b.Loop() {
		Search(days, 300)
	}
}

func BenchmarkClosest(b *testing.B) {
	day := walk(rand.New(rand.NewPCG(4, 4)), 20000, 0.005)
	for b.Loop() {
		Closest(day, 300)
	}
}
