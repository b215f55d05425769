package acd

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/errdist"
	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Draws durations from an ACD model. The equations and names are those of estimate.acd.
// With the input estimates, give mean, thresholds, dist and regressors as the fit had them, and no values.
// The means exacd, amacd, bacd and tacd take their parameters from that input or from values.
type simulateParams struct {
	// N is the number of durations. With the input regressors, there is one for each of its rows instead.
	N int `yaml:"n" min:"1" max:"100000000"`
	// Mean is the mean equation.
	Mean string `yaml:"mean" enum:"linear,log1,log2,boxcox,power,exacd,amacd,bacd,tacd"`
	// Thresholds divide the regimes of tacd.
	Thresholds []float64 `yaml:"thresholds" above:"0"`
	// Values gives every parameter by its name in a fit, such as {omega: 0.1, alpha1: 0.1, beta1: 0.7, nu1: 0.1}.
	Values map[string]float64 `yaml:"values"`
	// Dist is the distribution of the errors.
	Dist string `yaml:"dist" enum:"exponential,weibull,burr,gengamma"`
	// Regressors are columns of the input of that name. Their coefficients come from values or the input estimates.
	Regressors []string `yaml:"regressors"`
	// Omega is the intercept.
	Omega float64 `yaml:"omega"`
	// Alpha lists the weights of the lagged shocks.
	Alpha []float64 `yaml:"alpha"`
	// Beta lists the weights of the lagged states.
	Beta []float64 `yaml:"beta"`
	// Delta is the exponent of boxcox.
	Delta float64 `yaml:"delta" above:"0"`
	// Lambda is the exponent of power.
	Lambda float64 `yaml:"lambda" above:"0"`
	// Gamma is the power of weibull and gengamma.
	Gamma float64 `yaml:"gamma" above:"0"`
	// Kappa is the power of burr, and the gamma shape of gengamma.
	Kappa float64 `yaml:"kappa" above:"0"`
	// Sigma2 is the heterogeneity of burr, below kappa.
	Sigma2 float64 `yaml:"sigma2" above:"0"`
	// Burn is the number of durations drawn and dropped first.
	Burn int `yaml:"burn" min:"0" max:"100000000"`
}

var defaultSimulation = simulateParams{
	N: 1000, Mean: "linear", Dist: "exponential", Omega: 0.1, Alpha: []float64{0.1}, Beta: []float64{0.8},
	Delta: 1, Lambda: 1, Gamma: 1, Kappa: 1, Sigma2: 0.2, Burn: 1000,
}

func init() {
	stage.Register(stage.Def[simulateParams]{
		Info: stage.Info{
			Name: "simulate.acd", Summary: "Draw durations from an ACD(p, q) model.",
			Random: true, Simulates: true, By: []string{"symbol"},
			Inputs:  []stage.Port{fit.GivenPort, {Name: "regressors", Optional: true, Binding: true, Doc: "A row for each duration."}},
			Outputs: []stage.Port{{Name: "durations", Doc: "duration, its conditional mean psi, and any regressors."}},
		},
		Defaults: defaultSimulation,
		Check:    checkSimulate,
		Run:      runSimulate,
	})
}

func (p simulateParams) model() (Model, []float64) {
	m := Model{Mean: Mean(p.Mean), Dist: p.Dist, P: len(p.Alpha), Q: len(p.Beta), Thresholds: p.Thresholds}
	values := m.arrange(map[string]float64{
		"omega": p.Omega, "delta": p.Delta, "lambda": p.Lambda, "gamma": p.Gamma, "kappa": p.Kappa, "sigma2": p.Sigma2,
	})
	copy(values[1:], slices.Concat(p.Alpha, p.Beta))
	return m, values
}

