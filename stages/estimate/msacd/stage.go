package msacd

import (
	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
)

// Fits the Markov-switching ACD model of Hujer, Vuletic and Kokot (2002). Each regime has its own mean
// equation and shapes, and a hidden Markov chain picks the regime. Regimes are numbered from the shortest
// mean duration to the longest, and p_ji is the probability of going to j from i.
type estimateParams struct {
	fit.Params `yaml:",inline"`
	// Regimes is the number of regimes.
	Regimes int `yaml:"regimes" min:"1" max:"6"`
	// Variant is r (one mean, and regimes drawn independently), sur (each regime lags its own mean)
	// or ur (all lag the mean weighted by the regimes' probabilities).
	Variant string `yaml:"variant" enum:"r,sur,ur"`
	// Mean is log (ln psi on lagged ln x and ln psi) or linear (psi on lagged x and psi, with no negative weight).
	Mean string `yaml:"mean" enum:"log,linear"`
	// Dist is the distribution of the errors.
	Dist string `yaml:"dist" enum:"exponential,weibull,burr,gengamma"`
	// P is the number of lagged durations (alphas), as in estimate.acd. The paper calls it q.
	P int `yaml:"p" min:"1" max:"5"`
	// Q is the number of lagged means (betas). The paper calls it p.
	Q int `yaml:"q" min:"0" max:"5"`
	// Method is direct (quasi-Newton) or em (the EM algorithm, finished by quasi-Newton).
	Method string `yaml:"method" enum:"direct,em"`
	// Starts is the number of starts for each added regime.
	Starts int `yaml:"starts" min:"1" max:"1000"`
	// MaxSharpness bounds Weibull's gamma, Burr's kappa and the generalized gamma's gamma sqrt(kappa).
	// A regime that reaches it has collapsed onto a few values, and any other optimum is preferred.
	// So has one with four fifths of its probability on one value of the column duration.
	MaxSharpness float64 `yaml:"max_sharpness" min:"2" max:"200"`
	// MinBeta is the least beta of a log mean with q = 1; the greatest is 1. Below zero, a regime
	// whose alpha is small can fit noise with a mean that alternates.
	MinBeta float64 `yaml:"min_beta" min:"-1" max:"0"`
}

func init() {
	stage.Register(stage.Def[estimateParams]{
		Info: stage.Info{
			Name: "estimate.msacd", Summary: "Fit a Markov-switching ACD model to durations.", By: []string{"symbol"},
			Inputs: fit.DurationInputs,
			Outputs: []stage.Port{
				fit.EstimatesPort,
				fit.Also(fit.SummaryPort, "Also lag_parameters (p + q + the free transition probabilities)."),
				fit.Also(fit.FittedPort, "For each regime j, its probability given the earlier rows (predicted_j), "+
					"this row too (filtered_j) and all rows (smoothed_j)."),
				fit.ForecastsPort, fit.DensityPort,
				{Name: "regimes", Doc: "regime, its ergodic probability, expected spell in durations, average conditional mean, and next_j for each regime j."},
				fit.RefitsPort,
			},
		},
		Defaults: estimateParams{
			Params: fit.Defaults(), Regimes: 2, Variant: "sur", Mean: "log", Dist: "burr", P: 1, Q: 1,
			Method: "direct", Starts: 12, MaxSharpness: 20,
		},
		Check:  checkEstimate,
		Divide: func(p estimateParams) *stage.Division { return p.fitter().Division() },
		Run:    func(t *stage.Task, p estimateParams) error { return p.fitter().Run(t) },
	})
}

func (p estimateParams) model() Model {
	return Model{Regimes: p.Regimes, Variant: Variant(p.Variant), Linear: p.Mean == "linear", Dist: p.Dist, P: p.P, Q: p.Q}
}

func checkEstimate(p estimateParams) error {
	if err := p.model().check(); err != nil {
		return stage.BadParam("variant", "%v", err)
	}
	if p.Method == "em" && p.model().coupled() {
		return stage.BadParam("method", "%v", errCoupledEM)
	}
	return p.Check()
}

func (p estimateParams) fitter() fit.Fitter {
	options := Options{Starts: p.Starts, EM: p.Method == "em", MaxSharpness: p.MaxSharpness, MinBeta: p.MinBeta}
	return fit.Fitter{Params: p.Params, Model: fit.Fixed(stageModel{p.model(), options})}
}
