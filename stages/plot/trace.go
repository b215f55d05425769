package plot

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/expr/frame"
	"github.com/tickpaper/tickpaper/internal/render/label"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// A trace is one curve, cloud or set of bars, in the units of the data.
type trace struct {
	layer
	look
	vertical *scale
	x, y     []float64
	base     []float64 // where bars, spikes, areas, bands and error bars start; they end at y
	half     []float64 // half of each bar's width, on the axis's own scale
	texts    []string
	tiles
	legend label.Label
	// colorKey and dashKey are equal for traces that look alike, and names are what Colors may call the trace.
	colorKey, dashKey string
	names             []string
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// layerTraces makes a trace for each y, series and group.
func (f *figure) layerTraces(c *cell, l layer, rows *table.Table) ([]*trace, error) {
	rows, err := frame.Where(f.task, rows, l.Where)
	if err != nil || rows.Len() == 0 {
		return nil, err
	}
	keys := slices.Concat(l.Series, l.DashBy, l.Group)
	groups, err := f.split(rows, keys)
	if err != nil {
		return nil, err
	}
	ys := l.Y
	switch {
	case l.ofInterval():
		ys = []frame.Expression{l.Upper}
	case l.ofDistribution() || l.Kind == "vline":
		ys = []frame.Expression{""}
	}
	if n := len(f.traces) + len(groups)*len(ys); n > maxTraces {
		return nil, fmt.Errorf("series and group give over %d curves", maxTraces)
	}
	const arrays = 4 // in a trace
	if err := f.task.CheckSize(float64(len(groups)*len(ys)*l.Bins), arrays); err != nil {
		return nil, err
	}
	entry := l.Label.Fill(f.task.Labels(), rows)
	var traces []*trace
	for _, y := range ys {
		whole := &trace{layer: l, vertical: c.y}
		if l.Right {
			whole.vertical = c.right
		}
		if err := whole.evaluate(f.task, c.x, rows, y, keys); err != nil {
			return nil, err
		}
		whole.warnOfLostRows(f.task, groups)
		for _, group := range groups {
			if t := whole.take(group); len(t.x) > 0 {
				f.name(t, entry, rows, group[0], y, len(ys) > 1)
				traces = append(traces, t)
			}
		}
	}
	f.titleAxes(c, l)
	return traces, shape(traces, l, c.x)
}

func (t *trace) evaluate(task frame.Task, horizontal *scale, rows *table.Table, y frame.Expression, keys []string) error {
	var failure error
	numbers := func(s *scale, e frame.Expression) []float64 {
		if e == "" || failure != nil {
			return make([]float64, rows.Len())
		}
		c, err := e.Eval(task, rows, keys...)
		if err != nil {
			failure = err
			return nil
		}
		values, err := s.numbers(c, t.isReference())
		failure = err
		return values
	}
	x := cmp.Or(t.X, "row_number()")
	if t.Kind == "qq" || t.Kind == "hline" {
		x = ""
	}
	t.x, t.y = numbers(horizontal, x), numbers(t.vertical, y)
	if t.ofInterval() {
		t.base = numbers(t.vertical, t.Lower)
	}
	if t.Kind == "heatmap" && failure == nil {
		failure = t.evaluateFill(task, rows)
	}
	if (t.Kind == "text" || t.Kind == "heatmap" && t.Text != "") && failure == nil {
		c, err := t.Text.Eval(task, rows, keys...)
		if err != nil {
			return err
		}
		t.texts = c.Strings()
	}
	return failure
}

func (t *trace) complete(i int) bool {
	return finite(t.x[i]) && finite(t.y[i]) && (t.base == nil || finite(t.base[i]))
}

// warnOfLostRows tells of infinite values, and of many missing ones where they leave no gap to see.
// Missing rows at either end of a group are taken to belong to other tables of a stack.
func (t *trace) warnOfLostRows(task frame.Task, groups [][]int) {
	if slices.ContainsFunc(slices.Concat(t.x, t.y, t.base), func(x float64) bool { return math.IsInf(x, 0) }) {
		task.Warn("infinite values are left out")
	}
	if !t.ofDistribution() && t.Kind != "qq" && t.Kind != "points" && t.Kind != "fit" {
		return
	}
	lost, total := 0, 0
	for _, rows := range groups {
		gap, started := 0, false
		for _, row := range rows {
			switch {
			case t.complete(row):
				lost += gap
				total += gap + 1
				gap = 0
				started = true
			case started:
				gap++
			}
		}
	}
	if frame.Many(lost, total) {
		frame.WarnOfLoss(task, "a value to draw")
	}
}

// take returns some rows. Curves run from left to right; where the rows already do, missing values leave gaps.
func (t *trace) take(rows []int) *trace {
	rows = slices.DeleteFunc(slices.Clone(rows), func(i int) bool { return !finite(t.x[i]) })
	byX := func(i, j int) int { return cmp.Compare(t.x[i], t.x[j]) }
	curve := t.Kind == "line" || t.Kind == "step" || t.Kind == "band" || t.Kind == "area"
	if !curve || !slices.IsSortedFunc(rows, byX) || !slices.ContainsFunc(rows, t.complete) {
		rows = slices.DeleteFunc(rows, func(i int) bool { return !t.complete(i) })
		if curve || t.Kind == "spikes" {
			slices.SortStableFunc(rows, byX)
		}
	}
	taken := &trace{layer: t.layer, vertical: t.vertical, x: pick(t.x, rows), y: pick(t.y, rows), base: pick(t.base, rows), texts: pick(t.texts, rows)}
	taken.fills = pick(t.fills, rows)
	return taken
}

func pick[T any](values []T, rows []int) []T {
	if values == nil {
		return nil
	}
	picked := make([]T, len(rows))
	for i, row := range rows {
		picked[i] = values[row]
	}
	return picked
}

// name gives a trace its entry in the legend, and the keys that choose its look.
func (f *figure) name(t *trace, entry label.Label, rows *table.Table, row int, y frame.Expression, several bool) {
	colored := entry
	if several {
		colored = label.Join(", ", colored, f.Heading(string(y)))
	}
	colored = label.Join(", ", colored, f.describe(rows, t.Series, row))
	dashed := f.describe(rows, t.DashBy, row)
	t.legend, t.colorKey, t.dashKey = label.Join(", ", colored, dashed), colored.String(), dashed.String()
	for _, name := range t.Series {
		value := rows.Find(name).Text(row)
		t.names = append(t.names, name+"="+value, value)
	}
	t.names = append(t.names, string(t.Label), string(y))
}

var distributionTitles = map[string]string{
	"": "Count", "count": "Count", "percent": "Percent", "density": "Density", "ecdf": "Cumulative share",
}

// titleAxes names the axes that the spec and the layers before have not.
func (f *figure) titleAxes(c *cell, l layer) {
	x, y := f.Heading(string(cmp.Or(l.X, "Observation"))), label.Label(nil)
	switch {
	case l.isReference():
		return
	case l.Kind == "histogram":
		y = label.Literal(distributionTitles[l.Scale])
	case l.ofDistribution():
		y = label.Literal(distributionTitles[l.Kind])
	case len(l.Y) == 1:
		y = f.Heading(string(l.Y[0]))
	}
	if l.Kind == "qq" {
		x = label.Literal("Standard " + cmp.Or(l.Distribution, "normal") + " quantile")
	}
	vertical := c.y
	if l.Right {
		vertical = c.right
	}
	c.x.title, vertical.title = given(c.x.title, x), given(vertical.title, y)
}

// extend widens the scales to hold the trace.
func (t *trace) extend(horizontal *scale) {
	for i, x := range t.x {
		if !t.complete(i) {
			continue
		}
		if t.Kind != "hline" {
			horizontal.include(x)
		}
		if t.half != nil {
			horizontal.cover(horizontal.transform(x) - t.half[i])
			horizontal.cover(horizontal.transform(x) + t.half[i])
		}
		if t.Kind == "vline" || t.Kind != "hline" && !horizontal.allows(x) {
			continue
		}
		if t.Kind != "histogram" || t.y[i] > 0 {
			t.vertical.include(t.y[i])
		}
		if t.base != nil && (t.ofInterval() || !t.vertical.Log) {
			t.vertical.include(t.base[i])
		}
	}
	t.vertical.grounded = t.vertical.grounded || t.base != nil && !t.ofInterval() || t.ofDistribution()
}
