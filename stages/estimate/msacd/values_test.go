package msacd

import (
	"fmt"
	"slices"
	"testing"

	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func TestTermsSplitTheNames(t *testing.T) {
	terms := Model{Regimes: 3, Variant: SUR, Dist: "weibull", P: 2, Q: 1}.terms()
	for _, want := range []term{
		{name: "alpha2_3", parameter: "alpha", lag: 2, regime: 3},
		{name: "gamma_1", parameter: "gamma", regime: 1},
		{name: "p_23", parameter: "p", from: 3, to: 2},
	} {
		if !slices.Contains(terms, want) {
			t.Errorf("%+v is not among %+v", want, terms)
		}
	}
}

func TestEveryVariantRunsAndSimulatesAtItsEstimates(t *testing.T) {
	data := stagetest.Run(t, stagetest.Call{Stage: "simulate.msacd", With: twoRegimes}).Out.Slice(0, 400)
	for _, c := range [][2]string{
		{"variant: r", "regimes: 3"}, {"variant: ur", "regimes: 3, q: 0"}, {"mean: linear", "p: 2"}, {"variant: sur", "regimes: 1"},
	} {
		call := stagetest.Call{Stage: "estimate.msacd", With: fmt.Sprintf("{dist: weibull, starts: 1, %s, %s}", c[0], c[1]), In: data}
		want := stagetest.Run(t, call)
		call.Ports = map[string]*table.Table{"estimates": want.Out}
		logLik := func(r stagetest.Result) float64 { return r.Outputs["summary"].Find("loglik").Floats()[0] }
		testkit.Near(t, call.With+": loglik", logLik(stagetest.Run(t, call)), logLik(want), 1e-8)
		drawn := stagetest.Run(t, stagetest.Call{Stage: "simulate.msacd", With: "{dist: weibull, " + c[0] + "}", Ports: call.Ports}).Out
		if got := slices.Max(drawn.Find("regime").Ints()); int(got) != want.Outputs["regimes"].Len() {
			t.Errorf("%s: the simulation has %d regimes", call.With, got)
		}
	}
}

func TestShapesAtTheEdge(t *testing.T) {
	heavy := "{n: 2000, regimes: [{omega: 0.1, alpha: 0.1, beta: 0.7, kappa: 1.5, sigma2: 1.499, next: [1]}]}"
	data := stagetest.Run(t, stagetest.Call{Stage: "simulate.msacd", With: heavy}).Out
	burr := stagetest.Run(t, stagetest.Call{Stage: "estimate.msacd", With: "{regimes: 1}", In: data})
	if !slices.Contains(burr.Warnings, fit.NoticeHeavyTail) {
		t.Errorf("Burr errors have the notices %q", burr.Warnings)
	}

	// With such a tail the generalized gamma tends to the log-normal, and kappa to its bound.
	got := stagetest.Run(t, stagetest.Call{Stage: "estimate.msacd", With: "{regimes: 1, dist: gengamma}", In: data})
	const kappa = 3
	if got.Out.Find("note").Text(kappa) != "on a bound" || !got.Out.Find("se").Missing(kappa) || got.Out.Find("converged").Ints()[0] != 0 {
		t.Errorf("notes %q, notices %q", got.Out.Find("note").Strings(), got.Warnings)
	}
}
