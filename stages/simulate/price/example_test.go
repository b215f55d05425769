package price_test

import (
	"fmt"
	"math"

	"github.com/tickpaper/tickpaper/stages/simulate/price"
)

// One day of a Heston model, seen through trades about five seconds apart and rounded to a cent.
func Example() {
	const seconds = 23400
	heston := price.Model{Factors: []price.Factor{{Kappa: 5, Mean: 0.04, Vol: 0.5, Rho: -0.5, Start: 0.09}}}
	random := price.NewRand([32]byte{})
	path := make([]float64, seconds+1)
	truth := price.NewSimulator(heston, 60, seconds, random).Day(path)

	observer := price.Observer{Random: random, MeanSteps: 5, Tick: 0.01}
	steps := observer.Steps(seconds)
	prices := make([]float64, len(steps))
	observer.Prices(prices, path, steps, truth.Variance)
	fmt.Printf("volatility %.1f %%; %d trades, first %v\n", 100*math.Sqrt(252*truth.Variance), len(prices), prices[:3])
	// Output: volatility 29.1 %; 4255 trades, first [60.01 59.99 60]
}
