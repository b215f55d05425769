package msaci

import (
	"errors"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Params of simulate.msaci, which draws durations from the Markov-switching autoregressive conditional
// intensity model, or with one regime from the plain one. With the input estimates, regimes, dist, p and q
// are read from the estimates' names.
type simulateParams struct {
	// N is the number of durations. With regressors as an input, there is one for each of its rows instead.
	N int `yaml:"n" min:"1" max:"100000000"`
	// Regimes is the number of regimes.
	Regimes  int `yaml:"regimes" min:"1" max:"6"`
	dynamics `yaml:",inline"`
	// TransitionCovariates are columns of the input on which the move to the next row's regime depends.
	TransitionCovariates []string `yaml:"transition_covariates"`
	// Parameters gives the true values, under the names that estimate.msaci and estimate.aci print, unless the
	// input estimates does. Every w is needed. The others default to a = 1, even odds, and zero.
	Parameters map[string]float64 `yaml:"parameters"`
}

var defaultSimulation = simulateParams{N: 1000, Regimes: 2, dynamics: defaultDynamics}

func init() {
	stage.Register(stage.Def[simulateParams]{
		Info: stage.Info{
			Name:    "simulate.msaci",
			Summary: "Simulate durations from the ACI or Markov-switching ACI model.",
			Inputs: []stage.Port{
				{Name: "covariates", Doc: "Another name for the input regressors. A table of name and value here is taken as the estimates.", Optional: true, Binding: true},
				fit.GivenPort,
				{Name: "regressors", Doc: "A row for each duration.", Optional: true, Binding: true},
			},
			Outputs: []stage.Port{
				{Name: "durations", Doc: "Any regressors' table, with duration and true_regime."},
				{Name: "truth", Doc: "name and truth of each parameter, to join with estimates."},
			},
			Series: true, Random: true,
			Simulates: true,
		},
		Defaults: defaultSimulation,
		Check:    simulateParams.check,
		Run:      runSimulate,
	})
}

func (p simulateParams) check() error {
	if len(p.Parameters) == 0 {
		return nil // the estimates will say what the model is
	}
	_, _, err := p.truth(nil)
	return err
}

// truth returns the model and its values, in the order of its Layout.
func (p simulateParams) truth(estimates *table.Table) (form, []float64, error) {
	switch {
	case estimates != nil && len(p.Parameters) > 0:
		return form{}, nil, stage.BadParam("parameters", "the values come from the input estimates, so leave it out")
	case estimates != nil:
		return p.given(estimates)
	case len(p.Parameters) == 0:
		return form{}, nil, stage.BadParam("parameters", "give the true values here, or on the input estimates")
	}
	f, err := p.form(Model{Regimes: p.Regimes}, p.TransitionCovariates, Weibull)
	if err != nil {
		return form{}, nil, err
	}
	all, err := f.read(p.Parameters, 0)
	if err != nil {
		return form{}, nil, stage.BadParam("parameters", "%v", err)
	}
	var values []float64
	for _, j := range f.shown() {
		values = append(values, all[j])
	}
	return f, values, nil
}

// given reads a table of estimates. What the spec leaves at its default follows from their names.
func (p simulateParams) given(estimates *table.Table) (form, []float64, error) {
	names, _ := estimates.Strings("name") // ReadEstimates reports a missing column
	if p.Regimes == defaultSimulation.Regimes {
		p.Regimes = max(1, fit.Count(estimates, "w%d"))
	}
	digit := regimeDigit(p.Regimes, 0)
	lags := func(symbol string) int {
		count := 0
		for count < maxLags && slices.Contains(names, symbol+digit+lagSuffixes(maxLags)[count]) {
			count++
		}
		return count
	}
	if p.P == defaultDynamics.P {
		p.P = lags("beta")
	}
	if p.Q == defaultDynamics.Q {
		p.Q = max(1, lags("alpha"))
	}
	baseline := Exponential
	if slices.Contains(names, "kappa") {
		baseline = Burr
	} else if slices.Contains(names, "a"+digit) {
		baseline = Weibull
	}
	f, err := p.form(Model{Regimes: p.Regimes}, p.TransitionCovariates, baseline)
	if err != nil {
		return form{}, nil, err
	}
	values, err := fit.ReadEstimates(estimates, f.Layout())
	return f, values, err
}

// inputs returns the estimates and the regressors. Either may be nil.
func (p simulateParams) inputs(t *stage.Task) (estimates, regressors *table.Table, err error) {
	estimates, regressors = t.Input("estimates"), t.Input("regressors")
	first := t.Input("covariates")
	switch {
	case first == nil:
		return estimates, regressors, nil
	case estimates == nil && len(p.Parameters) == 0 && first.Has("name", "value"):
		return first, regressors, nil
	case regressors == nil:
		return estimates, first, nil
	}
	return nil, nil, errors.New("the input covariates is another name for regressors; give only regressors")
}

func runSimulate(t *stage.Task, p simulateParams) error {
	estimates, in, err := p.inputs(t)
	if err != nil {
		return err
	}
	f, values, err := p.truth(estimates)
	if err != nil {
		return err
	}
	switch {
	case in != nil && in.Len() == 0:
		return errors.New("the input regressors has no rows for this series")
	case in != nil:
		p.N = in.Len()
	case len(f.regressors)+len(f.transition) > 0 || f.restart != "":
		return errors.New("regressors and restart name columns of an input, but the node has none")
	default:
		in = table.Of()
	}
	const columns = 3 // the durations, and the regimes before and after they become a column
	if err := t.CheckSize(float64(p.N), columns); err != nil {
		return err
	}
	d, err := f.readData(in, make([]float64, p.N))
	if err != nil {
		return err
	}
	process, err := newProcess(f.Model, d, f.named(values))
	if err != nil {
		return err
	}
	regimes, err := process.simulate(t.Context(), rng.New(t.Seed()))
	if err != nil {
		return err
	}
	drawn := []*table.Column{table.FloatColumn("duration", d.Durations), intColumn("true_regime", regimes)}
	t.Emit("durations", table.Of(slices.Concat(in.Without("duration", "true_regime").Columns(), drawn)...))
	t.Emit("truth", table.Of(table.StringColumn("name", f.Layout().Names()), table.FloatColumn("truth", values)))
	return nil
}
