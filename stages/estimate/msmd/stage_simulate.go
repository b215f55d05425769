package msmd

import (
	"errors"
	"fmt"
	"math"

	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Draws durations from the model of estimate.msmd, with the components starting from their
// stationary distribution. The defaults are the paper's estimates for Citigroup.
// With the input estimates, give kbar as the fit had it, and no values.
type simulateParams struct {
	// N is the number of durations.
	N int `yaml:"n" min:"1" max:"100000000"`
	// Kbar is the number of components.
	Kbar int `yaml:"kbar" min:"1" max:"13"`
	// M0 is a component's high value; its low value is 2 - m0.
	M0 float64 `yaml:"m0" min:"1" below:"2"`
	// Lambda is the mean intensity.
	Lambda float64 `yaml:"lambda" above:"0"`
	// Gamma is the renewal probability of the fastest component.
	Gamma float64 `yaml:"gamma" above:"0" below:"1"`
	// B is the ratio of neighbouring components' renewal rates.
	B float64 `yaml:"b" min:"1"`
	// Components asks for the output of that name, which has kbar rows for each duration.
	Components bool `yaml:"components"`
}

const maxSimulated = 100_000_000

var defaultSimulation = simulateParams{N: 1000, Kbar: 7, M0: 1.23, Lambda: 1.17, Gamma: 0.18, B: 4.52}

func init() {
	stage.Register(stage.Def[simulateParams]{
		Info: stage.Info{
			Name: "simulate.msmd", Summary: "Draw durations from a Markov-switching multifractal model.",
			Random: true, Simulates: true, By: []string{"symbol"},
			Inputs: []stage.Port{
				{Name: "parameters", Optional: true, Binding: true, Doc: "One row. Its columns n, kbar, m0, lambda, gamma and b replace the parameters of those names."},
				fit.GivenPort,
			},
			Outputs: []stage.Port{
				{Name: "durations", Doc: "index (from 1), duration, intensity."},
				renewalsPort,
				{Name: "components", Doc: "index, component, value."},
			},
		},
		Defaults: defaultSimulation,
		Run:      runSimulate,
	})
}

// override takes the parameters that a row of a table gives.
func (p *simulateParams) override(row *table.Table) error {
	if row.Len() != 1 {
		return fmt.Errorf("the input has %d rows of parameters, but must have one; group them with by, or give a fit's estimates as in: {estimates: NODE}", row.Len())
	}
	n, kbar, found := float64(p.N), float64(p.Kbar), false
	for _, field := range []struct {
		name  string
		value *float64
	}{{"n", &n}, {"kbar", &kbar}, {"m0", &p.M0}, {"lambda", &p.Lambda}, {"gamma", &p.Gamma}, {"b", &p.B}} {
		if !row.Has(field.name) {
			continue
		}
		values, err := row.Floats(field.name)
		if err != nil {
			return err
		}
		*field.value, found = values[0], true
	}
	switch {
	case !found:
		return fmt.Errorf("the input has none of the columns n, kbar, m0, lambda, gamma and b, only %q", row.Names())
	case n != math.Trunc(n) || n < 1 || n > maxSimulated:
		return fmt.Errorf("n is %g, but must be a whole number from 1 to %d", n, maxSimulated)
	case kbar != math.Trunc(kbar) || kbar < 1 || kbar > MaxKbar:
		return fmt.Errorf("kbar is %g, but must be a whole number from 1 to %d", kbar, MaxKbar)
	}
	p.N, p.Kbar = int(n), int(kbar)
	return nil
}

// model returns the model that the estimates give, or else the parameters.
func (p simulateParams) model(estimates *table.Table) (Model, error) {
	m := Model{Kbar: p.Kbar, M0: p.M0, Lambda: p.Lambda, Gamma: p.Gamma, B: p.B}
	if estimates == nil {
		return m, nil
	}
	if defaults, _ := defaultSimulation.model(nil); m.values() != defaults.values() {
		return m, errors.New("the values come from the input estimates, so leave m0, lambda, gamma and b out")
	}
	given := stageModel{kbar: p.Kbar}
	values, err := fit.ReadEstimates(estimates, given.Layout())
	if err != nil {
		return m, err
	}
	return given.at(values), nil
}

func runSimulate(t *stage.Task, p simulateParams) error {
	if row := t.Input("parameters"); row != nil {
		if err := p.override(row); err != nil {
			return err
		}
	}
	m, err := p.model(t.Input("estimates"))
	if err != nil {
		return err
	}
	columns := 4
	if p.Components {
		columns += 3 * p.Kbar
	}
	if err := t.CheckSize(float64(p.N), float64(columns)); err != nil {
		return err
	}
	path, err := m.Simulate(p.N, t.Seed())
	if err != nil {
		return err
	}
	t.Emit("durations", table.Of(counter("index", p.N), table.FloatColumn("duration", path.Durations), table.FloatColumn("intensity", path.Intensities)))
	t.Emit("renewals", renewals(m))
	if !p.Components {
		t.Omit("components", "needs components: true")
		return nil
	}
	levels := [2]float64{2 - m.M0, m.M0}
	for j := range m.Kbar {
		values := make([]float64, p.N)
		for i, state := range path.States {
			values[i] = levels[state>>j&1]
		}
		t.Emit("components", component(j, table.FloatColumn("value", values)))
	}
	return nil
}
