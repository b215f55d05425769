package lsq

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tickpaper/tickpaper/internal/testkit"
)

// simulated returns y and the columns 1, x and z, with errors that grow with x.
func simulated(n int) ([]float64, [][]float64) {
	y := make([]float64, n)
	x := [][]float64{slices.Repeat([]float64{1}, n), make([]float64, n), make([]float64, n)}
	for i := range y {
		at := float64(i + 1)
		x[1][i], x[2][i] = math.Sin(at), at/10
		y[i] = 1 + 2*math.Sin(at) - 0.005*at + math.Cos(0.7*at)*(1+math.Abs(math.Sin(at)))
	}
	return y, x
}

func mustRegress(t *testing.T, y []float64, x [][]float64) Fit {
	t.Helper()
	fit, err := Regress(y, x)
	if err != nil {
		t.Fatal(err)
	}
	return fit
}

// The figures are from R's lm, and from the sandwich formula with full n by n weight matrices in R.
func TestAgainstR(t *testing.T) {
	y, x := simulated(60)
	fit := mustRegress(t, y, x)
	testkit.AllNear(t, "coefficients", fit.Coefficients, []float64{1.050822947626, 2.049597404831, -0.08305978634633}, 1e-11)
	testkit.AllNear(t, "classical", fit.ClassicalSE(), []float64{0.3163557544037, 0.2211708558958, 0.09016768591743}, 1e-11)
	testkit.AllNear(t, "HC1", fit.HC1SE(), []float64{0.3152818057933, 0.2485567449494, 0.09005920664829}, 1e-11)
	testkit.AllNear(t, "Newey-West", fit.NeweyWestSE(7), []float64{0.1900597693998, 0.3818548999732, 0.06283897471485}, 1e-11)
}

func TestAnOffsetChangesNoSlope(t *testing.T) {
	y, x := simulated(60)
	floats.Scale(10, x[2]) // whole numbers, which the offset does not round
	want := mustRegress(t, y, x)
	floats.AddConst(1e13, x[2])
	got := mustRegress(t, y, x)
	testkit.AllNear(t, "slopes", got.Coefficients[1:], want.Coefficients[1:], 1e-10)
	testkit.AllNear(t, "errors", got.WhiteSE()[1:], want.WhiteSE()[1:], 1e-10)
}

func TestExactFitsHaveNoStandardErrors(t *testing.T) {
	const n = 5000
	noise, x := simulated(n)
	design := func(visit func(from, to int, columns [][]float64)) { inBlocks(x, visit) }
	for _, c := range []struct {
		level, slope, noise float64
		exact               bool
	}{{0.1, 0, 0, true}, {0, 0, 0, true}, {0.3, 0.7, 0, true}, {1e9, 0.7, 0, true}, {1, 0.7, 1e-5, false}} {
		y := make([]float64, n)
		for i := range y {
			y[i] = c.level + c.slope*x[2][i] + c.noise*noise[i]
		}
		fit := mustRegress(t, y, x)
		_, nested := RegressNested(y, len(x), design).Estimates()
		for _, se := range [][]float64{fit.ClassicalSE(), fit.WhiteSE(), nested} {
			if fit.Exact != c.exact || math.IsNaN(se[1]) != c.exact {
				t.Errorf("%+v: exact is %v, with errors %v", c, fit.Exact, se)
			}
		}
	}
}

func TestOneRowGivesNoRobustError(t *testing.T) {
	se := mustRegress(t, []float64{0.3, 1, 2, 4}, [][]float64{{0, 1, 1, 1}, {0.7, 0, 0, 0}}).WhiteSE()
	if math.IsNaN(se[0]) || !math.IsNaN(se[1]) {
		t.Errorf("got %v", se)
	}
}

func TestCollinearColumnIsNamed(t *testing.T) {
	y, x := simulated(60)
	for _, offset := range []float64{0, 1e9} {
		shifted := slices.Clone(x[1])
		floats.AddConst(offset, shifted)
		_, err := Regress(y, [][]float64{x[0], x[1], shifted, x[2]})
		if fault, ok := errors.AsType[*CollinearError](err); !ok || fault.Column != 2 {
			t.Errorf("offset %g: got %v", offset, err)
		}
	}
}

func inBlocks(x [][]float64, visit func(from, to int, columns [][]float64)) {
	for from := 0; from < len(x[0]); from += BlockRows {
		to := min(from+BlockRows, len(x[0]))
		var columns [][]float64
		for _, column := range x {
			columns = append(columns, slices.Clone(column[from:to]))
		}
		visit(from, to, columns)
	}
}

func TestNestedEqualsRegress(t *testing.T) {
	y, x := simulated(700)
	want := mustRegress(t, y, x)
	value, se := RegressNested(y, len(x), func(visit func(from, to int, columns [][]float64)) { inBlocks(x, visit) }).Estimates()
	testkit.AllNear(t, "coefficients", value, want.Coefficients, 1e-11)
	testkit.AllNear(t, "errors", se, want.WhiteSE(), 1e-11)
}
