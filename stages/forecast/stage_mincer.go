package forecast

import (
	"github.com/tickpaper/tickpaper/internal/numeric/lsq"
	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
)

// Regresses the outcomes on a constant and each model's forecasts (Mincer and Zarnowitz 1969), and tests
// that the coefficients are 0 and 1. The statistic is Wald's, with Newey-West errors, against chi-square(2).
type mincerParams struct {
	// Lags is the number of Newey-West lags. The default is 4 (n/100)^(2/9), and at least twice the horizon less two.
	Lags *int `yaml:"lags" min:"0" max:"100000"`
}

func init() {
	stage.Register(stage.Def[mincerParams]{
		Info: info("test.mincer_zarnowitz", "Test that each model's forecasts are unbiased.", stage.Port{
			Name: "test",
			Doc:  "model, horizon, const, slope, se_const, se_slope, r2, statistic, p_value, f_classical (the usual F), lags, n.",
		}),
		Run: runMincer,
	})
}

func runMincer(t *stage.Task, p mincerParams) error {
	s, err := readStudy(t)
	if err != nil {
		return err
	}
	for _, c := range s.comparisons {
		n := len(c.actual)
		lags := max(lsq.AutomaticLags(n), 2*(c.horizon-1))
		if p.Lags != nil {
			lags = *p.Lags
		}
		for _, e := range c.entries {
			test := c.biasTest(e, lags)
			s.add(e.row,
				fit.Float("const", test.coefficients[0]), fit.Float("slope", test.coefficients[1]),
				fit.Float("se_const", test.se[0]), fit.Float("se_slope", test.se[1]), fit.Float("r2", test.r2),
				fit.Float("statistic", test.wald.Statistic), fit.Float("p_value", test.wald.P),
				fit.Float("f_classical", test.classicalF), fit.Int("lags", lags), fit.Int("n", n))
		}
	}
	s.finish("test")
	return nil
}

func (c *comparison) biasTest(e *entry, lags int) biasTest {
	if c.losses(mse, e) == nil || !c.enough(float64(lags+1), 20) {
		return noBiasTest()
	}
	test, err := mincerZarnowitz(c.actual, e.forecast, lags)
	if err != nil {
		c.note("there is no test of %s: %v", e.name, err)
	}
	return test
}
