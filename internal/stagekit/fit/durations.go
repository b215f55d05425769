package fit

import (
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/errdist"
	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// The notices that every duration model can give.
const (
	NoticeResiduals = "the residuals' mean is far from one, so the fitted means and the forecasts are off; see residual_mean in the summary"
	NoticeRatios    = "the mean of the durations over their fitted means is far from one, though residual_mean is not, so the forecasts are off"
	NoticeHeavyTail = "a Burr law is at the edge of a finite mean (sigma2 is near kappa), so its mean rests on durations longer than any seen; " +
		"try another dist"
	NoticeForecasts = "some forecasts are not positive numbers: the model's mean turns negative or explodes within the horizon"
)

// checkDurations adds the residuals of a duration model, and their mean in sample, to its outputs,
// with the notices above. Those of refits are counted fit by fit instead.
func (r *result) checkDurations(s Series) {
	if r.rolled == nil {
		r.Notices = append(r.Notices, r.durationNotices(s)...)
	}
	if r.Residuals == nil {
		r.Residuals = r.ratios(s)
	}
	if !slices.ContainsFunc(r.Summary, func(column *table.Column) bool { return column.Name() == "residual_mean" }) {
		r.Summary = append(r.Summary, Float("residual_mean", vecmath.Mean(r.Residuals[r.Uncounted:s.Train])))
	}
}

// ratios returns each duration over its mean.
func (p *Prediction) ratios(s Series) []float64 {
	ratios := make([]float64, len(s.All))
	vecmath.Div(ratios, s.All, p.Mean)
	return ratios
}

func (p *Prediction) durationNotices(s Series) (notices []string) {
	ratios := p.ratios(s)
	residuals := p.Residuals
	if residuals == nil {
		residuals = ratios
	}
	switch {
	case farFromOne(residuals[p.Uncounted:s.Train]):
		notices = append(notices, NoticeResiduals)
	case farFromOne(ratios[p.Uncounted:s.Train]):
		notices = append(notices, NoticeRatios)
	}
	if slices.ContainsFunc(p.Law, func(c errdist.Component) bool { return c.Law.NearInfiniteMean() }) {
		notices = append(notices, NoticeHeavyTail)
	}
	if slices.ContainsFunc(p.Forecasts, func(forecasts []float64) bool { return stats.CheckPositive(forecasts) != nil }) {
		notices = append(notices, NoticeForecasts)
	}
	return notices
}

// farFromOne reports whether a mean misses one by over a fifth and by over four standard errors.
// The deviation counts as 3 at most, or a few huge residuals would excuse the mean that they cause.
func farFromOne(residuals []float64) bool {
	moments := stats.Describe(residuals)
	se := min(math.Sqrt(moments.Variance), 3) / math.Sqrt(float64(len(residuals)))
	return !(math.Abs(moments.Mean-1) <= max(0.2, 4*se))
}
