package msaci

import (
	"math"
	"slices"
	"testing"
)

func TestAnInterceptHasNoErrorIfItsSlopeHasNone(t *testing.T) {
	d := specification(2)
	d.transition, d.truth = 1, with(d.truth, named{"c11": 0.3, "gamma11": 1, "c22": 0.2, "gamma22": -1})
	delete(d.truth, "p11")
	delete(d.truth, "p22")
	s, theta, _ := d.arrange(t, 200)
	s.centre[0] = 3
	covariance := make([]float64, len(theta)*len(theta))
	for i := range theta {
		covariance[i*len(theta)+i] = 1
	}
	for _, note := range []string{noteUnidentified, noteSeparated} {
		notes := make([]string, len(theta))
		notes[slices.IndexFunc(s.terms, func(term Term) bool { return term.Name == "gamma11" })] = note
		for _, e := range s.estimates(theta, covariance, notes) {
			if want := e.Name == "c11" || e.Name == "gamma11"; math.IsNaN(e.SE) != want || (e.Note != "") != want {
				t.Errorf("%s has the standard error %v and the note %q", e.Name, e.SE, e.Note)
			}
		}
	}
}
