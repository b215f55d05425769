package garch

import (
	"errors"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Draws normal returns from a model of estimate.garch. With the input estimates, their
// names say which model it is, and no value may be given here. HEAVY needs that input.
type simulateParams struct {
	// N is the number of returns.
	N            int `yaml:"n" min:"1" max:"100000000"`
	statedValues `yaml:",inline"`
	// MeasureShape is the shape of the gamma law of HEAVY's measure about its expectation.
	MeasureShape float64 `yaml:"measure_shape" above:"0" max:"1e6"`
	// Burn is the number of returns drawn and dropped first.
	Burn int `yaml:"burn" min:"0" max:"100000000"`
}

type statedValues struct {
	// Omega is the intercept.
	Omega float64 `yaml:"omega" above:"0"`
	// Alpha is the weight of the last squared return.
	Alpha float64 `yaml:"alpha" min:"0"`
	// Gamma is added to alpha after a fall.
	Gamma float64 `yaml:"gamma"`
	// Beta is the weight of the last variance.
	Beta float64 `yaml:"beta" min:"0"`
	// Mu is the mean return.
	Mu float64 `yaml:"mu"`
}

var defaultValues = statedValues{Omega: 0.05, Alpha: 0.1, Beta: 0.85}

func init() {
	stage.Register(stage.Def[simulateParams]{
		Info: stage.Info{
			Name: "simulate.garch", Summary: "Draw returns from a GARCH(1,1), GJR or HEAVY model.",
			Random: true, Simulates: true, By: []string{"symbol"},
			Inputs:  []stage.Port{fit.GivenPort},
			Outputs: []stage.Port{{Name: "returns", Doc: "return and its true_variance; for HEAVY, measure."}},
		},
		Defaults: simulateParams{N: 1000, statedValues: defaultValues, MeasureShape: 4, Burn: 1000},
		Check: func(p simulateParams) error {
			if p.Alpha+p.Gamma < 0 {
				return stage.BadParam("gamma", "alpha + gamma must not be negative")
			}
			return nil
		},
		Run: runSimulate,
	})
}

func (p simulateParams) process(estimates *table.Table) (process, error) {
	if estimates == nil {
		return newProcess(asymmetric, []float64{p.Omega, p.Alpha, p.Gamma, p.Beta, p.Mu}), nil
	}
	if p.statedValues != defaultValues {
		return process{}, errors.New("the values come from the input estimates, so leave omega, alpha, gamma, beta and mu out")
	}
	names, _ := estimates.Strings("name") // ReadEstimates reports a missing column
	m := stageModel{kind: symmetric, hasMean: slices.Contains(names, "mu")}
	if slices.Contains(names, "gamma") {
		m.kind = asymmetric
	} else if slices.Contains(names, "alpha_measure") {
		m.kind = heavy
	}
	values, err := fit.ReadEstimates(estimates, m.Layout())
	if err != nil {
		return process{}, err
	}
	given := newProcess(m.kind, values)
	return given, given.check()
}

func runSimulate(t *stage.Task, p simulateParams) error {
	model, err := p.process(t.Input("estimates"))
	if err != nil {
		return err
	}
	if err := t.CheckSize(float64(p.N), 3); err != nil {
		return err
	}
	drawn, err := model.simulate(t.Context(), rng.New(t.Seed()), p.N, p.Burn, p.MeasureShape)
	if err != nil {
		return err
	}
	out := table.Of(table.FloatColumn("return", drawn.returns), table.FloatColumn("true_variance", drawn.variances))
	if model.kind == heavy {
		out = out.With(table.FloatColumn("measure", drawn.measures))
	}
	t.Emit("returns", out)
	return nil
}
