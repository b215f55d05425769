package diurnal

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func truth(t float64) float64 { return 40 + 10*t - 15*math.Cos(2*math.Pi*t) + 8*math.Sin(4*math.Pi*t) }

func draw(n int) (t, y []float64) {
	random := rng.New([32]byte{1})
	t, y = make([]float64, n), make([]float64, n)
	for i := range t {
		t[i] = random.Uniform()
		y[i] = truth(t[i]) * random.Exp()
	}
	return t, y
}

func call(name, with string, calendar market.Calendar, start, y []float64) stagetest.Call {
	days := ticktable.SessionTable([]market.Session{calendar.Session(market.DateOf(2018, 1, 2))}, calendar.Zone.String())
	return stagetest.Call{Stage: "deseasonalize." + name, With: "{" + with + "}", Ports: map[string]*table.Table{"sessions": days},
		In: table.Of(table.FloatColumn("start", start), table.FloatColumn("duration", y))}
}

func parseHours(t *testing.T, text string) market.Hours {
	t.Helper()
	var hours market.Hours
	if err := hours.UnmarshalText([]byte(text)); err != nil {
		t.Fatal(err)
	}
	return hours
}

func onNYSE(name, with string, n int) stagetest.Call {
	t, y := draw(n)
	vecmath.Affine(t, t, 23400, 34200)
	return call(name, with, market.NYSE(), t, y)
}

// design is equation 25 of Hujer, Vuletic and Kokot, written out.
func design(t []float64, p, q int) *mat.Dense {
	var cells []float64
	for _, fraction := range t {
		h := 2 * math.Pi * fraction
		for power := range p + 1 {
			cells = append(cells, math.Pow(h, float64(power)))
		}
		for k := 1.0; k <= float64(q); k++ {
			cells = append(cells, math.Cos(k*h), math.Sin(k*h))
		}
	}
	return mat.NewDense(len(t), 1+p+2*q, cells)
}

func solve(t *testing.T, x *mat.Dense, y []float64) *mat.VecDense {
	var b mat.VecDense
	if err := b.SolveVec(x, mat.NewVecDense(len(y), y)); err != nil {
		t.Fatal(err)
	}
	return &b
}

func TestCrossValidationEqualsRefitting(t *testing.T) {
	at, y := draw(300)
	for _, b := range []basis{{1, 1}, {2, 4}, {3, 25}} {
		var want float64
		for i := range at {
			fit := solve(t, design(slices.Delete(slices.Clone(at), i, i+1), b.degree, b.order), slices.Delete(slices.Clone(y), i, i+1))
			want += math.Pow(y[i]-mat.Dot(design(at[i:i+1], b.degree, b.order).RowView(0), fit), 2) / float64(len(y))
		}
		testkit.Near(t, "the score", basis{b.degree, 25}.crossValidation(t.Context(), at, y)[b.order-1], want, 1e-3*want)
	}
}

func TestCoefficientsAndErrorsEqualTheMatrixFormulas(t *testing.T) {
	at, y := draw(3000)
	got := stagetest.Run(t, onNYSE("polynomial", "p: 2, max_q: 2", 3000)).Outputs["coefficients"]
	x := design(at, 2, 2)
	want := solve(t, x, y)
	var gram, inverse, weights mat.Dense
	gram.Mul(x.T(), x)
	if err := inverse.Inverse(&gram); err != nil {
		t.Fatal(err)
	}
	weights.Mul(x, &inverse)
	for j := range want.Len() {
		var variance float64
		for i := range y {
			variance += math.Pow(weights.At(i, j)*(y[i]-mat.Dot(x.RowView(i), want)), 2)
		}
		testkit.Near(t, got.Find("name").Text(j), got.Find("value").Floats()[j], want.AtVec(j), 1e-7)
		testkit.Near(t, "its standard error", got.Find("se").Floats()[j], math.Sqrt(variance), 1e-7)
	}
}

func TestPatternsAreRecovered(t *testing.T) {
	for name, unit := range map[string]float64{"polynomial": 1, "fourier": 45} {
		got := stagetest.Run(t, onNYSE(name, "", 40000))
		curve := got.Outputs["curve"]
		for i, clock := range curve.Find("clock").Floats() {
			testkit.Near(t, name+"'s factor", unit*curve.Find("factor").Floats()[i], truth((clock-34200)/23400), 3)
		}
		testkit.Near(t, name+"'s mean", vecmath.Mean(got.Out.Find("adjusted").Floats()), unit, 0.02*unit)
		testkit.Near(t, "the number of means", float64(got.Outputs["means"].Len()), 78, 0)
		if cv := got.Outputs["cv"]; cv != nil {
			row := slices.Index(cv.Find("chosen").Ints(), 1)
			testkit.Near(t, "the chosen order", cv.Find("q").Floats()[row], 3, 1)
			testkit.Near(t, "the chosen score", cv.Find("cv").Floats()[row], slices.Min(cv.Find("cv").Floats()), 0)
		}
	}
}

func TestDummiesTakeGeometricMeansAcrossABreak(t *testing.T) {
	calendar := market.NYSE()
	calendar.Hours = parseHours(t, "09:30-11:30,13:00-15:00")
	start, y := []float64{34200, 41399, 35000, 46800, 54000}, []float64{2, 8, 0, 1, 9}
	got := stagetest.Run(t, call("dummies", "width: 2h, as: x", calendar, start, y))
	for i, want := range []float64{0.5, 2, 0, 1.0 / 3, 3} {
		testkit.Near(t, "an adjusted value", got.Out.Find("x").Floats()[i], want, 1e-12)
	}
	testkit.Near(t, "the factor", got.Out.Find("x_factor").Floats()[0], 4, 1e-12)
	coefficients := got.Outputs["coefficients"]
	testkit.Near(t, "a2", coefficients.Find("value").Floats()[1], math.Log(3), 1e-12)
	if bounds := strings.Join(append(coefficients.Find("from").Strings(), coefficients.Find("to").Strings()...), " "); bounds != "09:30 13:00 11:30 15:00" {
		t.Errorf("the intervals are %s", bounds)
	}
}

func TestLowFitsAndLostValuesAreAnnounced(t *testing.T) {
	start, y := make([]float64, 200), make([]float64, 200)
	for i := range start {
		start[i], y[i] = 34200+117*float64(i), 1.001
	}
	y[0], y[100] = 0, 1e100
	got := stagetest.Run(t, call("fourier", "transform: log", market.NYSE(), start, y))
	testkit.Near(t, "the least factor", slices.Min(got.Out.Find("factor").Floats()), defaultFloor, 0)
	if len(got.Warnings) != 2 || !got.Out.Find("adjusted").Missing(0) {
		t.Errorf("warnings are %q", got.Warnings)
	}
}

func TestTooLittleDataSkips(t *testing.T) {
	same := slices.Repeat([]float64{40000}, 50)
	for _, c := range []stagetest.Call{onNYSE("fourier", "", 8), onNYSE("polynomial", "", 3), onNYSE("dummies", "", 1), onNYSE("dummies", "", 0),
		onNYSE("fourier", "", 0), onNYSE("fourier", "column: volume", 50), call("polynomial", "", market.NYSE(), same, same)} {
		_, err := stagetest.Try(t, c)
		if _, skipped := errors.AsType[*stage.SkipError](err); !skipped {
			t.Errorf("%s on %d rows: got %v, want a skip", c.Stage, c.In.Len(), err)
		}
	}
}

func BenchmarkPolynomial(b *testing.B) {
	c := onNYSE("polynomial", "", 9092)
	for b.Loop() {
		stagetest.Run(b, c)
	}
}
