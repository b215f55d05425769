package lsq

import (
	"testing"

	"github.com/tickpaper/tickpaper/internal/testkit"
)

func TestVarianceOfSumByHand(t *testing.T) {
	scores := []float64{1, -2, 3, -2} // the sums of products at lags 0 to 3 are 18, -14, 7 and -2
	testkit.Near(t, "flat", Flat.VarianceOfSum(scores, 1), 18-28, 0)
	testkit.Near(t, "Bartlett", Bartlett.VarianceOfSum(scores, 2), 18-28*2.0/3+14.0/3, 1e-14)
	testkit.Near(t, "more lags than scores", Flat.VarianceOfSum(scores, 9), 0, 0)
}
