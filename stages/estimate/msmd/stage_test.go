package msmd

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
	"gonum.org/v1/gonum/stat"
)

func constant(name string, value float64, n int) *table.Column {
	return table.FloatColumn(name, slices.Repeat([]float64{value}, n))
}

func TestSimulateThenEstimate(t *testing.T) {
	given := table.Of(constant("n", 3000, 1), constant("m0", 1.6, 1), constant("gamma", 0.05, 1))
	data := stagetest.Run(t, stagetest.Call{Stage: "simulate.msmd", With: "{kbar: 2, b: 8, components: true}", In: given})
	got := stagetest.Run(t, stagetest.Call{Stage: "estimate.msmd", With: "{kbar: 2, horizons: [1, 20], components: true}",
		In: data.Out.With(constant("train", 2500, 3000))})
	column := func(r stagetest.Result, port, name string) []float64 { return r.Outputs[port].Find(name).Floats() }

	testkit.Near(t, "m0", column(got, "estimates", "value")[0], 1.6, 0.05)
	testkit.Near(t, "the summed log densities", vecmath.Sum(column(got, "fitted", "logdensity")[:2500]), column(got, "summary", "loglik")[0], 1e-8)
	testkit.Near(t, "the mean residual", vecmath.Mean(column(got, "fitted", "residual")), 1, 0.1)
	testkit.Near(t, "the mean filtered residual", vecmath.Mean(column(got, "fitted", "filtered_residual")), 1, 0.06)
	if rows := got.Outputs["forecasts"].Len(); rows != 500+481 || len(got.Warnings) > 0 {
		t.Errorf("%d forecasts, warnings %q", rows, got.Warnings)
	}
	truth := column(data, "components", "value")
	filtered, smoothed := stat.Correlation(truth, column(got, "components", "filtered"), nil), stat.Correlation(truth, column(got, "components", "smoothed"), nil)
	if !(0.6 < filtered && filtered < smoothed) {
		t.Errorf("the components correlate with the truth by %.2f filtered and %.2f smoothed", filtered, smoothed)
	}
}

func TestOutputsDoNotDependOnTheKernels(t *testing.T) {
	var want []byte
	vecmath.EachLevel(func(level vecmath.Kernels) {
		data := stagetest.Run(t, stagetest.Call{Stage: "simulate.msmd", With: "{n: 400}"}).Out
		got := stagetest.Run(t, stagetest.Call{Stage: "estimate.msmd", With: "{kbar: 3, train: 0.9, components: true}", In: data})
		var all bytes.Buffer
		for _, port := range []string{"estimates", "summary", "fitted", "forecasts", "renewals", "components"} {
			if err := got.Outputs[port].WriteArrow(&all); err != nil {
				t.Fatal(err)
			}
		}
		if level == vecmath.Plain {
			want = all.Bytes()
		} else if !bytes.Equal(all.Bytes(), want) {
			t.Errorf("%v differs from plain", level)
		}
	})
}

func TestBadInputNamesItsCause(t *testing.T) {
	good := simulated(t, citigroup, 200, 1)
	series := func(parts ...[]float64) *table.Table {
		return table.Of(table.FloatColumn("duration", slices.Concat(parts...)))
	}
	for _, c := range []struct {
		stage, with string
		in          *table.Table
		want        string
	}{
		{"estimate", "{}", series(good, []float64{0}), "row 201: the duration is zero"},
		{"estimate", "{}", series(good, []float64{-1}), "row 201: the duration is negative"},
		{"estimate", "{}", table.Of(constant("duration", 3, 200)), "constant"},
		{"estimate", "{}", series(good[:5]), "too short: 5 durations"},
		{"estimate", "{kbar: 14}", series(good), "13"},
		{"estimate", "{}", series(good).With(table.FloatColumn("train", good)), "the same number in every row"},
		{"simulate", "{}", table.Of(constant("m0", 2, 1)), "m0 is 2"},
		{"simulate", "{}", table.Of(constant("n", 1.5, 1)), "whole number"},
		{"simulate", "{}", table.Of(constant("m0", 1.2, 2)), "2 rows"},
		{"simulate", "{}", table.Of(constant("value", 1.2, 1)), "none of the columns"},
	} {
		if _, err := stagetest.Try(t, stagetest.Call{Stage: c.stage + ".msmd", With: c.with, In: c.in}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("want %q, got %v", c.want, err)
		}
	}
}

func TestStartsAndEffortAreOneParameter(t *testing.T) {
	for _, p := range []estimateParams{{Starts: new(3)}, {Effort: new(3)}} {
		if starts, err := p.starts(); starts != 3 || err != nil {
			t.Errorf("%d starts, %v", starts, err)
		}
	}
	_, err := stagetest.Try(t, stagetest.Call{Stage: "estimate.msmd", With: "{starts: 1, effort: 2}"})
	if err == nil || !strings.Contains(err.Error(), "another name for starts") {
		t.Errorf("both names give %v", err)
	}
}

// With equal renewal rates in truth, many samples have their maximum at b = 1, where the likelihood is flat in b.
func TestBOnItsBoundHasANoteAndNoError(t *testing.T) {
	onBound := 0
	for seed := range 8 {
		data := stagetest.Run(t, stagetest.Call{Stage: "simulate.msmd", With: "{n: 600, kbar: 2, m0: 1.7, gamma: 0.1, b: 1}", Seed: seed}).Out
		got := stagetest.Run(t, stagetest.Call{Stage: "estimate.msmd", With: "{kbar: 2}", In: data}).Out
		if b := got.Find("value").Floats()[spacing]; b < 1.001 {
			onBound++
			if b != 1 || !got.Find("se").Missing(spacing) || got.Find("note").Text(spacing) != "at its lower bound" {
				t.Errorf("seed %d: b = %v has the error %q and the note %q", seed, b, got.Find("se").Text(spacing), got.Find("note").Text(spacing))
			}
		}
	}
	if onBound == 0 {
		t.Error("no sample has b on its bound")
	}
}
