package msaci

import (
	"errors"

	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Params of simulate.msaci, which draws durations from the Markov-switching autoregressive conditional
// intensity model, or with one regime from the plain one.
type simulateParams struct {
	// N is the number of durations. With an input, there is one for each of its rows instead.
	N int `yaml:"n" min:"1" max:"100000000"`
	// Regimes is the number of regimes.
	Regimes int `yaml:"regimes" min:"1" max:"6"`
	// Baseline is the baseline intensity. burr needs one regime.
	Baseline string `yaml:"baseline" enum:"exponential,weibull,burr"`
	dynamics `yaml:",inline"`
	// TransitionCovariates are columns of the input on which the move to the next row's regime depends.
	TransitionCovariates []string `yaml:"transition_covariates"`
	// Parameters gives the true values, under the names that estimate.msaci and estimate.aci print.
	// Every w is needed. The others default to a = 1, even odds, and zero.
	Parameters map[string]float64 `yaml:"parameters" required:"true"`
}

func init() {
	stage.Register(stage.Def[simulateParams]{
		Info: stage.Info{
			Name: "simulate.msaci", Summary: "Simulate durations from the ACI or Markov-switching ACI model.",
			Inputs: []stage.Port{{Name: "covariates", Doc: "A row for each duration.", Optional: true}},
			Outputs: []stage.Port{
				{Name: "durations", Doc: "Any input, with duration and true_regime."},
				{Name: "truth", Doc: "name and truth of each parameter, to join with estimates."},
			},
			Random: true, Simulates: true,
		},
		Defaults: simulateParams{N: 1000, Regimes: 2, Baseline: string(Weibull), dynamics: defaultDynamics},
		Check: func(p simulateParams) error {
			_, err := p.truth()
			return err
		},
		Run: runSimulate,
	})
}

func (p simulateParams) model() Model {
	return Model{Regimes: p.Regimes, P: p.P, Q: p.Q, Baseline: Baseline(p.Baseline)}
}

func (p simulateParams) truth() (*table.Table, error) {
	y, err := p.layout(p.model(), p.TransitionCovariates)
	if err != nil {
		return nil, err
	}
	values, err := y.read(p.Parameters, 0)
	if err != nil {
		return nil, stage.BadParam("parameters", "%v", err)
	}
	var names []string
	var truth []float64
	for _, j := range y.shown() {
		names, truth = append(names, y.terms[j].Name), append(truth, values[j])
	}
	return table.Of(table.StringColumn("name", names), table.FloatColumn("truth", truth)), nil
}

func runSimulate(t *stage.Task, p simulateParams) error {
	truth, err := p.truth()
	if err != nil {
		return err
	}
	var d Data
	var columns []*table.Column
	in := t.Input("covariates")
	switch {
	case in != nil:
		if d, err = p.data(in, p.TransitionCovariates); err != nil {
			return err
		}
		p.N, columns = in.Len(), in.Without("duration", "true_regime").Columns()
	case len(p.Covariates)+len(p.TransitionCovariates) > 0 || p.Restart != "":
		return errors.New("covariates and restart name columns of an input, but the node has none")
	}
	d.Durations = make([]float64, p.N)
	regimes, err := Simulate(p.model(), d, p.Parameters, t.Seed())
	if err != nil {
		return err
	}
	t.Emit("durations", table.Of(append(columns, table.FloatColumn("duration", d.Durations), intColumn("true_regime", regimes))...))
	t.Emit("truth", truth)
	return nil
}
