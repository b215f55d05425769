package forecast

import (
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Gives each model's mean losses, on the targets that all models forecast. For an outcome y and its forecast f
// they are (y - f)^2, |y - f| and y/f - ln(y/f) - 1. A model with a forecast that is not positive has no QLIKE.
type lossesParams struct {
	// Losses are those to give. Leave out qlike for a series that can be negative.
	Losses []string `yaml:"losses" enum:"mse,mae,qlike"`
}

func init() {
	stage.Register(stage.Def[lossesParams]{
		Info: info("forecast.losses", "Give the mean losses of several models' forecasts of the same targets.",
			stage.Port{Name: "losses", Doc: "model, horizon, n, mse, mae, qlike, and left_out (targets that some model did not forecast)."}),
		Defaults: lossesParams{Losses: []string{mse, mae, qlike}},
		Check: func(p lossesParams) error {
			if len(p.Losses) == 0 {
				return stage.BadParam("losses", "name at least one")
			}
			return nil
		},
		Run: runLosses,
	})
}

func runLosses(t *stage.Task, p lossesParams) error {
	s, err := readStudy(t)
	if err != nil {
		return err
	}
	for _, c := range s.comparisons {
		for _, e := range c.entries {
			columns := []*table.Column{fit.Int("n", len(c.actual))}
			for _, loss := range p.Losses {
				columns = append(columns, fit.Float(loss, c.meanLoss(loss, c.losses(loss, e))))
			}
			s.add(e.row, append(columns, fit.Int("left_out", c.leftOut))...)
		}
	}
	s.finish("losses")
	return nil
}

// meanLoss averages a model's losses for display. It is NaN if they are nil.
func (c *comparison) meanLoss(loss string, losses []float64) float64 {
	if losses == nil {
		return math.NaN()
	}
	if loss == qlike && slices.Contains(c.actual, 0) {
		zeros := count(c.actual, func(y float64) bool { return y == 0 })
		c.noteCount("where the actual is zero, QLIKE has the mean actual in its logarithm: "+
			"differences between models are exact, but its level is a convention", zeros, len(c.actual))
	}
	return vecmath.Mean(losses)
}
