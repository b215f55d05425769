package forecast

import (
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Finds the model confidence set of Hansen, Lunde and Nason (2011): the models that cannot be told from the best.
// It drops the worst model round by round, with the same draws of the stationary bootstrap in each.
// A model whose loss is not defined has no p-value and is not kept.
type confidenceParams struct {
	// Loss is the loss function, as in forecast.losses.
	Loss string `yaml:"loss" enum:"mse,mae,qlike"`
	// Level is the size of the tests: 0.1 gives the 90 % set. A model is kept if its p-value is at least this.
	Level float64 `yaml:"level" above:"0" below:"1"`
	// Statistic is range (or R), the largest t-ratio of any two models' difference in loss, or max,
	// the largest of a model's loss less the average of those left.
	Statistic string `yaml:"statistic" enum:"range,R,max"`
	// Block is the mean length of the bootstrap's blocks. The default is the cube root of the number
	// of targets, rounded up, and at least twice the horizon.
	Block *float64 `yaml:"block" min:"1" max:"1000000000"`
	// Draws is the number of bootstrap samples.
	Draws int `yaml:"draws" min:"100" max:"100000000"`
}

func init() {
	about := info("test.mcs", "Find the set of models whose forecasts cannot be told from the best.",
		stage.Port{Name: "set", Doc: "model, horizon, p_value, kept, mean_loss, block, n."})
	about.Random = true
	stage.Register(stage.Def[confidenceParams]{
		Info:     about,
		Defaults: confidenceParams{Loss: mse, Level: 0.1, Statistic: "range", Draws: 10000},
		Check: func(p confidenceParams) error {
			if p.Level > 0.5 {
				return stage.BadParam("level", "it is the size of the tests, so write %.4g for a %.4g %% set", 1-p.Level, 100*p.Level)
			}
			return nil
		},
		Run: runConfidence,
	})
}

func runConfidence(t *stage.Task, p confidenceParams) error {
	s, err := readStudy(t)
	if err != nil {
		return err
	}
	models, err := s.models()
	if err != nil {
		return err
	}
	if err := t.CheckSize(float64(p.Draws), float64(len(models)+3)); err != nil {
		return err
	}
	for _, c := range s.comparisons {
		for _, name := range models {
			if !slices.ContainsFunc(c.entries, func(e *entry) bool { return e.name == name }) {
				c.note("the set is found without %s where that has no forecasts", name)
			}
		}
		if err := p.compare(c); err != nil {
			return err
		}
	}
	s.finish("set")
	return nil
}

// compare adds a row for each model.
func (p confidenceParams) compare(c *comparison) error {
	n := len(c.actual)
	block := defaultBlock(n, c.horizon)
	if p.Block != nil {
		block = *p.Block
	}
	losses := make([][]float64, len(c.entries))
	for i, e := range c.entries {
		losses[i] = c.losses(p.Loss, e)
	}
	distinct, place := c.distinct(losses)
	tested := len(distinct) > 0 && c.enough(block, 6)
	var pValues []float64
	if tested {
		var err error
		pValues, err = p.pValues(c.study.task, distinct, block)
		if err != nil {
			return err
		}
	}
	for i, e := range c.entries {
		pValue := math.NaN()
		if tested && losses[i] != nil {
			pValue = pValues[place[i]]
		}
		kept := table.BoolColumn("kept", []bool{pValue >= p.Level})
		if !tested {
			kept = table.FlagColumn("kept", []int64{table.MissingInt})
		}
		c.study.add(e.row, fit.Float("p_value", pValue), kept,
			fit.Float("mean_loss", c.meanLoss(p.Loss, losses[i])), fit.Float("block", block), fit.Int("n", n))
	}
	return nil
}

// distinct returns the series of losses that are defined, each once, and each model's place among them.
func (c *comparison) distinct(losses [][]float64) (distinct [][]float64, place []int) {
	place = make([]int, len(losses))
	var names []string
	for i, series := range losses {
		if series == nil {
			continue
		}
		name := c.entries[i].name
		place[i] = slices.IndexFunc(distinct, func(other []float64) bool { return differBy(series, other, 0) })
		if place[i] >= 0 {
			c.note("%s and %s have identical losses, and count as one model", names[place[i]], name)
			continue
		}
		parallel := slices.IndexFunc(distinct, func(other []float64) bool { return differByConstant(series, other) })
		if parallel >= 0 {
			c.note("the losses of %s and %s differ by a constant, so the worse is rejected at any level", names[parallel], name)
		}
		place[i] = len(distinct)
		distinct = append(distinct, series)
		names = append(names, name)
	}
	return distinct, place
}

// pValues starts each comparison from the task's seed, so that none depends on the others.
func (p confidenceParams) pValues(t *stage.Task, losses [][]float64, block float64) ([]float64, error) {
	deviations, err := newStationary(len(losses[0]), block, t.Seed()).deviations(t.Context(), losses, p.Draws)
	if err != nil {
		return nil, err
	}
	means := make([]float64, len(losses))
	for model, series := range losses {
		means[model] = vecmath.Mean(series)
	}
	round := (*confidenceSet).rangeRound
	if p.Statistic == "max" {
		round = (*confidenceSet).maxRound
	}
	return eliminate(t.Context(), means, deviations, round)
}
