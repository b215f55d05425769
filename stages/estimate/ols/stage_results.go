package ols

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tickpaper/tickpaper/internal/numeric/lsq"
	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func (p params) standardErrors(r regression) []float64 {
	switch {
	case len(p.Cluster) > 0:
		return r.ClusteredSE(factors(r.sample.clusters))
	case p.Errors == "classical":
		return r.ClassicalSE()
	case p.Errors == "white":
		return r.WhiteSE()
	case p.Errors == "hc1":
		return r.HC1SE()
	case p.Lags != nil:
		return r.NeweyWestSE(*p.Lags)
	}
	return r.NeweyWestSE(lsq.AutomaticLags(len(r.Residuals)))
}

// clusters is the number of levels of the clustering column that has fewest.
func (r regression) clusters() int {
	fewest := len(r.Residuals)
	for _, factor := range factors(r.sample.clusters) {
		fewest = min(fewest, factor.Levels)
	}
	return fewest
}

func (p params) estimates(t *stage.Task, r regression) *table.Table {
	const enoughClusters = 10
	se := p.standardErrors(r)
	clustered := len(p.Cluster) > 0
	switch {
	case r.Exact:
		t.Warn("the regressors fit %s exactly, or it is constant, so there are no standard errors", p.Y)
	case slices.ContainsFunc(se, math.IsNaN) && clustered:
		t.Warn("a coefficient has no positive clustered variance, so it has no standard error; there may be too few clusters")
	case slices.ContainsFunc(se, math.IsNaN):
		t.Warn("a coefficient rests on rows that are fitted exactly, so it has no robust standard error")
	case clustered && r.clusters() < enoughClusters:
		t.Warn("there are fewer than %d clusters, so the standard errors are unreliable", enoughClusters)
	}
	freedom := r.Freedom()
	if clustered {
		freedom = float64(r.clusters() - 1)
	}
	return fit.Coefficients(r.sample.names, r.Coefficients, se, freedom)
}

// summary counts the error variance among the parameters of aic and bic.
func (p params) summary(r regression) *table.Table {
	y := r.sample.y
	n := float64(len(y))
	k := n - r.Freedom()
	ssr := r.SumOfSquares()
	total := floats.Dot(y, y)
	totalFreedom := n
	if p.Intercept || len(r.effects) > 0 {
		total = stats.Describe(y).Variance * (n - 1)
		totalFreedom = n - 1
	}
	if total == 0 {
		total = math.NaN()
	}
	loglik := -n / 2 * (math.Log(2*math.Pi*ssr/n) + 1)
	if r.Exact {
		loglik = math.NaN()
	}
	summary := table.Of(
		fit.Int("n", len(y)),
		fit.Int("parameters", int(k)),
		fit.Float("r2", 1-ssr/total),
		fit.Float("adjusted_r2", 1-ssr/total*totalFreedom/r.Freedom()),
		fit.Float("sigma", math.Sqrt(ssr/r.Freedom())),
		fit.Float("loglik", loglik),
		fit.Float("aic", 2*(k+1)-2*loglik),
		fit.Float("bic", math.Log(n)*(k+1)-2*loglik),
		fit.Float("durbin_watson", r.DurbinWatson()),
	)
	if len(r.effects) > 0 {
		within := slices.Clone(y)
		_, _ = r.effects.Remove(within) // the fit has done so
		summary = summary.With(fit.Float("within_r2", 1-ssr/floats.Dot(within, within)))
	}
	if len(p.Cluster) > 0 {
		summary = summary.With(fit.Int("clusters", r.clusters()))
	}
	return summary
}
