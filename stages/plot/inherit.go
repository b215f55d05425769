package plot

import (
	"cmp"
	"slices"

	"github.com/tickpaper/tickpaper/internal/expr/frame"
)

// resolved returns the panels with all that they inherit, and with reference lines as layers.
func (p params) resolved() []panel {
	panels := slices.Clone(p.Panels)
	if len(panels) == 0 {
		panels = []panel{{Title: p.Title}}
	}
	for i := range panels {
		q := &panels[i]
		q.layer = q.under(p.layer)
		q.XAxis, q.YAxis, q.RightAxis = q.XAxis.under(p.XAxis), q.YAxis.under(p.YAxis), q.RightAxis.under(p.RightAxis)
		layers := given(given(q.Layers, p.Layers), []layer{{}})
		q.Layers = nil
		for _, l := range layers {
			if l.isReference() && l.Series == nil {
				l.Series, l.DashBy, l.Group = []string{}, []string{}, []string{}
			}
			l = l.under(q.layer)
			l.Kind = cmp.Or(l.Kind, "line")
			q.Layers = append(q.Layers, l)
		}
		for _, y := range given(q.HLines, p.HLines) {
			q.Layers = append(q.Layers, layer{Kind: "hline", Y: []frame.Expression{y}, Where: q.Where})
		}
		for _, x := range given(q.VLines, p.VLines) {
			q.Layers = append(q.Layers, layer{Kind: "vline", X: x, Where: q.Where})
		}
		q.Diagonal = q.Diagonal || p.Diagonal
	}
	return panels
}

// given is cmp.Or for lists, where an empty one counts as given.
func given[T any](own, inherited []T) []T {
	if own != nil {
		return own
	}
	return inherited
}

func (l layer) under(parent layer) layer {
	return layer{
		Kind: cmp.Or(l.Kind, parent.Kind), X: cmp.Or(l.X, parent.X), Y: given(l.Y, parent.Y),
		Lower: cmp.Or(l.Lower, parent.Lower), Upper: cmp.Or(l.Upper, parent.Upper), Text: cmp.Or(l.Text, parent.Text),
		Fill:   cmp.Or(l.Fill, parent.Fill),
		Where:  slices.Concat(parent.Where, l.Where),
		Series: given(l.Series, parent.Series), DashBy: given(l.DashBy, parent.DashBy), Group: given(l.Group, parent.Group),
		Label: cmp.Or(l.Label, parent.Label), Color: cmp.Or(l.Color, parent.Color), Dash: cmp.Or(l.Dash, parent.Dash),
		Marker: cmp.Or(l.Marker, parent.Marker), Size: cmp.Or(l.Size, parent.Size), Opacity: cmp.Or(l.Opacity, parent.Opacity),
		Right: l.Right || parent.Right, Stack: l.Stack || parent.Stack,
		Bins: cmp.Or(l.Bins, parent.Bins), Range: given(l.Range, parent.Range), Scale: cmp.Or(l.Scale, parent.Scale),
		Bandwidth: cmp.Or(l.Bandwidth, parent.Bandwidth), Distribution: cmp.Or(l.Distribution, parent.Distribution),
	}
}

func (a axis) under(parent axis) axis {
	return axis{
		Label: cmp.Or(a.Label, parent.Label), Log: a.Log || parent.Log, Min: cmp.Or(a.Min, parent.Min), Max: cmp.Or(a.Max, parent.Max),
		Format: cmp.Or(a.Format, parent.Format), Ticks: given(a.Ticks, parent.Ticks),
	}
}
