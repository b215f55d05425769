package msmd_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tickpaper/tickpaper/stages/estimate/msmd"
)

// Simulate two components, and estimate them again.
func Example() {
	truth := msmd.Model{Kbar: 2, M0: 1.7, Lambda: 1, Gamma: 0.2, B: 5}
	path, err := truth.Simulate(10000, [32]byte{1})
	if err != nil {
		log.Fatal(err)
	}
	result, err := msmd.Fit(context.Background(), path.Durations, truth.Kbar, msmd.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("m0 %.1f, lambda %.1f, gamma %.1f\n", result.M0, result.Lambda, result.Gamma)
	// Output: m0 1.7, lambda 1.0, gamma 0.2
}
