// Package plot publishes figures as SVG, PDF and PNG.
package plot

import (
	"cmp"
	"fmt"

	"github.com/tickpaper/tickpaper/internal/expr/frame"
	"github.com/tickpaper/tickpaper/internal/render/caption"
	"github.com/tickpaper/tickpaper/pipeline/stage"
)

// Params of plot, which draws a tidy table. A figure has one or more panels, repeated for each facet, and a
// panel has one or more layers. Panels take what they leave out from the top level, and layers from their panel.
// The figure says so if the data are simulated, and shows the input's notices.
type params struct {
	// Caption is the figure's caption in the report. {symbol} stands for that label's or column's value.
	Caption caption.Text `yaml:"caption"`
	// Notes are printed under the figure.
	Notes          []caption.Text `yaml:"notes"`
	panel          `yaml:",inline"`
	caption.Naming `yaml:",inline"`
	// Panels are different plots in one figure.
	Panels []panel `yaml:"panels"`
	// Facet names the columns whose values each get their own panels. Rows with no value there appear in all.
	Facet []string `yaml:"facet"`
	// Columns is the number of panels in a row. 0 chooses it.
	Columns int `yaml:"columns" min:"0" max:"10"`
	// Down fills the grid column by column.
	Down bool `yaml:"down"`
	// Share lists the axes that have one range across facets.
	Share []string `yaml:"share" enum:"x,y"`
	// Colors gives the colour of a series, by its value, its y or its label.
	Colors map[string]paint `yaml:"colors"`
	// Legend shows the series' names under the panels.
	Legend bool `yaml:"legend"`
	// Width is in inches.
	Width float64 `yaml:"width" min:"2" max:"20"`
	// Height is that of all panels together, in inches. 0 chooses it.
	Height float64 `yaml:"height" min:"0" max:"30"`
	// DPI is the PNG's number of pixels to the inch.
	DPI float64 `yaml:"dpi" min:"50" max:"600"`
	// LaTeXLabel is the name in LaTeX's \label, such as "fig:signature". The task's by and matrix values follow it.
	LaTeXLabel caption.Anchor `yaml:"latex_label"`
}

type panel struct {
	// Title stands above the panel. It may hold placeholders, such as a facet's {symbol}.
	Title caption.Text `yaml:"title"`
	layer `yaml:",inline"`
	// Layers are drawn in order. Without it, the panel's own keys are its one layer.
	Layers []layer `yaml:"layers"`
	// XAxis is the horizontal axis.
	XAxis axis `yaml:"x_axis"`
	// YAxis is the vertical axis.
	YAxis axis `yaml:"y_axis"`
	// RightAxis is the vertical axis of the layers with right: true.
	RightAxis axis `yaml:"right_axis"`
	// HLines are horizontal reference lines: numbers, or expressions such as "1.96 / sqrt(n)".
	HLines []frame.Expression `yaml:"hlines"`
	// VLines are vertical reference lines.
	VLines []frame.Expression `yaml:"vlines"`
	// Diagonal adds the line y = x.
	Diagonal bool `yaml:"diagonal"`
}

type layer struct {
	// Kind is what is drawn; the default is line. Histogram, density and ecdf need only x, and qq only y.
	// Band and errorbars need lower and upper. Fit is the least-squares line. Hline and vline take y and x.
	// Heatmap colours the cell at x and y by fill.
	Kind string `yaml:"kind" enum:"line,points,step,bars,spikes,area,band,errorbars,histogram,density,ecdf,qq,fit,hline,vline,text,heatmap"`
	// X is a column or an expression. Without it, rows are counted from 1.
	X frame.Expression `yaml:"x"`
	// Y lists columns or expressions. Several give a series each.
	Y []frame.Expression `yaml:"y"`
	// Lower is the lower edge of a band or error bar.
	Lower frame.Expression `yaml:"lower"`
	// Upper is its upper edge.
	Upper frame.Expression `yaml:"upper"`
	// Fill is the number that colours a heat map's cells, on one scale in all panels.
	Fill frame.Expression `yaml:"fill"`
	// Text is what the kind text writes at each point, and a heat map in its cells if there is room.
	Text frame.Expression `yaml:"text"`
	// Where keeps only the rows that meet these conditions.
	Where []frame.Expression `yaml:"where"`
	// Series names the columns whose values each get a colour, a dash, a marker and an entry in the legend.
	Series []string `yaml:"series"`
	// DashBy names columns that choose the dash and marker, leaving the colour to series.
	DashBy []string `yaml:"dash_by"`
	// Group names columns whose values are drawn apart in one style, as in a bundle of curves.
	Group []string `yaml:"group"`
	// Label is the layer's entry in the legend.
	Label caption.Text `yaml:"label"`
	// Color is blue, red, green, orange, purple, sky, black, brown, grey, lightgrey or "#rrggbb".
	Color paint `yaml:"color"`
	// Dash is the pattern of lines.
	Dash string `yaml:"dash" enum:"solid,dashed,dotted,dashdot"`
	// Marker is the shape of points. On a line it marks each point.
	Marker string `yaml:"marker" enum:"circle,triangle,square,diamond,cross"`
	// Size is the width of lines, or the radius of points, in points. 0 chooses it.
	Size float64 `yaml:"size" min:"0" max:"20"`
	// Opacity is between 0 and 1. 0 chooses it.
	Opacity float64 `yaml:"opacity" min:"0" max:"1"`
	// Right puts the layer on the right axis.
	Right bool `yaml:"right"`
	// Stack puts the series of bars on top of each other, not side by side.
	Stack bool `yaml:"stack"`
	// Bins is a histogram's number of bins. 0 chooses it.
	Bins int `yaml:"bins" min:"0" max:"2000"`
	// Range is the start and end of a histogram's bins, a density's curve or a heat map's colours. Without it, the axis's limits or the data's.
	Range []float64 `yaml:"range"`
	// Scale is what a histogram's height shows; the default is count.
	Scale string `yaml:"scale" enum:"count,density,percent"`
	// Bandwidth is the standard deviation of a density's Gaussian kernel. 0 takes Silverman's rule.
	Bandwidth float64 `yaml:"bandwidth" min:"0"`
	// Distribution is the standard law against which qq plots y; the default is normal.
	Distribution string `yaml:"distribution" enum:"normal,exponential,uniform"`
}

