package plot

import (
	"bytes"
	"image/color"
	"image/png"
	"math"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func pairs() *table.Table {
	return table.Of(
		table.StringColumn("symbol", []string{"A", "A", "B", "B"}),
		table.StringColumn("other", []string{"A", "B", "A", "B"}),
		table.FloatColumn("correlation", []float64{1, -1, 0, math.NaN()}),
	)
}

func TestHeatMapReadsLikeAMatrix(t *testing.T) {
	p := render(t, pairs(), "{kind: heatmap, x: other, y: symbol, fill: correlation, text: correlation, width: 4, dpi: 72}")
	p.shows(t, "A", "B", "-1", "correlation", "No value")
	picture, err := png.Decode(bytes.NewReader(p.png))
	if err != nil {
		t.Fatal(err)
	}
	for at, want := range map[[2]int]color.NRGBA{{70, 30}: blues[2], {250, 30}: reds[2], {70, 200}: neutral, {250, 200}: noValue} {
		if got := color.NRGBAModel.Convert(picture.At(at[0], at[1])); got != want {
			t.Errorf("the pixel at %v is %v, want %v", at, got, want)
		}
	}
}

func TestHeatMapSaysWhatItsRangeCuts(t *testing.T) {
	p := render(t, pairs(), "{kind: heatmap, x: other, y: symbol, fill: correlation, range: [0, 1], dpi: 50}")
	if !strings.Contains(p.caption, "beyond the range") {
		t.Errorf("the caption is %q", p.caption)
	}
}

func TestHeatMapRefuses(t *testing.T) {
	for with, want := range map[string]string{
		"x: other, y: symbol":                                   "fill",
		"x: other, y: symbol, fill: other":                      "fill needs numbers",
		"x: other, y: other, fill: correlation":                 "several rows have the same",
		"x: other, y: symbol, fill: correlation, series: other": "use facet",
	} {
		_, err := stagetest.Try(t, stagetest.Call{Stage: "plot", In: pairs(), With: "{kind: heatmap, " + with + "}"})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", with, err, want)
		}
	}
}
