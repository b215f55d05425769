package price

import (
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/internal/testkit/tickstest"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func TestRealizedCovarianceIsTheTrueOne(t *testing.T) {
	result := simulate(t, "days: 1, volatility: 0.2, correlations: [[1, 0.8, -0.5], [0.8, 1, -0.6], [-0.5, -0.6, 1]], "+
		"assets: [{symbol: A}, {symbol: B, volatility: 0.4}, {symbol: C, model: MD3, factors: [{}, {}]}]")
	path := result.Out.Find("log_price").Floats()
	returns := make([][]float64, 3)
	for a := range returns {
		returns[a] = make([]float64, secondsPerDay)
		vecmath.Diff(returns[a], path[a*(secondsPerDay+1):][:secondsPerDay+1])
	}
	truth := result.Outputs["covariance"]
	for row, want := range truth.Find("true_covariance").Floats() {
		tickstest.Near(t, "covariance", vecmath.Dot(returns[row/3], returns[row%3]), want, 0.05)
	}
	tickstest.Near(t, "A and B", truth.Find("true_covariance").Floats()[1], 0.8*0.2*0.4/daysPerYear, 1e-9)
	tickstest.Near(t, "correlation", truth.Find("true_correlation").Floats()[1], 0.8, 1e-9)
	tickstest.Near(t, "beta of A on B", truth.Find("true_beta").Floats()[1], 0.4, 1e-9)
}

func TestCorrelatedAssetsKeepTheirLeverage(t *testing.T) {
	model, _ := Published("MD3")
	assets := []*Simulator{NewSimulator(model, 1, block, NewRand([32]byte{1})), NewSimulator(model, 1, block, NewRand([32]byte{2}))}
	together := newJoint(assets, mat.NewSymDense(2, []float64{1, 0.9, 0.9, 1}))
	var price, first, second []float64
	for range 40 {
		together.drawShocks(block)
		price = append(price, assets[1].shock[:]...)
		first = append(first, assets[1].own[0][:]...)
		second = append(second, assets[1].own[1][:]...)
	}
	testkit.Near(t, "first leverage", stat.Correlation(price, first, nil), 0.9, 0.01)
	testkit.Near(t, "second leverage", stat.Correlation(price, second, nil), -0.4, 0.02)
	testkit.Near(t, "between the factors", stat.Correlation(first, second, nil), 0, 0.025)
	tickstest.Near(t, "variance of the factor's shocks", stat.Variance(first, nil), 0.2*0.2*assets[1].dt, 0.04)
}

func TestImpossibleAssetsAreRefused(t *testing.T) {
	const two = "assets: [{symbol: A}, {symbol: B}], "
	for with, want := range map[string]string{
		two + "common_jumps: 1":                                              "common_jump_sd",
		"common_jumps: 1, common_jump_sd: 0.1":                               "assets",
		"correlation: 0.5":                                                   "assets",
		"assets: [{symbol: A}, {symbol: A}]":                                 "of its own",
		"assets: [{symbol: A, jumps: 1}]":                                    "A: jumps: need a size",
		two + "correlations: [[1, 0.5]]":                                     "a row and a column",
		two + "correlations: [[1, 0.5], [0.4, 1]]":                           "symmetric",
		two + "correlations: [[1, 2], [2, 1]]":                               "positive definite",
		"assets: [{symbol: A}, {symbol: B}, {symbol: C}], correlation: -0.6": "positive definite",
	} {
		_, err := stagetest.Try(t, stagetest.Call{Stage: "simulate.prices", With: "{" + with + "}"})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", with, err, want)
		}
	}
}

func TestEachSymbolHasItsSparsity(t *testing.T) {
	path := simulate(t, "days: 1, assets: {symbol: B}")
	call := stagetest.Call{Stage: "simulate.trades", With: "{sparsities: {A: 2, B: 60}}", In: path.Out, Ports: map[string]*table.Table{"sessions": path.Outputs["sessions"]}}
	testkit.Near(t, "trades", float64(stagetest.Run(t, call).Out.Len()), secondsPerDay/60.5, 60)
	call.With = "{sparsities: {A: 2}}"
	if _, err := stagetest.Try(t, call); err == nil || !strings.Contains(err.Error(), "no value for B") {
		t.Errorf("a symbol without a sparsity gives %v", err)
	}
}

func TestCommonJumpsMoveAllAssetsAtOnce(t *testing.T) {
	const days = 400
	result := simulate(t, "days: 400, step: 5m, volatility: 0, drift: 0, common_jumps: 2, common_jump_sd: 0.01, assets: [{symbol: A}, {symbol: B}]")
	prices := result.Out.Find("log_price").Floats()
	first, second := prices[:len(prices)/2], prices[len(prices)/2:]
	testkit.AllNear(t, "the second path", second, first, 0)
	sizes := result.Outputs["jumps"].Find("size").Floats()
	sizes = sizes[:len(sizes)/2]
	testkit.Near(t, "jumps a day", float64(len(sizes))/days, 2, 0.25)
	testkit.Near(t, "their standard deviation", stat.StdDev(sizes, nil), 0.01, 0.001)
	testkit.Near(t, "the whole move", first[len(first)-1]-first[0], stat.Mean(sizes, nil)*float64(len(sizes)), 1e-10)
}
