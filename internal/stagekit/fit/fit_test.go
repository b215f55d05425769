package fit

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/numeric/mle"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func ramp(name string) *table.Column {
	x := make([]float64, 30)
	for i := range x {
		x[i] = float64(i + 1)
	}
	return table.FloatColumn(name, x)
}

func TestChoosesTheColumn(t *testing.T) {
	for want, in := range map[string]*table.Table{
		"adjusted": table.Of(ramp("duration"), ramp("adjusted")),
		"duration": table.Of(ramp("price"), ramp("duration")),
		"x":        table.Of(ramp("x"), table.StringColumn("text", make([]string, 30))),
	} {
		if s, err := Durations(in, ""); err != nil || s.Column != want || s.Train != 30 {
			t.Errorf("chose %q, want %q: %v", s.Column, want, err)
		}
	}
}

// split reads durations for a model of three parameters.
func split(in *table.Table, train float64) (Series, error) {
	s, err := Durations(in, "")
	if err != nil {
		return s, err
	}
	study, err := Sampling{Train: train}.Study(in, 0, 0)
	if err != nil {
		return s, err
	}
	s.Train = study.First
	return s, s.checkDurations(3)
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct {
		in    *table.Table
		train float64
		want  string
	}{
		{table.Of(ramp("a"), ramp("b")), 0, "one of a, b"},
		{table.Of(ramp("a")), 30, "leaves none"},
		{table.Of(ramp("a")), 20.5, "whole number"},
		{table.Of(ramp("a")), 0.5, "column a: the series is too short: 15"},
		{table.Of(ramp("duration"), ramp("symbol")), 0, "several symbols"},
	} {
		if _, err := split(c.in, c.train); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestSplitTables(t *testing.T) {
	s, err := split(table.Of(ramp("duration"), ramp("date")), 0.9)
	if err != nil {
		t.Fatal(err)
	}
	if sample := s.fitted(Prediction{Mean: s.All, Residuals: s.All, PIT: s.All, LogDensity: s.All}).Find("sample"); sample.Text(26) != "in" || sample.Text(27) != "out" {
		t.Errorf("split at the wrong row: %v", sample.Strings())
	}
	r := result{Prediction: Prediction{Forecasts: [][]float64{{1, 1, 1, 1}, {2, 2, 2, 2}}}}
	forecasts := r.forecasts(s, s.Train, []int{1, 3})
	if got := forecasts.Find("date").Floats(); !slices.Equal(got, []float64{28, 29, 30, 30}) {
		t.Errorf("dates %v", got)
	}
	if got := forecasts.Find("error").Floats(); !slices.Equal(got, []float64{27, 28, 29, 28}) {
		t.Errorf("errors %v", got)
	}
}

func TestFailedFitWarns(t *testing.T) {
	result := mle.Result{Theta: []float64{0, 1}, AtBound: []bool{true, false}, LogLik: -10, Reason: "stuck"}
	report := NewReport([]mle.Parameter{mle.Above("a", 0), {Name: "b", Fixed: true}}, result, []float64{math.NaN(), math.NaN()}, 100)
	outputs, warning := map[string]*table.Table{}, ""
	report.Emit(stage.NewTask(stage.Host{
		Emit: func(port string, t *table.Table) { outputs[port] = t },
		Warn: func(text string) { warning = text },
	}))
	notes := outputs["estimates"].Find("note").Strings()
	if warning != "the fit did not converge: stuck" || !slices.Equal(notes, []string{"at its lower bound", "fixed"}) ||
		outputs["summary"].Find("aic").Floats()[0] != 22 {
		t.Errorf("warning %q, notes %v", warning, notes)
	}
}
