package plot

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image/png"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/render/canvas"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

type picture struct {
	svg, png []byte
	pdf, tex []byte
	caption  string
	texts    []string // what the SVG shows
}

func render(tb testing.TB, in *table.Table, with string) picture {
	tb.Helper()
	files, err := stage.Unpack(stagetest.Run(tb, stagetest.Call{Stage: "plot", In: in, With: with}).Out)
	if err != nil {
		tb.Fatal(err)
	}
	p := picture{svg: files[0].Content, png: files[1].Content, pdf: files[2].Content, tex: files[3].Content, caption: files[0].Caption}
	inText := false
	for decoder := xml.NewDecoder(bytes.NewReader(p.svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return p
		} else if err != nil {
			tb.Fatalf("the SVG is not XML: %v", err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			if token.Name.Local == "g" {
				inText, p.texts = true, append(p.texts, "")
			}
		case xml.EndElement:
			inText = inText && token.Name.Local != "g"
		case xml.CharData:
			if inText {
				p.texts[len(p.texts)-1] += string(token)
			}
		}
	}
}

func (p picture) shows(t *testing.T, wanted ...string) {
	t.Helper()
	for _, text := range wanted {
		if !slices.Contains(p.texts, text) {
			t.Errorf("no %q among %q", text, p.texts)
		}
	}
}

// tape has n rows for each of three symbols.
func tape(n int) *table.Table {
	random := rand.New(rand.NewPCG(1, 2))
	var symbols []string
	var stamps, days, lags, regimes []int64
	var clock, duration, walk []float64
	for _, symbol := range []string{"AIG", "VZ", "SPY"} {
		level := 0.0
		for i := range n {
			level += random.NormFloat64()
			seconds := 34200 + 23400*float64(i)/float64(n)
			symbols, lags, regimes = append(symbols, symbol), append(lags, int64(i+1)), append(regimes, 1+random.Int64N(2))
			stamps, days = append(stamps, (16822*86400+5*3600+int64(seconds))*1e9), append(days, 16801+int64(366*i/n))
			clock, duration, walk = append(clock, seconds), append(duration, random.ExpFloat64()), append(walk, level)
		}
	}
	return table.Of(table.StringColumn("symbol", symbols), table.TimeColumn("time", stamps, "America/New_York"), table.DateColumn("date", days),
		table.IntColumn("lag", lags), table.IntColumn("regime", regimes), table.FloatColumn("clock", clock),
		table.FloatColumn("duration", duration), table.FloatColumn("walk", walk))
}

const gallery = `
title: 'All kinds: $\hat{\eta}(l)$, $\bar{k}$, $\ln \tilde{x}_i^{(\delta)}$'
columns: 3
labels: {regime: 'Regime {}'}
panels:
  - {title: Line, x: time, y: walk, series: symbol, where: lag < 40}
  - {title: Band, x: date, y: walk, where: symbol == 'VZ', layers: [{kind: band, lower: walk - 9, upper: walk + 9}, {label: '$\sigma_t$'}]}
  - {title: Points, x: clock, y: duration, series: regime, y_axis: {log: true, label: Duration (s)}, layers: [{kind: points}, {kind: fit}]}
  - {x: duration, scale: density, x_axis: {max: 5}, layers: [{kind: histogram}, {kind: density}], vlines: mean(duration)}
  - {kind: qq, y: duration, distribution: exponential, diagonal: true}
  - {kind: bars, x: symbol, y: [duration, walk], where: lag == 2, hlines: 0}
  - {kind: spikes, x: lag, y: walk * 1e-6, where: [lag < 30, symbol == 'VZ'], hlines: [1e-6, -1e-6]}
  - {x: lag, where: [lag < 9, symbol == 'VZ'], layers: [{kind: step, y: walk}, {y: duration, right: true, color: red, marker: square}]}
  - {kind: ecdf, x: duration, x_axis: {log: true}, y_axis: {format: percent}}
  - {kind: bars, stack: true, x: date, y: duration, series: symbol, where: lag < 30}
  - {x: lag, y: walk, where: [lag < 6, symbol == 'VZ'], layers: [{kind: errorbars, lower: walk - 1, upper: walk + 1}, {kind: points}, {kind: text, text: symbol}]}
  - {kind: area, x: lag, y: walk, where: symbol == 'AIG'}`

func TestEveryKindIsDrawnTheSameTwice(t *testing.T) {
	marks := table.Marks{Simulated: true, Notices: []table.Notice{{Labels: table.Labels{{Name: "symbol", Value: "VZ"}}, Text: "the fit did not converge"}}}
	in := tape(600).Marked(marks)
	first, second := render(t, in, gallery), render(t, in, gallery)
	if !bytes.Equal(first.svg, second.svg) || !bytes.Equal(first.png, second.png) || !bytes.Equal(first.pdf, second.pdf) {
		t.Error("two runs differ")
	}
	first.shows(t, "Simulated data", "Notice: the fit did not converge (symbol=VZ).", "Regime 1", "σt", "Duration (s)", "12:00", "Jul 2016", "Standard exponential quantile", "100%")
	if !strings.Contains(first.caption, "simulated") || !strings.Contains(first.caption, "did not converge") {
		t.Errorf("the caption is %q", first.caption)
	}
}

func TestFacetsAndAxes(t *testing.T) {
	p := render(t, tape(50), "{x: time, y: walk, facet: symbol, only: {symbol: [SPY, AIG]}, share: y, y_axis: Price, dpi: 50}")
	p.shows(t, "SPY", "AIG", "Price", "10:00") // the time in New York
	if slices.Contains(p.texts, "VZ") || slices.Contains(p.texts, "Simulated data") || slices.Index(p.texts, "SPY") > slices.Index(p.texts, "AIG") {
		t.Errorf("the figure shows %q", p.texts)
	}
	render(t, tape(50), "{y: walk, y_axis: {log: true}, dpi: 50}").shows(t, "Notice: values at or below zero are left out of the logarithmic axis.")
}

func TestSymbolsStayText(t *testing.T) {
	symbols := []string{"=1+1", "<b>", "50%_a&b", "../x", "$x_1$"}
	in := table.Of(table.StringColumn("symbol", symbols), table.FloatColumn("y", []float64{-2, -1, 0, 1, 2}))
	for _, with := range []string{"{kind: bars, x: symbol, y: y}", "{y: y, series: symbol, caption: '{symbol}'}", "{y: y, facet: symbol}", "{kind: text, y: y, text: symbol}"} {
		render(t, in, strings.Replace(with, "{", "{dpi: 50, ", 1)).shows(t, symbols...)
	}
}

func TestOneSpikeInALongSeriesReachesThePixels(t *testing.T) {
	y := make([]float64, 200_000)
	y[123_457] = 1
	p := render(t, table.Of(table.FloatColumn("y", y)), "{y: y, color: '#ff0000', size: 1}")
	if len(p.svg) > 100_000 {
		t.Errorf("the SVG has %d bytes", len(p.svg))
	}
	image, err := png.Decode(bytes.NewReader(p.png))
	if err != nil {
		t.Fatal(err)
	}
	size := image.Bounds().Size()
	var red []int
	for x := range size.X {
		if r, g, _, _ := image.At(x, size.Y/10).RGBA(); r > 0xf000 && g < 0x4000 {
			red = append(red, x)
		}
	}
	if len(red) == 0 || red[0] < size.X*55/100 || red[len(red)-1] > size.X*70/100 {
		t.Errorf("red pixels near the top are at %v of %d", red, size.X)
	}
}

func TestThinningKeepsEveryStripsExtremes(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	points := make([]canvas.Point, 20_000)
	for i := range points {
		points[i] = canvas.Point{X: float64(i) / 200, Y: random.NormFloat64()}
	}
	extremes := func(points []canvas.Point) (low, high [251]float64) {
		for _, p := range points {
			k := int(p.X / strip)
			low[k], high[k] = min(low[k], p.Y), max(high[k], p.Y)
		}
		return low, high
	}
	low, high := extremes(points)
	thin := thinCurve(points)
	if l, h := extremes(thin); l != low || h != high || len(thin) > 1004 {
		t.Errorf("the %d points kept have other extremes", len(thin))
	}
	if _, h := extremes(thinEdge(points, 1)); h != high {
		t.Error("a band's edge is not the envelope")
	}
}

func shaped(t *testing.T, l layer, x, y []float64) *trace {
	t.Helper()
	result := &trace{layer: l, x: x, y: y}
	if err := shape([]*trace{result}, l, &scale{}); err != nil {
		t.Fatal(err)
	}
	return result
}

func TestStatistics(t *testing.T) {
	sample := []float64{0, 0.1, 0.5, 1, 7}
	testkit.AllNear(t, "counts", shaped(t, layer{Kind: "histogram", Bins: 2, Range: []float64{0, 1}}, sample, nil).y, []float64{2, 2}, 1e-7)
	testkit.AllNear(t, "heights", shaped(t, layer{Kind: "histogram", Bins: 2, Range: []float64{0, 1}, Scale: "density"}, sample, nil).y, []float64{0.8, 0.8}, 1e-7)
	density := shaped(t, layer{Kind: "density", Bandwidth: 1, Range: []float64{0, 2}}, []float64{-1, 1}, nil)
	testkit.AllNear(t, "density", []float64{density.y[0], density.y[curvePoints-1]}, []float64{0.24197072, (0.24197072 + 0.00443185) / 2}, 1e-7)
	qq := shaped(t, layer{Kind: "qq"}, make([]float64, 2), []float64{5, 3})
	testkit.AllNear(t, "qq", slices.Concat(qq.x, qq.y), []float64{-0.67448975, 0.67448975, 3, 5}, 1e-7)
	fit := shaped(t, layer{Kind: "fit"}, []float64{0, 1, 2}, []float64{0, 3, 0})
	testkit.AllNear(t, "fit", []float64{fit.y[0], fit.y[len(fit.y)-1]}, []float64{1, 1}, 1e-7)
}

func TestDegenerateDataAreDrawnOrSkipped(t *testing.T) {
	for _, values := range [][]float64{{0}, {5, 5, 5}, {1e308, -1e308}, {5e-324, 0}, {math.Inf(1), 1, math.NaN(), 2}, {1, 1 + 1e-15}, {math.NaN()}} {
		for _, kind := range []string{"line", "bars", "histogram", "density", "qq", "fit", "area"} {
			for _, log := range []string{"false", "true"} {
				with := "{dpi: 50, width: 2, x: v, y: v, x_axis: {log: " + log + "}, kind: " + kind + "}"
				result, err := stagetest.Try(t, stagetest.Call{Stage: "plot", In: table.Of(table.FloatColumn("v", values)), With: with})
				if _, skipped := errors.AsType[*stage.SkipError](err); skipped {
					continue
				} else if err != nil {
					t.Fatalf("%v, %s: %v", values, with, err)
				}
				if svg := result.Out.Find("content").Text(0); strings.Contains(svg, "NaN") || strings.Contains(svg, "Inf") {
					t.Errorf("%v, %s: the SVG has a number that is not finite", values, with)
				}
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	for with, want := range map[string]string{
		"{x: lag}":                                  "line needs y",
		"{kind: band, y: walk}":                     "lower and upper",
		"{y: wlak}":                                 "walk",
		"{y: walk, color: bleu}":                    "blue",
		"{y: walk, y_axis: {log: true, min: 0}}":    "above 0",
		"{y: walk, facet: [symbol, lag]}":           "the limit is 120",
		"{y: walk, layers: [{x: date}, {x: walk}]}": "already shows dates",
		"{y: walk, where: lag < 0}":                 "no row",
	} {
		if _, err := stagetest.Try(t, stagetest.Call{Stage: "plot", In: tape(50), With: with}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", with, err, want)
		}
	}
}

func BenchmarkMillionPointLine(b *testing.B) {
	in := tape(333_334)
	for b.Loop() {
		stagetest.Run(b, stagetest.Call{Stage: "plot", In: in, With: "{y: duration}"})
	}
}

func BenchmarkTwelvePanels(b *testing.B) {
	in := tape(600)
	for b.Loop() {
		stagetest.Run(b, stagetest.Call{Stage: "plot", In: in, With: gallery})
	}
}

func TestWhatIsNotDrawnGetsANotice(t *testing.T) {
	in := table.Of(table.StringColumn("firm", []string{"Vie\u0323\u0302t", "Газпром", "平安银行", "IBM"}), table.FloatColumn("y", []float64{1, 0, math.NaN(), 2}))
	for with, want := range map[string]string{
		"{x: firm, y: y, kind: bars, where: firm != '平安银行'}": "",
		"{x: firm, y: y, kind: bars}":                        "cannot set \"平安银行\"",
		"{y: y}":                                             "",
		"{y: y, y_axis: {log: true}}":                        "at or below zero",
		"{y: 1 / y}":                                         "infinite values are left out",
		"{y: sqrt(y - 1)}":                                   "made a missing value",
		"{x: y, kind: histogram}":                            "rows were left out",
	} {
		got := strings.Join(stagetest.Run(t, stagetest.Call{Stage: "plot", In: in, With: with}).Warnings, "; ")
		if !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%s: warned %q, want %q", with, got, want)
		}
	}
}