func checkSimulate(p simulateParams) error {
	m, values := p.model()
	if err := m.checkThresholds(); err != nil {
		return stage.BadParam("thresholds", "%v", err)
	}
	if err := m.check(0); err != nil {
		return stage.BadParam("alpha", "%v", err)
	}
	if _, ok := errdist.New(m.family(), m.split(values).shapes); !ok {
		return stage.BadParam("sigma2", "%v", errdist.ErrShapes)
	}
	if len(p.Values) == 0 {
		return nil
	}
	if _, _, err := p.given(p.valuesTable()); err != nil {
		return stage.BadParam("values", "%v", err)
	}
	return nil
}

// valuesTable returns the parameter values as a table of estimates.
func (p simulateParams) valuesTable() *table.Table {
	names := slices.Sorted(maps.Keys(p.Values))
	values := make([]float64, len(names))
	for i, name := range names {
		values[i] = p.Values[name]
	}
	return table.Of(table.StringColumn("name", names), table.FloatColumn("value", values))
}

// givesValues reports whether the spec sets any parameter of the model itself.
func (p simulateParams) givesValues() bool {
	if Mean(p.Mean).extended() { // it reads none of these keys, so delta counts too
		p.Mean = string(BoxCox)
		p.Thresholds = nil
	}
	plain := defaultSimulation
	plain.Mean = p.Mean
	plain.Dist = p.Dist
	m, values := p.model()
	_, defaults := plain.model()
	return m.P != 1 || !slices.Equal(values, defaults)
}

// given returns the model that a table of estimates describes. Its order is read from the names.
func (p simulateParams) given(estimates *table.Table) (Model, []float64, error) {
	if p.givesValues() {
		return Model{}, nil, errors.New("the values come from values or the input estimates, so leave omega, alpha, beta and the shapes out")
	}
	m := Model{Mean: Mean(p.Mean), Dist: p.Dist, Thresholds: p.Thresholds}
	regime := ""
	if m.Mean == TACD {
		regime = "_1"
	}
	m.P = max(fit.Count(estimates, "alpha%d"+regime), 1)
	m.Q = fit.Count(estimates, "beta%d"+regime)
	for _, name := range p.Regressors {
		m.Regressors = append(m.Regressors, Regressor{Name: name})
	}
	values, err := fit.ReadEstimates(estimates, stageModel{Model: m}.Layout())
	return m, values, err
}

func runSimulate(t *stage.Task, p simulateParams) (err error) {
	estimates, regressors := t.Input("estimates"), t.Input("regressors")
	switch {
	case len(p.Values) > 0 && estimates != nil:
		return errors.New("give values or the input estimates, not both")
	case len(p.Values) > 0:
		estimates = p.valuesTable()
	case estimates == nil && Mean(p.Mean).extended():
		return fmt.Errorf("the mean %s takes its parameters from values, or from the input estimates", p.Mean)
	}
	if (len(p.Regressors) > 0) != (regressors != nil) || regressors != nil && estimates == nil {
		return errors.New("regressors need the parameter regressors, and the inputs regressors and estimates")
	}
	if regressors != nil && regressors.Len() == 0 {
		return errors.New("the input regressors has no rows for this series")
	}
	m, values := p.model()
	if estimates != nil {
		m, values, err = p.given(estimates)
		if err != nil {
			return err
		}
	}
	if regressors != nil {
		p.N = regressors.Len()
		m, err = stageModel{Model: m}.on(regressors)
		if err != nil {
			return err
		}
	}
	if err := t.CheckSize(float64(p.N), 2); err != nil {
		return err
	}
	x, psi, err := m.Simulate(t.Context(), values, p.N, p.Burn, t.Seed())
	if err != nil {
		return err
	}
	out := table.Of(table.FloatColumn("duration", x), table.FloatColumn("psi", psi))
	for _, z := range m.Regressors {
		if out.Has(z.Name) {
			return fmt.Errorf("the regressor %s has the name of an output column; rename it", z.Name)
		}
		out = out.With(table.FloatColumn(z.Name, z.Values))
	}
	t.Emit("durations", out)
	return nil
}
