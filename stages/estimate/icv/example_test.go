package icv_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/tickpaper/tickpaper/stages/estimate/icv"
	"github.com/tickpaper/tickpaper/stages/estimate/realized"
	"github.com/tickpaper/tickpaper/stages/simulate/price"
)

// ME1 on twelve simulated days, whose volatility is 20 % a year on the first six and then 40 %.
func Example() {
	const days, seconds = 12, 23400
	model := price.Model{Level: func(day int) float64 { return 0.2 * float64(1+day/6) }}
	simulator := price.NewSimulator(model, 60, seconds, price.NewRand([32]byte{}))
	clock := make([]float64, seconds+1)
	for i := range clock {
		clock[i] = float64(i)
	}
	series := make(icv.Series, days)
	roughVariance := 0.0
	var calculator realized.Calculator
	for d := range series {
		series[d] = realized.Day{Clock: clock, LogPrice: make([]float64, len(clock)), Length: seconds}
		simulator.Day(series[d].LogPrice)
		roughVariance += calculator.Subsampled(realized.Variance, series[d].LogPrice, 300, realized.WholeDay)
	}

	events := icv.SearchEvents(series, []float64{300}, roughVariance)[0]
	var durations icv.Durations
	durations.Measure(series, events.Grid, icv.NewActivityClock(series))
	fit, err := icv.Integrate(context.Background(), new(icv.Fitter), &durations)
	if err != nil {
		log.Fatal(err)
	}
	for _, d := range []int{3, 9} {
		variance := fit.Sums[d] * events.Threshold * events.Threshold
		fmt.Printf("day %d: %.0f %%\n", d, 100*math.Sqrt(252*variance))
	}
	// Output:
	// day 3: 22 %
	// day 9: 37 %
}
