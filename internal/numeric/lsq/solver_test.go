package lsq

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tickpaper/tickpaper/internal/testkit"
)

func TestSolverEqualsRegress(t *testing.T) {
	var solver Solver
	for _, n := range []int{300, 4, 61} {
		y, x := simulated(n)
		nearTwin := floats.AddScaledTo(make([]float64, n), x[1], 1e-6, x[2])
		offset := slices.Clone(x[2])
		floats.AddConst(1e9, offset)
		for name, design := range map[string][][]float64{
			"plain": x, "no intercept": x[1:], "intercept alone": x[:1], "nearly collinear": {x[0], x[1], nearTwin}, "offset": {x[0], offset},
		} {
			got, err := solver.Solve(y, design)
			if err != nil {
				t.Fatal(err)
			}
			want := mustRegress(t, y, design).Coefficients
			testkit.AllNear(t, name, got, want, 1e-11*floats.Norm(want, math.Inf(1)))
		}
	}
	y, x := simulated(50)
	_, err := solver.Solve(y, append(x, slices.Repeat([]float64{0.1}, 50)))
	if collinear, ok := errors.AsType[*CollinearError](err); !ok || collinear.Column != 3 {
		t.Errorf("a constant regressor gave %v", err)
	}
}
