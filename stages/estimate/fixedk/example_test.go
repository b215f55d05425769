package fixedk_test

import (
	"fmt"
	"slices"

	"github.com/tickpaper/tickpaper/stages/estimate/fixedk"
)

// Ten invented one-minute returns of a day of 390 minutes, in two blocks.
func ExampleEstimator_Day() {
	returns := []float64{0.001, -0.001, 0.001, 0.001, -0.001, 0.002, -0.002, 0, 0.002, 0.002}
	spans := slices.Repeat([]float64{1.0 / 390}, len(returns))
	estimator := fixedk.Estimator{K: 5, Truncate: 4, Level: 0.9}
	for _, block := range estimator.Day(returns, spans) {
		fmt.Printf("%.6f a day, between %.6f and %.6f\n", block.Variance, block.Lower, block.Upper)
	}
	// Output:
	// 0.000390 a day, between 0.000176 and 0.001702
	// 0.001248 a day, between 0.000564 and 0.005448
}
