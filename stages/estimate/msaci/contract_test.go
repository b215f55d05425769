package msaci

import (
	"slices"
	"testing"

	"github.com/tickpaper/tickpaper/internal/testkit/modeltest"
)

func TestContract(t *testing.T) {
	t.Run("ACI", func(t *testing.T) {
		modeltest.Check(t, modeltest.Model{
			Estimate:      "estimate.aci",
			Simulate:      "simulate.msaci",
			With:          "regressors: [volume]",
			N:             1000,
			Regressors:    []string{"volume"},
			RegressorPort: "regressors",
			Truth: []modeltest.Parameter{
				{Name: "alpha", Value: 0.2},
				{Name: "beta", Value: 0.7},
				{Name: "w", Value: -1, Level: true},
				{Name: "a", Value: 0.8, Inadmissible: -1},
				{Name: "eta", Value: 0.3, SlopeOf: "volume"},
			},
		})
	})
	t.Run("Burr ACI", func(t *testing.T) {
		modeltest.Check(t, modeltest.Model{
			Estimate:      "estimate.aci",
			Simulate:      "simulate.msaci",
			With:          "dist: burr, regressors: [volume]",
			N:             1500,
			Samples:       12,
			Regressors:    []string{"volume"},
			RegressorPort: "regressors",
			Truth: []modeltest.Parameter{
				{Name: "alpha", Value: 0.12},
				{Name: "beta", Value: 0.7},
				{Name: "w", Value: -1, Level: true},
				{Name: "a", Value: 2.5, Inadmissible: -1},
				{Name: "kappa", Value: 0.7, Level: true},
				{Name: "eta", Value: 0.15, SlopeOf: "volume"},
			},
		})
	})
	blocks := []modeltest.Parameter{
		{Name: "alpha1", Value: 0.3},
		{Name: "alpha2", Value: 0.2},
		{Name: "beta1", Value: 0.5},
		{Name: "beta2", Value: 0.7},
		{Name: "w1", Value: 0, Level: true},
		{Name: "w2", Value: -3, Level: true},
		{Name: "a1", Value: 1.3, Inadmissible: -1},
		{Name: "a2", Value: 2},
		{Name: "eta1", Value: 0.3, SlopeOf: "volume"},
		{Name: "eta2", Value: -0.5, SlopeOf: "volume"},
	}
	switching := modeltest.Model{
		Estimate:      "estimate.msaci",
		Simulate:      "simulate.msaci",
		With:          "regressors: [volume]",
		EstimateWith:  "starts: 1, sweeps: 200, chains: 8",
		N:             500,
		Samples:       10,
		Regressors:    []string{"volume"},
		RegressorPort: "regressors",
		Truth:         slices.Concat(blocks, []modeltest.Parameter{{Name: "p11", Value: 0.6, Inadmissible: 1.5}, {Name: "p22", Value: 0.8}}),
	}
	t.Run("MS-ACI", func(t *testing.T) { modeltest.Check(t, switching) })
	t.Run("MS-ACI with logistic transitions", func(t *testing.T) {
		long(t) // a covariate of many values makes each fit several times slower
		m := switching
		m.With += ", transition_covariates: [spread]"
		m.N = 800
		m.Samples = 3
		m.Regressors = []string{"volume", "spread"}
		m.Truth = slices.Concat(blocks, []modeltest.Parameter{
			{Name: "c11", Value: 0.5, Level: true},
			{Name: "c22", Value: 1.5, Level: true},
			{Name: "gamma11", Value: 0.5, SlopeOf: "spread"},
			{Name: "gamma22", Value: -0.8, SlopeOf: "spread"},
		})
		modeltest.Check(t, m)
	})
}
