package msacd_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tickpaper/tickpaper/stages/estimate/msacd"
)

// Simulate a fast and a slow regime, and find them again.
func Example() {
	ctx := context.Background()
	model := msacd.Model{Regimes: 2, Variant: msacd.SUR, Dist: "weibull", P: 1}
	truth := []msacd.Regime{
		{Omega: 0, Alpha: []float64{0.2}, Shapes: []float64{2}, Next: []float64{0.9, 0.1}},
		{Omega: 2, Alpha: []float64{0.2}, Shapes: []float64{1.5}, Next: []float64{0.2, 0.8}},
	}
	durations, _, err := model.Simulate(ctx, truth, 3000, 100, [32]byte{1})
	if err != nil {
		log.Fatal(err)
	}
	result, err := model.Fit(ctx, durations, msacd.Options{Starts: 2})
	if err != nil {
		log.Fatal(err)
	}
	for j, regime := range result.Regimes {
		fmt.Printf("regime %d lasts with probability %.1f\n", j+1, regime.Next[j])
	}
	// Output:
	// regime 1 lasts with probability 0.9
	// regime 2 lasts with probability 0.8
}
