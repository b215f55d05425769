package msmd

import (
	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
)

// Fits the Markov-switching multifractal duration model of Chen, Diebold and Schorfheide (2013) by
// maximum likelihood. A duration is exponential with intensity lambda times kbar components. Each is
// m0 or 2 - m0, and component k is redrawn with probability 1 - (1 - gamma)^(b^(k - kbar)).
// Estimates lie in m0 [1, 1.99], gamma [1e-6, 0.999] and b [1, 1000]; one on a bound has a note and no
// standard error. The likelihood has many local maxima, and the search returns the highest it finds.
type estimateParams struct {
	fit.Params `yaml:",inline"`
	// Kbar is the number of components. Each one more doubles the time.
	Kbar int `yaml:"kbar" min:"1" max:"13"`
	// Starts is the number of sets of starting points. The default is 1.
	Starts *int `yaml:"starts" min:"1" max:"100"`
	// Effort is another name for starts.
	Effort *int `yaml:"effort" min:"1" max:"10"`
	// Components asks for the output of that name, which has kbar rows for each duration.
	Components bool `yaml:"components"`
}

func init() {
	stage.Register(stage.Def[estimateParams]{
		Info: stage.Info{
			Name: "estimate.msmd", Summary: "Fit a Markov-switching multifractal model to durations.", By: []string{"symbol"},
			Inputs: fit.DurationInputs,
			Outputs: []stage.Port{
				fit.Also(fit.EstimatesPort, "The names are m0, lambda, gamma and b."),
				fit.Also(fit.SummaryPort, "After a search, also White's information-matrix test: white, white_df, white_p."),
				fit.Also(fit.FittedPort, "Also intensity, which has seen the duration, and filtered_residual, their product."),
				fit.ForecastsPort,
				renewalsPort,
				{Name: "components", Doc: "index (the row, from 1), component, and its expected value: filtered, smoothed."},
				fit.RefitsPort,
			},
		},
		Defaults: estimateParams{Params: fit.Defaults(), Kbar: 7},
		Check:    checkEstimate,
		Divide:   func(p estimateParams) *stage.Division { return p.fitter().Division() },
		Run:      runEstimate,
	})
}

var renewalsPort = stage.Port{Name: "renewals", Doc: "component (1 is the slowest) and its renewal probability."}

func (p estimateParams) starts() (int, error) {
	return fit.Either("starts", p.Starts, "effort", p.Effort, 1)
}

func checkEstimate(p estimateParams) error {
	if _, err := p.starts(); err != nil {
		return err
	}
	return p.Check()
}

func (p estimateParams) fitter() fit.Fitter {
	model := func(*stage.Task) (fit.Model, error) {
		starts, err := p.starts()
		return stageModel{kbar: p.Kbar, options: Options{Effort: starts}, components: p.Components}, err
	}
	return fit.Fitter{Params: p.Params, Model: model}
}

func runEstimate(t *stage.Task, p estimateParams) error {
	if !p.Components {
		t.Omit("components", "needs components: true")
	} else if err := t.CheckSize(float64(t.Input("durations").Len()*p.Kbar), 4); err != nil {
		return err
	}
	return p.fitter().Run(t)
}
