package realized_test

import (
	"fmt"
	"log"
	"math"

	"github.com/tickpaper/tickpaper/stages/estimate/realized"
	"github.com/tickpaper/tickpaper/stages/simulate/price"
)

// simulate draws days of a price whose volatility is 20 % a year, seen every second.
func simulate(days int) realized.Series {
	const seconds = 23400
	model := price.Model{Level: func(int) float64 { return 0.2 }}
	simulator := price.NewSimulator(model, 60, seconds, price.NewRand([32]byte{}))
	clock := make([]float64, seconds+1)
	for i := range clock {
		clock[i] = float64(i)
	}
	series := make(realized.Series, days)
	for d := range series {
		series[d] = realized.Day{Clock: clock, LogPrice: make([]float64, len(clock)), Length: seconds}
		simulator.Day(series[d].LogPrice)
	}
	return series
}

func percent(variance float64) float64 { return 100 * math.Sqrt(252*variance) }

// Subsampled tripower variation of one-minute returns in business time, on simulated days.
func ExampleCalculator_Daily() {
	series := simulate(3)
	clock, err := realized.NewBusinessClock(series, 60, 600)
	if err != nil {
		log.Fatal(err)
	}
	_, samples := realized.BusinessSamples(series, clock, []float64{60}, 2)

	variances := make([]float64, len(series))
	var calculator realized.Calculator
	calculator.Daily([][]float64{variances}, realized.Tripower, series, samples, realized.WholeDay)
	for _, variance := range variances {
		fmt.Printf("%.1f %%\n", percent(variance))
	}
	// Output:
	// 19.5 %
	// 19.5 %
	// 19.1 %
}

func ExampleCalculator_Kernel() {
	day := simulate(1)[0]
	var calculator realized.Calculator
	bandwidth := calculator.Bandwidth(day.LogPrice, 120, 180)
	fmt.Printf("%d lags: %.1f %%\n", bandwidth, percent(calculator.Kernel(day.LogPrice, bandwidth, realized.NonNegative)))
	// Output: 136 lags: 19.6 %
}

func ExampleCalculator_Jumps() {
	logPrice := simulate(1)[0].LogPrice
	returns := make([]float64, 78)
	for i := range returns {
		returns[i] = logPrice[300*(i+1)] - logPrice[300*i]
	}
	returns[40] += 0.02

	const onePercent = 2.326
	isJump := make([]bool, len(returns))
	var calculator realized.Calculator
	_, rest := calculator.Jumps(isJump, returns, realized.RatioForm, onePercent)
	fmt.Println(isJump[40], len(rest))
	// Output: true 77
}
