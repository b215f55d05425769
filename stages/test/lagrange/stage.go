package lagrange

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Tests a linear ACD model against three wider ones, by the Lagrange multipliers of Meitz and Teräsvirta (2006).
// It uses the rows that were fitted, and allows for the error in the estimates. A fit with another mean is skipped.
type params struct {
	// Tests lists the alternatives. remaining: the errors follow an ACD of their own. smooth_transition: omega and
	// the alphas move with the lagged log durations. time_varying: all weights move with time.
	Tests []string `yaml:"tests" enum:"remaining,smooth_transition,time_varying"`
	// Order lists the numbers of lags, or of powers, in the alternative; each gives a row.
	Order []int `yaml:"order" min:"1" max:"50"`
	// Time is that of time_varying. total: the column time, or without it the summed durations.
	// intraday: the column clock, or else the time of day.
	Time string `yaml:"time" enum:"total,intraday"`
}

func init() {
	stage.Register(stage.Def[params]{
		Info: stage.Info{
			Name: "test.acd_lm", Summary: "Test a linear ACD model for remaining dependence, nonlinearity and changing weights.",
			By: []string{"symbol"},
			Inputs: []stage.Port{
				{Name: "fitted", Doc: "The rows of a fit by estimate.acd."},
				{Name: "estimates", Doc: "That fit's estimates."},
			},
			Outputs: []stage.Port{{Name: "test", Doc: "test, order, statistic, df, p_value, robust_statistic, robust_p_value, n."}},
		},
		Defaults: params{Tests: []string{"remaining", "smooth_transition", "time_varying"}, Order: []int{2}, Time: "total"},
		Check: func(p params) error {
			if len(p.Tests) == 0 {
				return stage.BadParam("tests", "name at least one")
			}
			if len(p.Order) == 0 {
				return stage.BadParam("order", "name at least one")
			}
			return nil
		},
		Run: run,
	})
}

func run(t *stage.Task, p params) error {
	fitted := inSample(t.Input("fitted"))
	m, err := readModel(fitted, t.Input("estimates"))
	if err != nil {
		return err
	}
	null := m.null()
	if err := t.CheckSize(float64(len(m.x)), float64(6*len(null)*(slices.Max(p.Order)+1))); err != nil {
		return err
	}
	u := make([]float64, len(m.x))
	vecmath.Div(u, m.x, m.psi)
	vecmath.Shift(u, u, -1)
	if m.psi[0] == 1 { // under startup: one those rows are not in the likelihood
		clear(u[:max(m.p, len(m.beta))])
	}
	for _, test := range p.Tests {
		for _, order := range p.Order {
			alternative, err := p.alternative(m, fitted, test, order)
			if err != nil {
				return err
			}
			ordinary, robust, err := multiplier(u, null, alternative)
			if err != nil {
				t.Warn("there is no %s test: its regressors are collinear, or outnumber the durations", test)
				ordinary = stats.ChiSquare(math.NaN(), len(alternative))
				robust = ordinary
			} else if len(u) < 20*(len(null)+len(alternative)) {
				t.Warn("the %s test has under 20 durations a regressor, so its p-values are unreliable", test)
			}
			t.Emit("test", table.Of(fit.Text("test", test), fit.Int("order", order),
				fit.Float("statistic", ordinary.Statistic), fit.Int("df", len(alternative)), fit.Float("p_value", ordinary.P),
				fit.Float("robust_statistic", robust.Statistic), fit.Float("robust_p_value", robust.P), fit.Int("n", len(u))))
		}
	}
	return nil
}

func (p params) alternative(m acd, fitted *table.Table, test string, order int) ([][]float64, error) {
	switch test {
	case "remaining":
		return m.remaining(order), nil
	case "smooth_transition":
		return m.smoothTransition(order), nil
	}
	times, err := p.times(fitted, m.x)
	if err != nil {
		return nil, err
	}
	if row := slices.IndexFunc(times, math.IsNaN); row >= 0 {
		return nil, fmt.Errorf("row %d has no time, which the time_varying test needs", row+1)
	}
	return m.timeVarying(times, order), nil
}

// times returns the time at which each duration ends, in any unit and from any origin.
func (p params) times(fitted *table.Table, durations []float64) ([]float64, error) {
	column := fitted.Find("time")
	stamped := column != nil && column.Kind() == table.Time
	times := make([]float64, len(durations))
	switch {
	case p.Time == "total" && column == nil:
		vecmath.CumSum(times, durations)
	case p.Time == "total" && stamped:
		return column.Floats(), nil
	case p.Time == "total":
		return fitted.Floats("time")
	case fitted.Has("clock"):
		return fitted.Floats("clock")
	case stamped:
		wall := market.NewWall(column.Location())
		for i, instant := range column.Ints() {
			times[i] = math.NaN()
			if !column.Missing(i) {
				_, clock := wall.Read(instant)
				times[i] = float64(clock)
			}
		}
	default:
		return nil, errors.New("time: intraday needs the column clock, or a column time with dates and times")
	}
	return times, nil
}
