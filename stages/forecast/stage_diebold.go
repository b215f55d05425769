package forecast

import (
	"cmp"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/lsq"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/internal/text/suggest"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Tests that each model has the same expected loss as a baseline (Diebold and Mariano 1995), with the correction
// of Harvey, Leybourne and Newbold (1997). The statistic is positive if the baseline is better, and the p-value
// is two-sided, from Student's t.
type dieboldParams struct {
	// Baseline is the model that the others are set against. The default is the first.
	Baseline string `yaml:"baseline"`
	// Loss is the loss function, as in forecast.losses.
	Loss string `yaml:"loss" enum:"mse,mae,qlike"`
	// Lags is the number of autocovariances in the long-run variance. The default is the horizon less one.
	Lags *int `yaml:"lags" min:"0" max:"100000"`
	// Kernel weights them. Where flat weights give no positive variance, Bartlett's are taken, with a notice.
	Kernel string `yaml:"kernel" enum:"flat,bartlett"`
}

func init() {
	stage.Register(stage.Def[dieboldParams]{
		Info: info("test.diebold_mariano", "Test each model's forecasts against a baseline's.", stage.Port{
			Name: "test",
			Doc: "A row for each model but the baseline: model, horizon, statistic, p_value, uncorrected (the statistic of 1995), " +
				"difference (its mean loss less the baseline's), baseline, lags, n.",
		}),
		Defaults: dieboldParams{Loss: mse, Kernel: string(lsq.Flat)},
		Run:      runDiebold,
	})
}

func runDiebold(t *stage.Task, p dieboldParams) error {
	s, err := readStudy(t)
	if err != nil {
		return err
	}
	models, err := s.models()
	if err != nil {
		return err
	}
	p.Baseline = cmp.Or(p.Baseline, models[0])
	if !slices.Contains(models, p.Baseline) {
		return stage.BadParam("baseline", "no model is called %q; %s", p.Baseline, suggest.Hint(p.Baseline, models))
	}
	for _, c := range s.comparisons {
		p.compare(c)
	}
	s.keepNoticesOf(p.Baseline)
	s.finish("test")
	return nil
}

// compare adds a row for each model but the baseline.
func (p dieboldParams) compare(c *comparison) {
	lags := c.horizon - 1
	if p.Lags != nil {
		lags = *p.Lags
	}
	var baseline []float64
	at := slices.IndexFunc(c.entries, func(e *entry) bool { return e.name == p.Baseline })
	switch {
	case at < 0:
		c.note("there is no test where the baseline %s has no forecasts", p.Baseline)
	case len(c.entries) == 1:
		c.note("there is no test where only the baseline %s has forecasts", p.Baseline)
	default:
		baseline = c.losses(p.Loss, c.entries[at])
	}
	for i, e := range c.entries {
		if i == at {
			continue
		}
		test := noAccuracyTest()
		difference := math.NaN()
		losses := c.losses(p.Loss, e)
		if losses != nil && baseline != nil {
			difference = vecmath.Mean(losses) - vecmath.Mean(baseline)
			test = p.test(c, e.name, losses, baseline, lags)
		}
		c.study.add(e.row,
			fit.Float("statistic", test.statistic), fit.Float("p_value", test.p), fit.Float("uncorrected", test.uncorrected),
			fit.Float("difference", difference), fit.Text("baseline", p.Baseline), fit.Int("lags", lags), fit.Int("n", len(c.actual)))
	}
}

func (p dieboldParams) test(c *comparison, name string, losses, baseline []float64, lags int) accuracyTest {
	if !c.enough(float64(lags+1), 10) {
		return noAccuracyTest()
	}
	if differBy(losses, baseline, 0) {
		c.note("%s and %s have identical losses, so there is no test", name, p.Baseline)
		return noAccuracyTest()
	}
	if differByConstant(losses, baseline) {
		c.note("the losses of %s and %s differ by a constant, so there is no test", name, p.Baseline)
		return noAccuracyTest()
	}
	differences := make([]float64, len(losses))
	vecmath.Sub(differences, losses, baseline)
	test, positive := dieboldMariano(differences, lsq.Kernel(p.Kernel), lags)
	if positive {
		return test
	}
	test, positive = dieboldMariano(differences, lsq.Bartlett, lags)
	if positive {
		c.note("the long-run variance for %s is negative or zero with flat weights, so Bartlett's are taken", name)
	} else {
		c.note("the long-run variance for %s is zero, so there is no test", name)
	}
	return test
}

// keepNoticesOf attaches the baseline's notices to the other models' rows, since it has none of its own.
func (s *study) keepNoticesOf(baseline string) {
	isBaseline := make([]bool, s.in.Len())
	for row := range isBaseline {
		isBaseline[row] = s.nameOf(row) == baseline
	}
	namesModel := func(label table.Label) bool { return slices.Contains(s.naming, label.Name) }
	marks := s.task.Marks()
	var kept []table.Notice
	for _, notice := range marks.About(s.in.Filter(isBaseline)).Notices {
		if slices.ContainsFunc(notice.Labels, namesModel) {
			labels := slices.DeleteFunc(slices.Clone(notice.Labels), namesModel)
			kept = append(kept, table.Notice{Labels: labels, Text: "the baseline " + baseline + ": " + notice.Text})
		}
	}
	if len(kept) > 0 {
		s.task.Restate(slices.Concat(marks.Notices, kept))
	}
}
