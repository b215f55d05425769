package msaci

import (
	"maps"
	"math"
	"os"
	"testing"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
)

type named = map[string]float64

func seed(n int) [32]byte { return [32]byte{byte(n), byte(n >> 8), 7} }

func long(t *testing.T) {
	if os.Getenv("TICKPAPER_LONG") == "" {
		t.Skip("set TICKPAPER_LONG=1")
	}
}

// design is a model with true values.
type design struct {
	name                  string
	model                 Model
	truth                 named
	intensity, transition int // numbers of covariates
	length                int // of each independent series; 0 for one series
}

func firstOrder(regimes int, baseline Baseline) Model {
	return Model{Regimes: regimes, P: 1, Q: 1, Baseline: baseline, MinAlpha: -1}
}

func with(base, changes named) named {
	merged := maps.Clone(base)
	maps.Copy(merged, changes)
	return merged
}

// specification returns one of Table 1.
func specification(n int) design {
	base := named{"alpha1": 0.05, "alpha2": 0.1, "beta1": 0.8, "beta2": 0.95, "w1": 0, "p11": 0.5, "p22": 0.5}
	changes := []named{{"w2": -5}, {"w2": -3}, {"w2": -3, "p11": 0.9, "p22": 0.9}, {"w2": -1}, {"w2": 0, "p11": 0.9, "p22": 0.9}, {"w2": -1, "a2": 2}}
	d := design{name: "specification " + string(rune('0'+n)), model: firstOrder(2, Exponential), truth: with(base, changes[n-1])}
	if n == 6 {
		d.model.Baseline = Weibull
	}
	return d
}

func (d design) paperOptions(n int) Options {
	return Options{Schedule: PaperSchedule(), Start: named{"w1": d.truth["w1"] + 0.5, "w2": d.truth["w2"] - 0.5}, Labels: ByStart, Seed: seed(5000 + n)}
}

var (
	// Near Table 4's AIG, with covariates that are standard normal and of few values.
	stockLike = design{name: "covariates", model: firstOrder(2, Weibull), intensity: 1, transition: 1, truth: named{
		"alpha1": 0.6, "alpha2": 0.23, "beta1": 0.55, "beta2": 0.9, "w1": -4, "w2": -5, "a1": 0.9, "a2": 2.9,
		"eta1": -0.35, "eta2": -2.4, "c11": -0.5, "c22": 2.5, "gamma11": 0.5, "gamma22": -1.2}}
	threeRegimes = design{name: "three regimes", model: firstOrder(3, Weibull), intensity: 2, transition: 1, truth: named{
		"alpha1": 0.05, "alpha2": 0.1, "alpha3": 0.2, "beta1": 0.8, "beta2": 0.9, "beta3": 0.7, "w1": 2, "w2": 0, "w3": -2,
		"a1": 1.5, "a2": 2, "a3": 2.5, "eta1_z0": 0.3, "eta3_z1": -0.5, "c11": 2, "c22": 2, "c33": 2, "gamma11": 0.5, "gamma21": -0.5}}
	higherLags = design{name: "higher lags", model: Model{Regimes: 2, P: 2, Q: 2, Baseline: Weibull}, intensity: 1, truth: named{
		"alpha1": 0.2, "alpha1_lag2": 0.1, "alpha2": 0.3, "alpha2_lag2": -0.1, "beta1": 0.3, "beta1_lag2": 0.3, "beta2": 0.2, "beta2_lag2": 0.4,
		"w1": 0, "w2": -3, "a1": 1.5, "a2": 2, "eta1": 0.4, "p11": 0.8, "p22": 0.7}}
	shortSeries = design{name: "short series", model: firstOrder(2, Exponential), length: 10, truth: named{
		"alpha1": 0.3, "alpha2": 0.2, "beta1": 0.6, "beta2": 0.7, "w1": 0, "w2": -3, "p11": 0.7, "p22": 0.6}}
)

func (d design) draw(tb testing.TB, n, run int) (Data, []int) {
	tb.Helper()
	data, random := Data{Durations: make([]float64, n)}, rng.New(seed(1000+run))
	for j := range d.intensity + d.transition {
		c := Covariate{Name: "z" + string(rune('0'+j)), Values: make([]float64, n)}
		random.Normals(c.Values)
		if j < d.intensity {
			data.Intensity = append(data.Intensity, c)
			continue
		}
		for i, v := range c.Values {
			c.Values[i] = math.Round(v)
		}
		data.Transition = append(data.Transition, c)
	}
	for i := 0; i < n && d.length > 0; i++ {
		data.Restarts = append(data.Restarts, i%d.length == 0)
	}
	regimes, err := Simulate(d.model, data, d.truth, seed(run))
	if err != nil {
		tb.Fatal(err)
	}
	return data, regimes
}

// arrange simulates, and returns the sample, the true theta and the true path.
func (d design) arrange(tb testing.TB, n int) (*sample, []float64, []uint8) {
	tb.Helper()
	data, regimes := d.draw(tb, n, 1)
	s := must(newSample(d.model, data))
	path := make([]uint8, n)
	for i, regime := range regimes {
		path[i] = uint8(regime - 1)
	}
	return s, s.working(must(s.read(d.truth, 0))), path
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func tosses(s *sample, chains int) [][]uint8 {
	random, paths := rng.New(seed(9)), make([][]uint8, chains)
	for k := range paths {
		for range s.n {
			paths[k] = append(paths[k], uint8(random.IntN(s.Regimes)))
		}
	}
	return paths
}
