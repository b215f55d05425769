package intervals

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// table lists the intervals, with spans in days of the given trading seconds.
func (t *ticks) table(cut []interval, dayLength float64) *table.Table {
	span := func(v *interval) float64 {
		if math.IsNaN(v.logReturn) {
			return math.NaN()
		}
		return market.Seconds(v.span) / dayLength
	}
	position := func(v *interval) float64 { return v.day.Session.Clock(v.end) / v.day.Session.Length() }
	out := table.Of(
		table.DateColumn("date", each(cut, func(v *interval) int64 { return v.day.Date })),
		table.TimeColumn("time", each(cut, func(v *interval) int64 { return v.end }), t.Table.Find("time").Zone()),
		table.FloatColumn("position", each(cut, position)),
		table.FloatColumn("price", each(cut, func(v *interval) float64 { return v.price })),
		table.FloatColumn("return", each(cut, func(v *interval) float64 { return v.logReturn })),
		table.FloatColumn("span", each(cut, span)),
	)
	if t.size != nil {
		out = out.With(table.FloatColumn("volume", each(cut, func(v *interval) float64 { return v.volume })))
	}
	if t.sign == nil {
		return out
	}
	out = out.With(
		table.IntColumn("buys", each(cut, func(v *interval) int64 { return v.buys })),
		table.IntColumn("sells", each(cut, func(v *interval) int64 { return v.sells })),
		table.FloatColumn("imbalance", each(cut, (*interval).imbalance)),
	)
	if t.size != nil {
		out = out.With(table.FloatColumn("net_volume", each(cut, func(v *interval) float64 { return v.net })))
	}
	return out
}

func each[T int64 | float64](cut []interval, of func(*interval) T) []T {
	values := make([]T, len(cut))
	for i := range cut {
		values[i] = of(&cut[i])
	}
	return values
}
