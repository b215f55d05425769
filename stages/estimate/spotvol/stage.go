package spotvol

import (
	"errors"
	"math"

	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Params of estimate.spotvol, which samples the posterior of a state-space model of
// log spot variance, given fixed-k estimates. The chains run until they have
// converged or reached max_draws, and a warning says if they have not converged.
// A block whose estimate is zero or missing has no observation, and is counted.
type fitParams struct {
	// Model is the paper's number: 1 is an AR(1); 2 adds jumps, 3 the diurnal term and 4
	// announcements; 5 has jumps and the diurnal term; 6 has all three.
	Model int `yaml:"model" min:"1" max:"6"`
	// Jumps switches the model's jumps in log variance on or off.
	Jumps *bool `yaml:"jumps"`
	// Diurnal switches the model's quadratic diurnal term on or off.
	Diurnal *bool `yaml:"diurnal"`
	// Announcements switches the model's announcement effects on or off.
	Announcements *bool `yaml:"announcements"`
	// Lags is the number of blocks, after its own, on which an announcement acts.
	Lags int `yaml:"lags" min:"0" max:"10000"`
	// Column holds the variance estimates. Without it, variance or else the only numeric column.
	Column string `yaml:"column"`
	// K is the number of returns behind each estimate, for an input with no column k.
	K int `yaml:"k" min:"1"`
	// PerDay is the number of blocks in a day, for an input with no column position.
	PerDay int `yaml:"per_day" min:"1"`
	// Priors are the prior distributions. Those left out keep their defaults.
	Priors Priors `yaml:"priors"`
	// Fixed holds parameters at a value, as in {phi: 0.98}.
	Fixed map[string]float64 `yaml:"fixed"`
	// Sampler is block, or the paper's single-site sampler, which has the same posterior and mixes slowly.
	Sampler string `yaml:"sampler" enum:"block,single-site"`
	// Chains is the number of Markov chains.
	Chains int `yaml:"chains" min:"1" max:"64"`
	// WarmUp is the number of sweeps a chain that tune the proposals and are dropped.
	WarmUp int `yaml:"warmup" min:"0" max:"1000000"`
	// MinDraws is the number of sweeps a chain after which convergence is first judged.
	MinDraws int `yaml:"min_draws" min:"10" max:"2000000"`
	// MaxDraws is the number of sweeps a chain after which the fit gives up.
	MaxDraws int `yaml:"max_draws" min:"10" max:"2000000"`
	// MinESS is the effective sample size wanted, over all chains.
	MinESS float64 `yaml:"min_ess" min:"0"`
	// MaxRHat is the largest split R-hat allowed.
	MaxRHat float64 `yaml:"max_rhat" above:"1"`
	// Monitor is what has to converge: all parameters and the deviance, or only the deviance,
	// for a fit that serves just its DIC. Rows of estimates are always judged on their own.
	Monitor string `yaml:"monitor" enum:"all,deviance"`
	// Level is the probability of the credible intervals and bands.
	Level float64 `yaml:"level" above:"0" below:"1"`
	// BandDraws is the least number of paths behind the smoothed band. 0 gives no band.
	BandDraws int `yaml:"band_draws" min:"0" max:"10000"`
	// FilterParticles is the number of particles for the filtered log variance. 0 leaves it out.
	FilterParticles int `yaml:"filter_particles" min:"0" max:"1000000"`
	// DICParticles is the number of particles for the observed-data likelihood. 0 leaves it and its DIC out.
	DICParticles int `yaml:"dic_particles" min:"0" max:"1000000"`
	// DICDraws is the number of posterior draws at which that likelihood is taken.
	DICDraws int `yaml:"dic_draws" min:"8" max:"100000"`
	// KeepDraws is the most draws a chain, evenly spaced, in the output draws.
	KeepDraws int `yaml:"keep_draws" min:"0" max:"2000000"`
}

func init() {
	o := DefaultOptions()
	stage.Register(stage.Def[fitParams]{
		Info: stage.Info{
			Name:    "estimate.spotvol",
			Summary: "Bayesian models of spot volatility with jumps, a diurnal term and announcement effects.",
			Inputs: []stage.Port{
				{Name: "blocks", Doc: "Variance estimates in time order, as from estimate.fixedk."},
				{Name: "announcements", Doc: "A calendar: time, and optionally type and symbol. At most 20 types.", Optional: true},
			},
			Outputs: []stage.Port{
				{Name: "estimates", Doc: "name, value and se (the posterior mean and s.d.), lower, upper, ess, rhat, converged and note."},
				{Name: "summary", Doc: "loglik (observed-data, at the posterior mean), n, empty_blocks, sweeps, converged; dic, deviance, pd and dic_mcse " +
					"of the conditional likelihood; constant, which the paper's deviances leave out; the same four with the prefix observed_."},
				{Name: "fitted", Doc: "The blocks with the log variance, smoothed and filtered, each with _lower and _upper; " +
					"smoothed_variance (the posterior mean of the variance); and jump_probability."},
				{Name: "draws", Doc: "name, chain, draw and value."},
			},
			By:     []string{"symbol"},
			Random: true,
		},
		Defaults: fitParams{
			Model: 1, Lags: 5, K: 5, PerDay: 78, Priors: o.Priors, Sampler: "block", Chains: o.Chains, WarmUp: o.WarmUp,
			MinDraws: o.MinDraws, MaxDraws: o.MaxDraws, MinESS: o.MinESS, MaxRHat: o.MaxRHat, Monitor: "all", Level: 0.9,
			BandDraws: o.Paths, FilterParticles: 2000, DICParticles: 128, DICDraws: 100, KeepDraws: 500,
		},
		Check: fitParams.check,
		Run:   runFit,
	})
}

func (p fitParams) check() error {
	if err := p.Priors.check(); err != nil {
		return stage.BadParam("priors", "%v", err)
	}
	switch {
	case p.MaxDraws < p.MinDraws:
		return stage.BadParam("max_draws", "is %d, below min_draws (%d)", p.MaxDraws, p.MinDraws)
	case p.FilterParticles == 1:
		return stage.BadParam("filter_particles", "must be 0, or at least 2")
	case p.DICParticles == 1:
		return stage.BadParam("dic_particles", "must be 0, or at least 2")
	}
	return nil
}

func (p fitParams) model() Model {
	m, _ := Numbered(p.Model) // the tags bound the number
	override := func(component, given *bool) {
		if given != nil {
			*component = *given
		}
	}
	override(&m.Jumps, p.Jumps)
	override(&m.Diurnal, p.Diurnal)
	override(&m.Announcements, p.Announcements)
	return m
}

func (p fitParams) options() Options {
	return Options{
		Priors: p.Priors, Fixed: p.Fixed, SingleSite: p.Sampler == "single-site", Chains: p.Chains, WarmUp: p.WarmUp,
		MinDraws: p.MinDraws, MaxDraws: p.MaxDraws, MinESS: p.MinESS, MaxRHat: p.MaxRHat, DevianceOnly: p.Monitor == "deviance", Paths: p.BandDraws,
	}
}

func runFit(t *stage.Task, p fitParams) error {
	series, err := readSeries(t, p)
	if err != nil {
		return err
	}
	posterior, err := Fit(t.Context(), series, p.model(), p.options(), t.Seed())
	if errors.Is(err, errTooFew) {
		return stage.Skip("%v", err)
	}
	if err != nil {
		return err
	}
	warnOfEmptyBlocks(t, series.Variance)
	if problem := posterior.Problem(); problem != "" {
		t.Log("%s", problem)
		t.Warn("the chains did not converge: the effective sample is too small or R-hat too large; raise max_draws")
	}
	summary, err := summaryTable(t, p, posterior)
	if err != nil {
		return err
	}
	fitted, err := fittedTable(t, p, posterior)
	if err != nil {
		return err
	}
	t.Emit("estimates", estimatesTable(posterior.Estimates, p.Level))
	t.Emit("summary", summary)
	t.Emit("fitted", fitted)
	t.Emit("draws", drawsTable(posterior.Estimates, p.KeepDraws))
	return nil
}

func estimatesTable(estimates []Estimate, level float64) *table.Table {
	rows := make([]*table.Table, len(estimates))
	for i, e := range estimates {
		lower, upper := e.Interval(level)
		note := ""
		if e.Fixed {
			note, e.SD = "fixed", math.NaN()
		} else if !e.Converged {
			note = "not converged"
		}
		rows[i] = table.Of(fit.Text("name", e.Name), fit.Float("value", e.Mean), fit.Float("se", e.SD),
			fit.Float("lower", lower), fit.Float("upper", upper), fit.Float("ess", e.ESS), fit.Float("rhat", e.RHat),
			table.BoolColumn("converged", []bool{e.Converged}), fit.Text("note", note))
	}
	return table.Concat(rows...)
}

func summaryTable(t *stage.Task, p fitParams, posterior *Posterior) (*table.Table, error) {
	observed := DIC{math.NaN(), math.NaN(), math.NaN()}
	if p.DICParticles > 0 {
		var err error
		if observed, err = posterior.ObservedDIC(t.Context(), p.DICParticles, p.DICDraws, t.Seed()); err != nil {
			return nil, err
		}
	}
	dic := func(prefix string, d DIC) []*table.Column {
		return []*table.Column{fit.Float(prefix+"dic", d.Value()), fit.Float(prefix+"deviance", d.Deviance),
			fit.Float(prefix+"pd", d.PD), fit.Float(prefix+"dic_mcse", d.MCSE)}
	}
	data, draws := posterior.problem, posterior.Deviance.Draws
	return table.Of(fit.Float("loglik", -observed.Deviance/2), fit.Int("n", data.used), fit.Int("empty_blocks", data.len()-data.used),
		fit.Int("sweeps", len(draws)*len(draws[0])), table.BoolColumn("converged", []bool{posterior.Problem() == ""}),
	).With(dic("", posterior.Conditional)...).With(fit.Float("constant", posterior.Constant)).With(dic("observed_", observed)...), nil
}

func fittedTable(t *stage.Task, p fitParams, posterior *Posterior) (*table.Table, error) {
	out := t.Input("blocks").With(table.FloatColumn("smoothed", posterior.LogVariance))
	if lower, upper := posterior.Band(p.Level); lower != nil {
		out = out.With(table.FloatColumn("smoothed_lower", lower), table.FloatColumn("smoothed_upper", upper))
	}
	out = out.With(table.FloatColumn("smoothed_variance", posterior.Variance))
	if p.FilterParticles > 0 {
		f, err := posterior.Filter(t.Context(), p.FilterParticles, p.Level, t.Seed())
		if err != nil {
			return nil, err
		}
		out = out.With(table.FloatColumn("filtered", f.Mean), table.FloatColumn("filtered_lower", f.Lower), table.FloatColumn("filtered_upper", f.Upper))
	}
	return out.With(table.FloatColumn("jump_probability", posterior.JumpProbability)), nil
}

func drawsTable(estimates []Estimate, most int) *table.Table {
	var names []string
	var chains, numbers []int64
	var values []float64
	for _, e := range estimates {
		for chain, draws := range e.Draws {
			kept := min(most, len(draws))
			for i := range kept {
				draw := (i + 1) * len(draws) / kept
				names, chains, numbers = append(names, e.Name), append(chains, int64(chain+1)), append(numbers, int64(draw))
				values = append(values, draws[draw-1])
			}
		}
	}
	return table.Of(table.StringColumn("name", names), table.IntColumn("chain", chains), table.IntColumn("draw", numbers), table.FloatColumn("value", values))
}
