package msacd

import (
	"testing"

	"github.com/tickpaper/tickpaper/internal/testkit/modeltest"
)

func TestContract(t *testing.T) {
	modeltest.Check(t, modeltest.Model{
		Estimate:     "estimate.msacd",
		Simulate:     "simulate.msacd",
		With:         "dist: weibull",
		EstimateWith: "starts: 2",
		Samples:      15,
		N:            2000,
		Truth: []modeltest.Parameter{
			{Name: "omega_1", Value: 0.1, Level: true},
			{Name: "alpha1_1", Value: 0.2},
			{Name: "beta1_1", Value: 0.5},
			{Name: "gamma_1", Value: 2.5, Inadmissible: -1},
			{Name: "omega_2", Value: 1.2, Level: true},
			{Name: "alpha1_2", Value: 0.25},
			{Name: "beta1_2", Value: 0.4},
			{Name: "gamma_2", Value: 1.5},
			{Name: "p_11", Value: 0.9, Inadmissible: 1.1},
			{Name: "p_12", Value: 0.2, Inadmissible: -0.1},
		},
	})
}

func TestFitsEqualThoseOfR(t *testing.T) { modeltest.Outside(t, "estimate.msacd") }
