package fit

import (
	"slices"
	"testing"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func exponentials(n int, mean float64) []float64 {
	x := make([]float64, n)
	rng.New([32]byte{1}).Exps(x)
	vecmath.Scale(x, x, mean)
	return x
}

func TestResidualsFarFromOne(t *testing.T) {
	for name, c := range map[string]struct {
		residuals []float64
		far       bool
	}{
		"a true model":             {exponentials(5000, 1), false},
		"a tenth off":              {exponentials(5000, 1.1), false},
		"a third off":              {exponentials(5000, 1.33), true},
		"a third off, in few rows": {exponentials(20, 1.33), false},
		"means far too large":      {exponentials(20, 0.01), true},
		"one huge residual":        {append(exponentials(5000, 1), 1e5), true},
	} {
		if farFromOne(c.residuals) != c.far {
			t.Errorf("%s: far is %v", name, !c.far)
		}
	}
}

func TestForecastsSayWhereRegressorsAreHeld(t *testing.T) {
	p := Prediction{Forecasts: [][]float64{{1, 1}, {2, 2}}, Held: []string{"z"}}
	for train, want := range map[int][]string{2: {"", "", "regressors held"}, 4: {"regressors held", "regressors held"}} {
		x := []float64{1, 2, 3, 4}
		s := Series{Input: table.Of(table.FloatColumn("x", x)), All: x}
		r := result{Prediction: p}
		if got := r.forecasts(s, train, []int{1, 2}).Find("note").Strings(); !slices.Equal(got, want) {
			t.Errorf("train %d: notes %q, want %q", train, got, want)
		}
	}
}

func TestANoticePointsToResidualMeanOnlyIfThatIsOff(t *testing.T) {
	x := exponentials(1000, 5)
	s := Series{All: x, Train: len(x)}
	for want, residuals := range map[string][]float64{NoticeResiduals: nil, NoticeRatios: exponentials(1000, 1)} {
		r := result{Prediction: Prediction{Mean: slices.Repeat([]float64{1}, len(x)), Residuals: residuals}}
		r.checkDurations(s)
		if !slices.Equal(r.Notices, []string{want}) {
			t.Errorf("the notices are %q, want %q", r.Notices, want)
		}
	}
}
