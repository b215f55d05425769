package acd_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tickpaper/tickpaper/stages/estimate/acd"
)

// Simulate a Weibull ACD(1,1), and estimate it again.
func Example() {
	ctx := context.Background()
	model := acd.Model{Mean: acd.Linear, Dist: "weibull", P: 1, Q: 1}
	durations, _, err := model.Simulate(ctx, []float64{0.1, 0.2, 0.7, 0.8}, 20000, 1000, [32]byte{1})
	if err != nil {
		log.Fatal(err)
	}
	result, err := model.Fit(ctx, durations)
	if err != nil {
		log.Fatal(err)
	}
	for i, name := range model.Names() {
		fmt.Printf("%s %.1f\n", name, result.Values[i])
	}
	// Output:
	// omega 0.1
	// alpha1 0.2
	// beta1 0.7
	// gamma 0.8
}
