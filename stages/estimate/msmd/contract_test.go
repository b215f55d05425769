package msmd

import (
	"testing"

	"github.com/tickpaper/tickpaper/internal/testkit/modeltest"
)

func TestContract(t *testing.T) {
	modeltest.Check(t, modeltest.Model{
		Estimate: "estimate.msmd",
		Simulate: "simulate.msmd",
		With:     "kbar: 2",
		N:        3000,
		Truth: []modeltest.Parameter{
			{Name: "m0", Value: 1.7, Inadmissible: 2},
			{Name: "lambda", Value: 2, Level: true, Inadmissible: -1},
			{Name: "gamma", Value: 0.2, Inadmissible: 1},
			{Name: "b", Value: 5, Inadmissible: 0.5},
		},
	})
}

func TestFitsEqualThoseOfR(t *testing.T) { modeltest.Outside(t, "estimate.msmd") }
