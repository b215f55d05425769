package msaci

import "fmt"

// Schedule tunes the SAEM algorithm of section 3.1.
type Schedule struct {
	// Tries is how often each of the automatic starts is tried, if no starting values are given.
	Tries int `yaml:"tries" min:"1" max:"100"`
	// BurnIn is n0, the number of first iterations, which have one chain and a step size of 1.
	BurnIn int `yaml:"burn_in" min:"1" max:"10000"`
	// Chains is K, the number of paths drawn at each later iteration.
	Chains int `yaml:"chains" min:"1" max:"64"`
	// Decay sets the step size of iteration n to (n - n0)^-decay.
	Decay float64 `yaml:"decay" above:"0.5" max:"1"`
	// Window is H: the fit ends when the means of the last H estimates and of the H before agree.
	// In a spec its key is settle, or window if that is at most 1000 and there is no refit.
	Window int `yaml:"settle" min:"1" max:"1000"`
	// Tolerance is how closely they must agree, in every parameter.
	Tolerance float64 `yaml:"tolerance" above:"0"`
	// MaxIterations is how many iterations after the burn-in a fit may take to converge.
	MaxIterations int `yaml:"max_iterations" min:"1" max:"100000"`
	// Sweeps is the number of further paths drawn at the estimates, shared among the chains.
	// They give the most probable path and the standard errors.
	Sweeps int `yaml:"sweeps" min:"20" max:"1000000"`
	// Particles is the size of the filter that sums the regimes out of the log-likelihood, the fitted means and the forecasts.
	Particles int `yaml:"particles" min:"10" max:"100000"`
	// KeepPaths maximises over all paths ever drawn, as the paper does. That is far slower than the
	// default, which keeps the score and information of earlier paths, and has the same limit.
	KeepPaths bool `yaml:"keep_paths"`
}

// PaperSchedule returns the paper's choices, and ours for Tries, MaxIterations and Particles.
func PaperSchedule() Schedule {
	return Schedule{Tries: 3, BurnIn: 10, Chains: 20, Decay: 0.75, Window: 5, Tolerance: 0.005, MaxIterations: 1000, Sweeps: 1000, Particles: 200}
}

func (p Schedule) check() error {
	if min(p.Tries, p.BurnIn, p.Chains, p.Window, p.MaxIterations, p.Sweeps, p.Particles) < 1 || p.Chains > maxChains || !(p.Decay > 0) || !(p.Tolerance > 0) {
		return fmt.Errorf("every number of the schedule must be positive, with at most %d chains", maxChains)
	}
	return nil
}

// Labelling is a rule for numbering the regimes, which the likelihood leaves open.
type Labelling string

// The rules.
const (
	ByShare Labelling = "share" // from the rarest regime to the commonest
	ByW     Labelling = "w"     // from the greatest w to the least
	ByStart Labelling = "start" // as the starting values had them
)

// Options steer Fit.
type Options struct {
	Schedule
	// Start holds starting values by name. If it is empty, Fit tries several of its own.
	Start  map[string]float64
	Labels Labelling
	Seed   [32]byte
}
