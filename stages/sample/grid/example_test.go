package grid_test

import (
	"fmt"

	"github.com/tickpaper/tickpaper/stages/sample/grid"
)

// Blocks of equal variance are short where returns are large.
func ExampleVarianceEnds() {
	returns := []float64{1, -1, 1, 1, 3, -3, 1, 1, -1, 1}
	fmt.Println(grid.VarianceEnds(returns, 3.5))
	// Output: [4 5 6 10]
}
