package msaci_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tickpaper/tickpaper/stages/estimate/msaci"
)

// Simulate the plain ACI model, and fit it by maximum likelihood.
func ExampleFitComplete() {
	model := msaci.Model{Regimes: 1, P: 1, Q: 1, Baseline: msaci.Weibull}
	data := msaci.Data{Durations: make([]float64, 20000)}
	truth := map[string]float64{"alpha": 0.1, "beta": 0.8, "w": -1, "a": 1.5}
	if _, err := msaci.Simulate(model, data, truth, [32]byte{1}); err != nil {
		log.Fatal(err)
	}

	result, err := msaci.FitComplete(context.Background(), model, data, nil, nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, e := range result.Estimates {
		fmt.Printf("%s = %.1f\n", e.Name, e.Value)
	}
	// Output:
	// alpha = 0.1
	// beta = 0.8
	// w = -1.0
	// a = 1.5
}

// Simulate two regimes, and find them again from the durations alone.
func ExampleFit() {
	model := msaci.Model{Regimes: 2, P: 1, Q: 1, Baseline: msaci.Exponential}
	data := msaci.Data{Durations: make([]float64, 1000)}
	truth := map[string]float64{"alpha1": 0.1, "alpha2": 0.1, "beta1": 0.8, "beta2": 0.8, "w1": 0, "w2": -5, "p11": 0.9, "p22": 0.9}
	regimes, err := msaci.Simulate(model, data, truth, [32]byte{1})
	if err != nil {
		log.Fatal(err)
	}

	options := msaci.Options{Schedule: msaci.PaperSchedule(), Labels: msaci.ByW}
	result, err := msaci.Fit(context.Background(), model, data, options)
	if err != nil {
		log.Fatal(err)
	}
	found := 0.0
	for i, regime := range regimes {
		if result.Path[i] == regime {
			found++
		}
	}
	fmt.Printf("converged: %t\n", result.Reason == "")
	fmt.Printf("over 95 %% of the regimes found: %t\n", found > 950)
	// Output:
	// converged: true
	// over 95 % of the regimes found: true
}
