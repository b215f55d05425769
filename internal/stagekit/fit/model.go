// Package fit is the contract between the stages that fit a model to a series and the models themselves.
// It finds and splits the series, reads given estimates, checks the result, and writes the tables
// estimates, summary, fitted and forecasts. A model supplies only its mathematics.
//
// # Adding a model
//
//  1. Embed [Params] in the stage's parameters with `yaml:",inline"`, and call [Params.Check] from its Check.
//     Call the law of the errors dist, the explanatory columns regressors, and the breadth of the search starts.
//     [Either] keeps a second name for one of them.
//  2. Declare [DurationInputs] and the outputs [EstimatesPort], [SummaryPort], [FittedPort], [ForecastsPort] and [RefitsPort].
//  3. Implement [Model], and take the stage's Run and Divide from a [Fitter].
//  4. Give the simulating stage the input [GivenPort], and read it with [ReadEstimates].
//  5. Test both stages with internal/testkit/modeltest.
//
// stages/estimate/acd does all five.
//
// Only the values of the parameters pass from [Model.Estimate] to [Model.Predict]. So a run at a fit's
// own estimates gives that fit's outputs, and one model can be estimated on any number of windows.
//
// A regression has no likelihood to search, and uses [Refits] without a Fitter, as stages/estimate/har does.
package fit

import (
	"context"

	"github.com/tickpaper/tickpaper/internal/numeric/errdist"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Model is a model of one series, without its parameters' values. It reads any regressors from
// the series' Input. A random model holds its task's seed, and starts from it afresh in each call.
type Model interface {
	// Layout describes the parameters.
	Layout() Layout
	// Estimate fits the model to the whole of a sample. The report follows the layout's terms,
	// whose names and count it need not give. A search that does not converge is no error.
	Estimate(ctx context.Context, sample Series) (Report, error)
	// Predict runs the model over s at values that follow the layout's terms. They are finite, but may
	// come from a user, so it refuses by name those that the model does not admit. What it needs
	// beyond them, such as a first state, it takes from s.Sample alone.
	Predict(ctx context.Context, s Series, values []float64, horizons []int) (Prediction, error)
}

// Layout is the shape of a model's estimates.
type Layout struct {
	Terms []Term
	// Settings are the keys that change what the values mean but not their names, such as "mean: log1".
	// Estimates made under other settings are refused.
	Settings string
	// Reads names the columns that the model reads, besides the series and any duration, date and time.
	Reads []string
	// Resumes says that a refit may start from [Series.Last]. That is not safe for a likelihood with several maxima.
	Resumes bool
}

// Term identifies a parameter. A number that does not apply is 0, and is missing in the table.
type Term struct {
	Name      string // such as alpha2_1
	Parameter string // such as alpha
	Lag       int
	Regime    int  // counted from 1
	From, To  int  // the regimes of a transition
	Fixed     bool // it is not estimated
}

// Names lists the terms' names.
func (l Layout) Names() []string {
	names := make([]string, len(l.Terms))
	for i, term := range l.Terms {
		names[i] = term.Name
	}
	return names
}

// estimated counts the terms that are not fixed.
func (l Layout) estimated() int {
	count := 0
	for _, term := range l.Terms {
		if !term.Fixed {
			count++
		}
	}
	return count
}

// Prediction is what a model says of a series at given values. All but the first four fields are optional.
type Prediction struct {
	// Mean, PIT and LogDensity are each row's expectation, distribution function and log density,
	// given the rows before it and its own regressors.
	Mean, PIT, LogDensity []float64
	// Forecasts[h][i] is the expectation horizons[h] steps ahead, given the first s.Train+i rows,
	// for each i below [Series.Origins].
	Forecasts [][]float64

	// Held names the regressors whose future the forecasts take as constant.
	Held []string
	// Uncounted is the number of leading rows that the likelihood leaves out.
	Uncounted int
	// Residuals, of mean one if the model is right, stand in for each duration over its mean.
	Residuals []float64
	// Law is the law of each duration over its mean, for a stage with the output [DensityPort].
	Law []errdist.Component

	// Fitted and Summary are further columns of those tables. Those of Fitted hold numbers.
	Fitted, Summary []*table.Column
	// Outputs are the tables of the stage's other ports.
	Outputs []Output
	// Notices say what is wrong with the model at these values.
	Notices []string
}

// Output is a table for a port. Several for one port are stacked.
type Output struct {
	Port  string
	Table *table.Table
}
