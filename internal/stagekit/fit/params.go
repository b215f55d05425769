package fit

import (
	"github.com/tickpaper/tickpaper/pipeline/stage"
)

// Params are the parameters that every model stage has.
type Params struct {
	// Column holds the series. The default is the only numeric column or, before that, adjusted or duration
	// for a duration model, rv for HAR and return for GARCH.
	Column   string `yaml:"column"`
	Sampling `yaml:",inline"`
	// Horizons are the steps ahead to forecast, from every row after train, or else from the last row.
	Horizons []int `yaml:"horizons" min:"1" max:"1000"`
}

// Defaults returns the default parameters.
func Defaults() Params { return Params{Horizons: []int{1}} }

// Check refuses wrong parameters before there is data.
func (p Params) Check() error {
	if err := p.Sampling.Check(); err != nil {
		return err
	}
	if len(p.Horizons) == 0 {
		return stage.BadParam("horizons", "name at least one")
	}
	seen := map[int]bool{}
	for _, horizon := range p.Horizons {
		if seen[horizon] {
			return stage.BadParam("horizons", "%d is there twice", horizon)
		}
		seen[horizon] = true
	}
	return nil
}

// Either returns the value of a parameter that has two keys, or the fallback if neither is given.
// It refuses both at once. Declare the two fields as pointers, which are nil unless given.
func Either[T any](key string, value *T, otherKey string, other *T, fallback T) (T, error) {
	switch {
	case value != nil && other != nil:
		return fallback, stage.BadParam(otherKey, "it is another name for %s; give only %s", key, key)
	case value != nil:
		return *value, nil
	case other != nil:
		return *other, nil
	}
	return fallback, nil
}

// The ports that model stages share.
var (
	// DurationInputs are the inputs of a duration model.
	DurationInputs = []stage.Port{
		{Name: "durations", Doc: "One row a duration, in order of time, with any regressors."},
		{Name: "estimates", Optional: true, Binding: true, Doc: "name and value of every parameter. The model is then run at these, with no search."},
	}
	// GivenPort is the input from which a simulation takes its parameters.
	GivenPort = stage.Port{Name: "estimates", Optional: true, Binding: true, Doc: "name and value of every parameter, as a fit gives them."}

	EstimatesPort = stage.Port{Name: "estimates", Doc: "name, value, se, robust_se, converged, note; " +
		"the name's parts parameter, regime, lag, from and to; and the settings that the values belong to."}
	SummaryPort   = stage.Port{Name: "summary", Doc: "loglik, n, parameters, aic, bic, converged, residual_mean; under refit, fits, failed_fits and unconverged_fits."}
	FittedPort    = stage.Port{Name: "fitted", Doc: "The input with mean, residual, pit (probability transform), logdensity, and sample (in, out) under train."}
	ForecastsPort = stage.Port{Name: "forecasts", Doc: "horizon, origin (rows seen), actual, forecast, error, and the target's date and time; with regressors or refits, note."}
	RefitsPort    = stage.Port{Name: "refits", Doc: "Under refit, every fit: origin, name, value, converged, note, and the date and time of the last row seen."}
	DensityPort   = stage.Port{Name: "density", Doc: "log_residual and the density that the model implies for it; sample under train."}
)

// NeedsRefit is why a stage omits [RefitsPort].
const NeedsRefit = "needs refit, and rows out of sample"

// Also returns a port with more said of it.
func Also(port stage.Port, doc string) stage.Port {
	port.Doc += " " + doc
	return port
}
