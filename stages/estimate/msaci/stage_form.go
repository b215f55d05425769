package msaci

import (
	"fmt"
	"math"

	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// form is a model with the names of the columns that it reads.
type form struct {
	layout
	regressors, transition []string
	restart                string
}

// newForm checks a model before there is data.
func newForm(m Model, regressors, transition []string, restart string) (form, error) {
	var d Data
	for _, name := range regressors {
		d.Intensity = append(d.Intensity, Covariate{Name: name})
	}
	for _, name := range transition {
		d.Transition = append(d.Transition, Covariate{Name: name})
	}
	if err := m.check(d); err != nil {
		return form{}, err
	}
	return form{newLayout(m, d), regressors, transition, restart}, nil
}

// Layout lists the estimated parameters, as the paper's tables do.
func (f form) Layout() fit.Layout {
	var layout fit.Layout
	for _, j := range f.shown() {
		term := fit.Term{Name: f.terms[j].Name, Parameter: f.terms[j].Symbol, Regime: f.terms[j].Regime}
		switch {
		case j >= f.size:
			term.From = term.Regime
			term.To = 1 + f.destination(term.From-1, (j-f.size)%f.rowSize()/f.logit)
		case term.Parameter == "alpha":
			term.Lag = 1 + j%f.block
		case term.Parameter == "beta":
			term.Lag = 1 + j%f.block - f.beta
		}
		layout.Terms = append(layout.Terms, term)
	}
	return layout
}

// named gives values in the order of [form.Layout] their names.
func (f form) named(values []float64) map[string]float64 {
	named := map[string]float64{}
	for place, j := range f.shown() {
		named[f.terms[j].Name] = values[place]
	}
	return named
}

// readData reads what explains the durations.
func (f form) readData(in *table.Table, durations []float64) (Data, error) {
	intensity, err := readCovariates(in, f.regressors)
	if err != nil {
		return Data{}, err
	}
	transition, err := readCovariates(in, f.transition)
	if err != nil {
		return Data{}, err
	}
	d := Data{Durations: durations, Intensity: intensity, Transition: transition}
	if f.restart == "" {
		return d, nil
	}
	column, err := in.Column(f.restart)
	if err != nil {
		return Data{}, err
	}
	d.Restarts = make([]bool, in.Len())
	for i := 1; i < in.Len(); i++ {
		d.Restarts[i] = column.Compare(i-1, i) != 0
	}
	return d, nil
}

func readCovariates(in *table.Table, names []string) ([]Covariate, error) {
	var covariates []Covariate
	for _, name := range names {
		values, err := in.Floats(name)
		if err != nil {
			return nil, err
		}
		covariates = append(covariates, Covariate{Name: name, Values: values})
	}
	return covariates, nil
}

func readRegimes(in *table.Table, name string, most int) ([]int, error) {
	values, err := in.Floats(name)
	if err != nil {
		return nil, err
	}
	regimes := make([]int, len(values))
	for i, value := range values {
		if value != math.Trunc(value) || value < 1 || value > float64(most) {
			return nil, fmt.Errorf("column %s: row %d is %g, but regimes are whole numbers from 1 to %d", name, i+1, value, most)
		}
		regimes[i] = int(value)
	}
	return regimes, nil
}
