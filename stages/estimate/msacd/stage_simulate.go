package msacd

import (
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/errdist"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Draws durations from a Markov-switching ACD model. The equations and names are those of estimate.msacd.
type simulateParams struct {
	// N is the number of durations.
	N int `yaml:"n" min:"1" max:"100000000"`
	// Variant is sur or ur. For r, give every regime the same mean and the same next probabilities.
	Variant string `yaml:"variant" enum:"sur,ur"`
	// Mean is log or linear.
	Mean string `yaml:"mean" enum:"log,linear"`
	// Dist is the distribution of the errors.
	Dist string `yaml:"dist" enum:"exponential,weibull,burr,gengamma"`
	// Regimes lists the parameters of one to six regimes.
	Regimes []regimeParams `yaml:"regimes" required:"true"`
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

func init() {
	stage.Register(stage.Def[simulateParams]{
		Info: stage.Info{
			Name: "simulate.msacd", Summary: "Draw durations from a Markov-switching ACD model.", Random: true, Simulates: true,
			Outputs: []stage.Port{{Name: "durations", Doc: "duration, and its regime, counted from 1."}},
		},
		Defaults: simulateParams{N: 1000, Variant: "sur", Mean: "log", Dist: "burr", Burn: 1000},
		Check: func(p simulateParams) error {
			m, regimes := p.model()
			if err := m.checkRegimes(regimes); err != nil {
				return stage.BadParam("regimes", "%v", err)
			}
			return nil
		},
		Run: runSimulate,
	})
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

func runSimulate(t *stage.Task, p simulateParams) error {
	m, regimes := p.model()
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
