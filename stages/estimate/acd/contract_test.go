package acd

import (
	"os"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/testkit/modeltest"
)

func TestContract(t *testing.T) {
	t.Run("linear", func(t *testing.T) {
		modeltest.Check(t, modeltest.Model{
			Estimate: "estimate.acd",
			Simulate: "simulate.acd",
			With:     "dist: burr",
			N:        3000,
			Truth: []modeltest.Parameter{
				{Name: "omega", Value: 0.2, Level: true},
				{Name: "alpha1", Value: 0.2},
				{Name: "beta1", Value: 0.6},
				{Name: "kappa", Value: 1.5, Inadmissible: -1},
				{Name: "sigma2", Value: 0.3, Inadmissible: 2},
			},
		})
	})
	t.Run("log with a regressor", func(t *testing.T) {
		modeltest.Check(t, modeltest.Model{
			Estimate:      "estimate.acd",
			Simulate:      "simulate.acd",
			With:          "mean: log1, dist: weibull, regressors: [volume]",
			N:             1500,
			Regressors:    []string{"volume"},
			RegressorPort: "regressors",
			Truth: []modeltest.Parameter{
				{Name: "omega", Value: 0.1, Level: true},
				{Name: "alpha1", Value: 0.1},
				{Name: "beta1", Value: 0.7},
				{Name: "volume", Value: 0.2, SlopeOf: "volume"},
				{Name: "gamma", Value: 0.8, Inadmissible: -1},
			},
		})
	})
}

func TestContractOfOtherMeans(t *testing.T) {
	if os.Getenv("TICKPAPER_LONG") != "1" {
		t.Skip("needs TICKPAPER_LONG=1")
	}
	omega := modeltest.Parameter{Name: "omega", Value: 0.2, Level: true}
	alpha := modeltest.Parameter{Name: "alpha1", Value: 0.2}
	beta := modeltest.Parameter{Name: "beta1", Value: 0.6}
	slope := modeltest.Parameter{Name: "z", Value: 0.1, SlopeOf: "z"}
	for with, truth := range map[string][]modeltest.Parameter{
		"mean: log2, dist: gengamma, regressors: [z]": {omega, alpha, beta, slope, {Name: "kappa", Value: 1.5}, {Name: "gamma", Value: 0.9}},
		"mean: boxcox, regressors: [z]":               {omega, alpha, beta, {Name: "delta", Value: 0.8}, slope},
		"mean: power":                                 {omega, alpha, beta, {Name: "lambda", Value: 0.7}},
	} {
		m := modeltest.Model{Estimate: "estimate.acd", Simulate: "simulate.acd", With: with, N: 8000, Samples: 10, Truth: truth}
		if strings.Contains(with, "regressors") {
			m.Regressors = []string{"z"}
			m.RegressorPort = "regressors"
		}
		t.Run(with, func(t *testing.T) { modeltest.Check(t, m) })
	}
}

func TestFitsEqualThoseOfR(t *testing.T) { modeltest.Outside(t, "estimate.acd") }
