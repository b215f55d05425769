package stats

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/internal/testkit/realdata"
)

func TestMatchesR(t *testing.T) {
	all := realdata.Column(t, "data/acdm/adjDurData.csv.gz", "adjDur")
	for _, row := range realdata.Rows(t, "reference/test_statistics.csv") {
		x := append([]float64(nil), all[int(row.Float(t, "first_row"))-1:int(row.Float(t, "last_row"))]...)
		if row["input"] == "log_x" {
			for i := range x {
				x[i] = math.Log(x[i])
			}
		}
		got := undefined()
		floor := 0.0 // R takes some tails as one minus the distribution function
		switch row["test"] {
		case "ljung_box":
			got, floor = LjungBox(x, int(row.Float(t, "lag"))), 1e-15
		case "lilliefors":
			got = Lilliefors(x)
		case "anderson_darling_normal":
			got = AndersonDarlingNormal(x)
		case "ks_exponential_rate_1":
			got, floor = KS(x, func(v float64) float64 { return -math.Expm1(-v) }), 1e-15
		case "ks_two_sample_halves":
			got, floor = KSTwoSample(x[:len(x)/2], x[len(x)/2:]), 1e-15
		}
		statistic, p := row.Float(t, "statistic"), row.Float(t, "p_value")
		testkit.Near(t, row["test"], got.Statistic, statistic, 1e-10*statistic)
		testkit.Near(t, row["test"]+" p", got.P, p, 1e-6*p+floor)
	}
}

func TestSizeUnderTheNull(t *testing.T) {
	const reps, n = 2000, 400
	tests := map[string]func([]float64) Test{
		"Ljung-Box":       func(x []float64) Test { return LjungBox(x, 10) },
		"KS":              func(x []float64) Test { return KS(x, NormalCDF) },
		"KS, two samples": func(x []float64) Test { return KSTwoSample(x[:171], x[171:]) },
		"AD":              func(x []float64) Test { return AndersonDarling(x, NormalCDF) },
		"AD, normal":      AndersonDarlingNormal,
		"Lilliefors":      Lilliefors,
		"Jarque-Bera":     JarqueBera,
	}
	for name, test := range tests {
		random := rand.New(rand.NewPCG(1, 2))
		x := make([]float64, n)
		var at5, at50 float64
		for range reps {
			for i := range x {
				x[i] = random.NormFloat64()
			}
			p := test(x).P
			if p < 0.05 {
				at5++
			}
			if p < 0.5 {
				at50++
			}
		}
		testkit.Near(t, name+" at 5 %", at5/reps, 0.05, 0.016)
		testkit.Near(t, name+" at 50 %", at50/reps, 0.5, 0.06)
	}
}

func TestApproximationsJoin(t *testing.T) {
	testkit.Near(t, "Kolmogorov", kolmogorovTail(1-1e-12), kolmogorovTail(1), 1e-10)
	testkit.Near(t, "Anderson-Darling 5 % point", andersonTail(2.492), 0.05, 1e-4)
	testkit.Near(t, "Anderson-Darling", andersonTail(6-1e-9), andersonTail(6), 2e-5)
	testkit.Near(t, "log normal tail", LogNormalCDF(-30), math.Log(NormalCDF(-30)), 1e-10)
}

func TestSmallCasesByHand(t *testing.T) {
	m := Describe([]float64{0, 0, 0, 4})
	testkit.Near(t, "variance", m.Variance, 4, 1e-14)
	testkit.Near(t, "skewness", m.Skewness, 2/math.Sqrt(3), 1e-14)
	testkit.Near(t, "kurtosis", m.Kurtosis, 7.0/3, 1e-14)
	testkit.Near(t, "quartile", Quantile([]float64{1, 2, 4, 8}, 0.75), 5, 0)
	testkit.Near(t, "maximum", Quantile([]float64{1, 2, 4, 8}, 1), 8, 0)
	// An AR(2) with coefficients 0.5 and 0.25.
	partial := PACF([]float64{2.0 / 3, 7.0 / 12, 11.0 / 24})
	testkit.Near(t, "PACF 2", partial[1], 0.25, 1e-14)
	testkit.Near(t, "PACF 3", partial[2], 0, 1e-14)
}

func TestUndefinedIsNaN(t *testing.T) {
	for _, x := range [][]float64{nil, {1}, {0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1}} {
		for _, test := range []Test{LjungBox(x, 2), Lilliefors(x), AndersonDarlingNormal(x), JarqueBera(x), KSTwoSample(x, nil)} {
			if !math.IsNaN(test.P) {
				t.Errorf("%v gave %v", x, test)
			}
		}
	}
}

func TestCheckDurationsNamesTheCause(t *testing.T) {
	series := func(third float64) []float64 {
		x := make([]float64, 30)
		for i := range x {
			x[i] = 2
		}
		x[2] = third
		return x
	}
	for want, x := range map[string][]float64{
		"row 3: the duration is zero":          series(0),
		"row 3: the duration is negative (-1)": series(-1),
		"row 3: the duration is missing":       series(math.NaN()),
		"row 3: the duration is infinite":      series(math.Inf(1)),
		"constant: all 30":                     series(2),
		"too short: 5 durations":               series(1)[:5],
	} {
		if err := CheckDurations(x, 3); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if err := CheckDurations(series(1), 3); err != nil {
		t.Error(err)
	}
}
