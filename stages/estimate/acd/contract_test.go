package acd

import (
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

func TestFitsEqualThoseOfR(t *testing.T) { modeltest.Outside(t, "estimate.acd") }
