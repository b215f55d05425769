// Package diurnal registers the stages that divide a series by its time-of-day
// pattern, fitted by dummies, by a spline, by a Fourier series, or by one chosen by cross-validation.
package diurnal

import (
	"cmp"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// series holds the parameters that the stages share.
type series struct {
	// Column is the series to adjust.
	Column string `yaml:"column"`
	// Transform is applied to it first: none, its logarithm, or that of one plus it.
	Transform string `yaml:"transform" enum:"none,log,log1p"`
	// Clock is the column with each row's time of day, in seconds since midnight. If it
	// is empty it is start, or in a table without that column, clock.
	Clock string `yaml:"clock"`
	// As names the adjusted column. The pattern's column is factor, or after another name, that name with _factor.
	As string `yaml:"as"`
}

var defaultSeries = series{Column: "duration", Transform: "none", As: "adjusted"}

func (s series) check() error {
	if s.As == "" {
		return stage.BadParam("as", "must name a column")
	}
	return nil
}

func info(name, summary, coefficients string, more ...stage.Port) stage.Info {
	return stage.Info{
		Name: name, Summary: summary, By: []string{"symbol"},
		Inputs: []stage.Port{
			{Name: "durations", Doc: "Durations, or any rows with a time of day."},
			{Name: "sessions", Optional: true, Doc: "The trading hours. Without them the day runs from the earliest row to the latest."},
		},
		Outputs: append([]stage.Port{
			{Name: "durations", Doc: "The input with factor and adjusted."},
			{Name: "coefficients", Doc: coefficients},
			{Name: "curve", Doc: "The pattern minute by minute: clock, hour, factor."},
			{Name: "means", Doc: "The series' means over five minutes: clock and hour (their middle), mean, n."},
			{Name: "sessions", Doc: "The input of that name, for the stages that follow."},
		}, more...),
	}
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// sample is a series with its times of day.
type sample struct {
	series
	hours
	task *stage.Task
	// values and elapsed have an element a row, and NaN if it is missing.
	values, elapsed []float64
}

func readSample(task *stage.Task, p series) (*sample, error) {
	in := task.Input("durations")
	if err := ticktable.OneSymbol(in); err != nil {
		return nil, err
	}
	if !in.Has(p.Column) && slices.Contains([]string{"volume", "spread", "mean_spread"}, p.Column) {
		return nil, stage.Skip("needs %s", p.Column)
	}
	values, err := in.Floats(p.Column)
	if err != nil {
		return nil, err
	}
	s := &sample{series: p, task: task, values: slices.Clone(values)}
	if err := s.readTimes(in); err != nil {
		return nil, err
	}
	switch p.Transform {
	case "log":
		vecmath.Log(s.values, values)
	case "log1p":
		vecmath.Log1p(s.values, values)
	}
	lost := false
	for i := range values {
		if !finite(s.values[i]) || !finite(s.elapsed[i]) {
			s.values[i] = math.NaN()
			lost = lost || finite(values[i])
		}
	}
	if lost {
		task.Warn("some values of %s have no time of day or no logarithm, and are left missing", p.Column)
	}
	return s, nil
}

// readTimes sets the hours, from the sessions or else from the rows, and each row's time within them.
func (s *sample) readTimes(in *table.Table) error {
	name := s.Clock
	if name == "" && in.Has("start") {
		name = "start"
	}
	name = cmp.Or(name, "clock")
	clocks, err := in.Floats(name)
	if err != nil {
		return err
	}
	days, err := readTimetable(s.task.Input("sessions"))
	if err != nil {
		return err
	}
	if len(days.sessions) == 0 {
		ends, _ := in.Floats("clock") // where known, durations end later than they start
		s.hours = spanOf(slices.Concat(clocks, ends))
	} else {
		dates, _ := in.Ints("date") // without it the clocks stand as they are
		clocks = days.onWallClock(dates, clocks)
		s.hours = days.hours()
	}
	if !(s.length() > 0) {
		return stage.Skip("needs rows at different times of day")
	}
	if s.length() > 2*secondsPerDay {
		return stage.BadParam("clock", "the column %s must hold seconds since midnight", name)
	}
	s.elapsed = make([]float64, len(clocks))
	for i, at := range clocks {
		s.elapsed[i] = math.NaN()
		if finite(at) {
			s.elapsed[i] = s.hours.elapsed(at)
		}
	}
	return nil
}

// known returns the values that are not missing, and their times as fractions of the day.
func (s *sample) known() (t, y []float64) {
	length := s.length()
	for i, value := range s.values {
		if finite(value) {
			t = append(t, s.elapsed[i]/length)
			y = append(y, value)
		}
	}
	return t, y
}

// emit sends a table to a port, under the input's symbol.
func (s *sample) emit(port string, columns ...*table.Column) {
	s.task.Emit(port, ticktable.Label(table.Of(columns...), s.task.Input("durations")))
}

// timeColumns returns clock and hour for trading times.
func (s *sample) timeColumns(elapsed []float64) []*table.Column {
	clock, hour := make([]float64, len(elapsed)), make([]float64, len(elapsed))
	for i, at := range elapsed {
		clock[i] = s.clock(at)
		hour[i] = clock[i] / 3600
	}
	return []*table.Column{table.FloatColumn("clock", clock), table.FloatColumn("hour", hour)}
}

// finish makes the shared outputs from the pattern, a function of trading seconds since the open.
func (s *sample) finish(pattern func(elapsed []float64) []float64) {
	factor := pattern(s.elapsed)
	adjusted := make([]float64, len(s.values))
	vecmath.Div(adjusted, s.values, factor)
	factorName := "factor"
	if s.As != defaultSeries.As {
		factorName = s.As + "_factor"
	}
	s.task.Emit("durations", s.task.Input("durations").With(table.FloatColumn(factorName, factor), table.FloatColumn(s.As, adjusted)))

	var grid []float64
	for at := 0.0; at < s.length()+60; at += 60 {
		grid = append(grid, min(at, s.length()))
	}
	s.emit("curve", append(s.timeColumns(grid), table.FloatColumn("factor", pattern(grid)))...)

	means := binMeans(s.elapsed, s.values, s.cut(300))
	s.emit("means", append(s.timeColumns(means.middles()), table.FloatColumn("mean", means.mean), table.IntColumn("n", means.count))...)

	if in := s.task.Input("sessions"); in != nil {
		s.task.Emit("sessions", in)
	} else {
		s.task.Omit("sessions", "no sessions were given")
	}
}