type axis struct {
	// Label names the axis and its unit. The label alone may stand for the whole mapping.
	Label caption.Text `yaml:"label"`
	// Log makes the axis logarithmic.
	Log bool `yaml:"log"`
	// Min is the lower end. Without it, the data decide.
	Min *float64 `yaml:"min"`
	// Max is the upper end.
	Max *float64 `yaml:"max"`
	// Format shows seconds since midnight as a clock, shares as percent, or numbers as evenly spaced categories.
	// Dates, times, text and the column "clock" need none.
	Format string `yaml:"format" enum:"number,clock,percent,category"`
	// Ticks lists the values to mark.
	Ticks []float64 `yaml:"ticks"`
}

// UnmarshalText lets an axis be written as its label alone.
func (a *axis) UnmarshalText(text []byte) error { return a.Label.UnmarshalText(text) }

// MarshalText implements encoding.TextMarshaler.
func (a axis) MarshalText() ([]byte, error) { return a.Label.MarshalText() }

func init() {
	stage.Register(stage.Def[params]{
		Info: stage.Info{
			Name: "plot", Summary: "Publish a figure as SVG, PDF and PNG.", Publishes: true,
			Inputs:  []stage.Port{{Name: "table", Doc: "Any table."}},
			Outputs: []stage.Port{{Name: stage.FilesPort, Doc: "The files for the results folder."}},
		},
		Defaults: params{Legend: true, Width: 6.5, DPI: 200},
		Check:    params.check,
		Run:      run,
	})
}

func run(t *stage.Task, p params) error {
	f, err := build(t, p)
	if err != nil {
		return err
	}
	picture, err := f.draw()
	if err != nil {
		return err
	}
	pixels, err := picture.PNG(t.Context(), p.DPI)
	if err != nil {
		return err
	}
	vectors, err := picture.PDF()
	if err != nil {
		return err
	}
	t.Emit(stage.FilesPort, stage.Files(
		stage.File{Extension: "svg", Caption: f.caption, Content: picture.SVG()},
		stage.File{Extension: "png", Caption: f.caption, Content: pixels},
		stage.File{Extension: "pdf", Caption: f.caption, Content: vectors},
		stage.File{Extension: "tex", Caption: f.caption, Content: f.latex()},
	))
	return nil
}

func (p params) check() error {
	for _, panel := range p.resolved() {
		for _, l := range panel.Layers {
			if err := l.check(); err != nil {
				return stage.BadParam("kind", "%s %v", l.Kind, err)
			}
		}
		if err := cmp.Or(panel.XAxis.check("x_axis"), panel.YAxis.check("y_axis"), panel.RightAxis.check("right_axis")); err != nil {
			return err
		}
	}
	return nil
}

func (l layer) check() error {
	switch {
	case l.Range != nil && (len(l.Range) != 2 || l.Range[0] >= l.Range[1] || !finite(l.Range[1]-l.Range[0])):
		return fmt.Errorf("needs a range of two rising numbers, not %v", l.Range)
	case l.ofDistribution() || l.Kind == "vline":
		return need(l.X != "", "x")
	case l.ofInterval():
		return need(l.Lower != "" && l.Upper != "", "lower and upper")
	case l.Kind == "heatmap":
		return l.checkHeatMap()
	case l.Kind == "text" && l.Text == "":
		return need(false, "text")
	}
	return need(len(l.Y) > 0, "y")
}

func need(given bool, keys string) error {
	if given {
		return nil
	}
	return fmt.Errorf("needs %s", keys)
}

func (l layer) ofDistribution() bool {
	return l.Kind == "histogram" || l.Kind == "density" || l.Kind == "ecdf"
}

func (l layer) ofInterval() bool { return l.Kind == "band" || l.Kind == "errorbars" }
func (l layer) isReference() bool {
	return l.Kind == "hline" || l.Kind == "vline" || l.Kind == "diagonal"
}

func (a axis) check(key string) error {
	for _, end := range []*float64{a.Min, a.Max} {
		if end != nil && (!finite(*end) || a.Log && *end <= 0) {
			return stage.BadParam(key, "min and max must be finite, and above 0 on a log axis")
		}
	}
	if a.Min != nil && a.Max != nil && *a.Min >= *a.Max {
		return stage.BadParam(key, "min must be below max")
	}
	return nil
}
