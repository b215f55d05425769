package durations

import (
	"fmt"
	"math"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/market/priceevent"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// stretch is uninterrupted trading: a day, or a part of it between breaks. Its first tick starts the first duration.
type stretch struct {
	rows []int // of the ticks that can be events
	// Level is the price for price events, and the cumulative volume for volume events. Trade events have none.
	priceevent.Path
}

// finder finds the events among ticks. Volumes, and prices with scale: level, are
// compared in whole units, so that a move of exactly the threshold counts.
type finder struct {
	params
	source  *ticks
	price   []float64
	days    [][]stretch // for each of the source's days
	grid    market.Grid
	decimal ticktable.Decimal
}

func newFinder(task *stage.Task, p params, source *ticks, price []float64) *finder {
	f := &finder{params: p, source: source, price: price, days: source.stretches(price, p.Zeros == "keep")}
	switch p.Event {
	case tradeEvent:
		return f
	case volumeEvent:
		largest := 0.0
		for _, day := range source.Days {
			largest = max(largest, ticktable.Volume(source.size[day.From:day.To]))
		}
		f.decimal = ticktable.CoarsestDecimal(task, ticktable.DecimalFor(largest))
	default:
		f.grid = market.GridFor(firstValid(price))
		if p.Scale == "level" {
			ticktable.Agree(task, fmt.Sprint(f.grid))
		}
	}
	for _, day := range f.days {
		for i := range day {
			day[i].Path = f.trace(day[i].rows)
		}
	}
	return f
}

// level converts a price or a volume to the scale on which thresholds are compared.
func (f *finder) level(x float64) float64 {
	switch {
	case f.Event == volumeEvent:
		return max(1, f.decimal.Units(x))
	case f.Scale == "level":
		return max(1, float64(f.grid.Units(x)))
	}
	return x
}

// threshold undoes level. It is NaN where there is no threshold.
func (f *finder) threshold(level float64) float64 {
	switch {
	case f.Event == tradeEvent || math.IsInf(level, 0):
		return math.NaN()
	case f.Event == volumeEvent:
		return f.decimal.Quantity(level)
	case f.Scale == "level":
		return f.grid.Price(int64(level))
	}
	return level
}

// trace returns the path of a stretch's rows.
func (f *finder) trace(rows []int) priceevent.Path {
	path := priceevent.Path{Clock: make([]float64, len(rows)), Level: make([]float64, len(rows))}
	for i, row := range rows {
		path.Clock[i] = f.source.clock[row]
		switch {
		case f.Event != volumeEvent:
			path.Level[i] = f.level(f.price[row])
		case i > 0:
			path.Level[i] = path.Level[i-1] + f.decimal.Sum(f.source.size[rows[i-1]+1:row+1])
		}
	}
	if f.Event != volumeEvent && f.Scale == "log" {
		vecmath.Log(path.Level, path.Level)
	}
	return path
}

// search returns the threshold, as a level, at which some days have the wanted
// mean duration or number of events. It is +Inf if the level never moves.
func (f *finder) search(days ...[]stretch) float64 {
	var paths []priceevent.Path
	wanted := 0
	for _, day := range days {
		for _, s := range day {
			paths = append(paths, s.Moves())
		}
		if len(day) > 0 {
			wanted += f.Count
		}
	}
	target := f.Target.Seconds()
	switch {
	case f.Count > 0:
		return priceevent.Bisect(paths, func(r priceevent.Result) float64 { return float64(wanted - r.Events) }).Threshold
	case f.Event == volumeEvent:
		return priceevent.Bisect(paths, func(r priceevent.Result) float64 { return r.Mean - target }).Threshold
	case len(paths) == 1:
		return priceevent.Closest(paths[0], target).Threshold
	}
	return priceevent.Search(paths, target).Threshold
}

// find returns the durations of all days, and the table of daily thresholds.
func (f *finder) find(task *stage.Task) (*spells, *table.Table, error) {
	searching := f.Target > 0 || f.Count > 0
	level := f.level(f.Threshold)
	if searching && f.Search == "overall" {
		level = f.search(f.days...)
	}
	found := &spells{source: f.source}
	counts := make([]int64, len(f.days))
	thresholds, means := make([]float64, len(f.days)), make([]float64, len(f.days))
	for d, day := range f.days {
		if err := task.Context().Err(); err != nil {
			return nil, nil, err
		}
		if searching && f.Search == "daily" {
			level = f.search(day)
		}
		thresholds[d] = f.threshold(level)
		before := len(found.end)
		seconds := 0.0
		for _, s := range day {
			seconds += found.add(s, level, thresholds[d])
		}
		counts[d] = int64(len(found.end) - before)
		means[d] = seconds / float64(counts[d])
	}
	ticktable.WarnOfDays(task, "days without a complete duration are left out", f.source.Days, func(d int) bool { return counts[d] == 0 })
	return found, table.Of(
		ticktable.DateColumn(f.source.Days),
		table.FloatColumn("threshold", thresholds),
		table.IntColumn("events", counts),
		table.FloatColumn("mean_duration", means),
	), nil
}

// add appends a stretch's durations and returns their sum. Without a path, every tick is an event.
func (s *spells) add(part stretch, level, threshold float64) float64 {
	ends := part.rows[1:]
	if part.Level != nil {
		ends = priceevent.Scan(nil, part.Level, level)
		for i, index := range ends {
			ends[i] = part.rows[index]
		}
	}
	start := part.rows[0]
	for _, end := range ends {
		s.start = append(s.start, start)
		s.end = append(s.end, end)
		s.threshold = append(s.threshold, threshold)
		start = end
	}
	return market.Seconds(s.source.Times[start] - s.source.Times[part.rows[0]])
}
