package acd

import (
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/errdist"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Draws durations from an ACD model. The equations and names are those of estimate.acd.
type simulateParams struct {
	// N is the number of durations.
	N int `yaml:"n" min:"1" max:"100000000"`
	// Mean is the mean equation.
	Mean string `yaml:"mean" enum:"linear,log1,log2,boxcox,power"`
	// Dist is the distribution of the errors.
	Dist string `yaml:"dist" enum:"exponential,weibull,burr,gengamma"`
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

func init() {
	stage.Register(stage.Def[simulateParams]{
		Info: stage.Info{
			Name: "simulate.acd", Summary: "Draw durations from an ACD(p, q) model.", Random: true, Simulates: true,
			Outputs: []stage.Port{{Name: "durations", Doc: "duration, and its conditional mean psi."}},
		},
		Defaults: simulateParams{
			N: 1000, Mean: "linear", Dist: "exponential", Omega: 0.1, Alpha: []float64{0.1}, Beta: []float64{0.8},
			Delta: 1, Lambda: 1, Gamma: 1, Kappa: 1, Sigma2: 0.2, Burn: 1000,
		},
		Check: checkSimulate,
		Run:   runSimulate,
	})
}

func (p simulateParams) model() (Model, []float64) {
	m := Model{Mean: Mean(p.Mean), Dist: p.Dist, P: len(p.Alpha), Q: len(p.Beta)}
	values := m.arrange(map[string]float64{
		"omega": p.Omega, "delta": p.Delta, "lambda": p.Lambda, "gamma": p.Gamma, "kappa": p.Kappa, "sigma2": p.Sigma2,
	})
	copy(values[1:], slices.Concat(p.Alpha, p.Beta))
	return m, values
}

func checkSimulate(p simulateParams) error {
	m, values := p.model()
	if err := m.check(0); err != nil {
		return stage.BadParam("alpha", "%v", err)
	}
	if _, ok := errdist.New(m.family(), m.split(values).shapes); !ok {
		return stage.BadParam("sigma2", "%v", errdist.ErrShapes)
	}
	return nil
}

func runSimulate(t *stage.Task, p simulateParams) error {
	m, values := p.model()
	x, psi, err := m.Simulate(t.Context(), values, p.N, p.Burn, t.Seed())
	if err != nil {
		return err
	}
	t.Emit("durations", table.Of(table.FloatColumn("duration", x), table.FloatColumn("psi", psi)))
	return nil
}
