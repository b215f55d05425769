package msacd

import (
	"errors"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/errdist"
	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Draws durations from a Markov-switching ACD model. The equations and names are those of estimate.msacd.
// With the input estimates, give variant, mean and dist as the fit had them, and no regimes.
type simulateParams struct {
	// N is the number of durations.
	N int `yaml:"n" min:"1" max:"100000000"`
	// Variant is as in estimate.msacd. r needs the input estimates: in regimes, give every regime
	// the same mean and the same next probabilities instead.
	Variant string `yaml:"variant" enum:"r,sur,ur"`
	// Mean is log or linear.
	Mean string `yaml:"mean" enum:"log,linear"`
	// Dist is the distribution of the errors.
	Dist string `yaml:"dist" enum:"exponential,weibull,burr,gengamma"`
	// Regimes lists the parameters of one to six regimes. It is needed unless there is the input estimates.
	Regimes []regimeParams `yaml:"regimes"`
	// Burn is the number of durations drawn and dropped first.
	Burn int `yaml:"burn" min:"0" max:"100000000"`
}

type regimeParams struct {
	// Omega is the intercept.
	Omega float64 `yaml:"omega"`
	// Alpha lists the weights of the lagged durations.
	Alpha []float64 `yaml:"alpha" required:"true"`
	// Beta lists the weights of the lagged means.
	Beta []float64 `yaml:"beta"`
	// Gamma is the power of weibull and gengamma.
	Gamma float64 `yaml:"gamma"`
	// Kappa is the power of burr, and the gamma shape of gengamma.
	Kappa float64 `yaml:"kappa"`
	// Sigma2 is the heterogeneity of burr, below kappa.
	Sigma2 float64 `yaml:"sigma2"`
	// Next lists the probability of each regime after this one.
	Next []float64 `yaml:"next" required:"true" min:"0" max:"1"`
}

var simulateOutputs = []stage.Port{{Name: "durations", Doc: "duration, and its regime, counted from 1."}}

func init() {
	stage.Register(stage.Def[simulateParams]{
		Info: stage.Info{
			Name: "simulate.msacd", Summary: "Draw durations from a Markov-switching ACD model.",
			Random: true, Simulates: true, By: []string{"symbol"},
			Inputs:  []stage.Port{fit.GivenPort},
			Outputs: simulateOutputs,
		},
		Defaults: simulateParams{N: 1000, Variant: "sur", Mean: "log", Dist: "burr", Burn: 1000},
		Check:    checkSimulate,
		Ports:    simulatePorts,
		Run:      runSimulate,
	})
}

// simulatePorts requires the estimates of a node that lists no regimes.
func simulatePorts(p simulateParams) (inputs, outputs []stage.Port) {
	estimates := fit.GivenPort
	estimates.Optional = len(p.Regimes) > 0
	return []stage.Port{estimates}, simulateOutputs
}

func checkSimulate(p simulateParams) error {
	if len(p.Regimes) == 0 {
		return nil
	}
	m, regimes := p.model()
	if m.Variant == R {
		return stage.BadParam("variant", "r needs the input estimates; or use sur, with the same mean and next in every regime")
	}
	if err := m.checkRegimes(regimes); err != nil {
		return stage.BadParam("regimes", "%v", err)
	}
	return nil
}

func (p simulateParams) model() (Model, []Regime) {
	m := Model{Regimes: len(p.Regimes), Variant: Variant(p.Variant), Linear: p.Mean == "linear", Dist: p.Dist}
	for _, r := range p.Regimes {
		m.P, m.Q = max(m.P, len(r.Alpha)), max(m.Q, len(r.Beta))
	}
	regimes := m.newRegimes()
	for j, r := range p.Regimes {
		regimes[j].Omega, regimes[j].Next = r.Omega, slices.Clone(r.Next)
		copy(regimes[j].Alpha, r.Alpha)
		copy(regimes[j].Beta, r.Beta)
		shapes := map[string]float64{"gamma": r.Gamma, "kappa": r.Kappa, "sigma2": r.Sigma2}
		for k, shape := range errdist.Family(p.Dist).Shapes() {
			regimes[j].Shapes[k] = shapes[shape.Name]
		}
	}
	return m, regimes
}

// given returns the model that a table of estimates describes. Its regimes and order are read from the names.
func (p simulateParams) given(estimates *table.Table) (Model, []Regime, error) {
	m, _ := p.model()
	m.Regimes = max(fit.Count(estimates, "p_%d1"), fit.Count(estimates, "pi_%d")) + 1
	m.P = max(fit.Count(estimates, "alpha%d"), fit.Count(estimates, "alpha%d_1"), 1)
	m.Q = max(fit.Count(estimates, "beta%d"), fit.Count(estimates, "beta%d_1"))
	if err := m.check(); err != nil {
		return m, nil, err
	}
	values, err := fit.ReadEstimates(estimates, stageModel{Model: m}.Layout())
	if err != nil {
		return m, nil, err
	}
	regimes, err := m.unflatten(values)
	return m, regimes, err
}

func runSimulate(t *stage.Task, p simulateParams) (err error) {
	estimates := t.Input("estimates")
	if (estimates == nil) == (len(p.Regimes) == 0) {
		return errors.New("give either the parameter regimes or the input estimates")
	}
	m, regimes := p.model()
	if estimates != nil {
		m, regimes, err = p.given(estimates)
		if err != nil {
			return err
		}
	}
	if err := t.CheckSize(float64(p.N), 3); err != nil {
		return err
	}
	x, path, err := m.Simulate(t.Context(), regimes, p.N, p.Burn, t.Seed())
	if err != nil {
		return err
	}
	numbers := make([]int64, len(path))
	for i, j := range path {
		numbers[i] = int64(j + 1)
	}
	t.Emit("durations", table.Of(table.FloatColumn("duration", x), table.IntColumn("regime", numbers)))
	return nil
}
