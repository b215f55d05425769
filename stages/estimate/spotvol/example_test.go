package spotvol_test

import (
	"context"
	"fmt"
	"log"
	"slices"

	"github.com/tickpaper/tickpaper/stages/estimate/spotvol"
)

// Simulate a week of one-minute returns with a diurnal pattern, and fit Model 3 to blocks of five.
func Example() {
	const perDay, k = 390, 5
	model := spotvol.Model{Diurnal: true}
	process := spotvol.Process{Model: model, KappaH: 0.5, MuH: -9, SigmaH: 1, B: 0.4, PerDay: perDay, K: k}
	sample := process.Simulate(5, [32]byte{1})

	var series spotvol.Series
	for block := range slices.Chunk(sample.Returns, k) {
		squares := 0.0
		for _, r := range block {
			squares += r * r
		}
		place := len(series.Variance)%(perDay/k) + 1
		series.Variance = append(series.Variance, squares*perDay/k)
		series.K = append(series.K, k)
		series.Position = append(series.Position, float64(place)*k/perDay)
	}

	posterior, err := spotvol.Fit(context.Background(), series, model, spotvol.DefaultOptions(), [32]byte{2})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("converged:", posterior.Problem() == "")
	fmt.Printf("b = %.1f\n", posterior.Mean.B)
	// Output:
	// converged: true
	// b = 0.4
}
