package intraday

import (
	"fmt"
	"math"
	"testing"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/testkit"
)

func randomWalk(seed byte, prices int) []float64 {
	walk := make([]float64, prices)
	rng.New([32]byte{seed}).Normals(walk)
	vecmath.CumSum(walk, walk)
	return walk
}

func TestLagProductsEqualThePlainSum(t *testing.T) {
	x, y := randomWalk(1, 1300), randomWalk(2, 1300)
	for _, lag := range []int{1, 7, 600, 1299, 1300} {
		want := 0.0
		for i := lag; i < len(x); i++ {
			want += (x[i] - x[i-lag]) * (y[i] - y[i-lag])
		}
		testkit.Near(t, fmt.Sprint("lag ", lag), LagProducts(x, y, lag), want, 1e-8)
	}
}

func TestPreaveragingEqualsItsDefinition(t *testing.T) {
	const n = 100
	y := randomWalk(3, n+1)
	for _, k := range []int{3, 4, 9, 50} {
		g := func(j int) float64 { return float64(min(j, k-j)) / float64(k) }
		want := make([]float64, n-k+2)
		var psi1, psi2 float64
		for j := 1; j <= k; j++ {
			psi1 += float64(k) * math.Pow(g(j)-g(j-1), 2)
			psi2 += g(j) * g(j) / float64(k)
			for i := 0; i < len(want) && j < k; i++ {
				want[i] += g(j) * (y[i+j] - y[i+j-1])
			}
		}
		p := Preaveraging{N: n, K: k}
		testkit.AllNear(t, fmt.Sprint("window ", k), p.Returns(nil, y), want, 1e-11)
		testkit.AllNear(t, "psi", []float64{p.psi1(), p.psi2()}, []float64{psi1, psi2}, 1e-14)
	}
}

func TestNoiseMemoryOfAMovingAverage(t *testing.T) {
	const n = 20000
	shocks := make([]float64, n+2)
	rng.New([32]byte{4}).Normals(shocks)
	y := randomWalk(5, n)
	vecmath.AddScaled(y, y, shocks[:n], 3)
	if memory := NoiseMemory(y, 50); memory != 1 {
		t.Errorf("independent noise has the memory %d", memory)
	}
	vecmath.AddScaled(y, y, shocks[1:n+1], 1)
	vecmath.AddScaled(y, y, shocks[2:], 2)
	if memory := NoiseMemory(y, 50); memory != 3 {
		t.Errorf("MA(2) noise has the memory %d", memory)
	}
}
