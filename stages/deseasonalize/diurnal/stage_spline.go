package diurnal

import (
	"fmt"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Params of deseasonalize.spline, which fits a cubic spline in the time of day. The factor
// is in the series' units, so the adjusted series has a mean near 1.
type splineParams struct {
	series `yaml:",inline"`
	// Method is means, the natural spline through each interval's mean at its middle (Bauwens and Giot 2000),
	// or regression, least squares on a spline with knots where the intervals meet (Engle and Russell 1998).
	Method string `yaml:"method" enum:"means,regression"`
	// Width is the length of an interval, counted from the open and from the end of each break.
	Width market.Span `yaml:"width"`
	// Knots are the times of day at which intervals meet, such as ["10:00", "12:00", "15:30"], in place of a width.
	Knots []market.Clock `yaml:"knots"`
	// Lambda makes means a smoothing spline f, which minimises the squared distances from the means
	// plus lambda times the integral of the square of its second derivative, with time in minutes.
	Lambda float64 `yaml:"lambda" min:"0" max:"1e15"`
	// Floor is the least factor, as a share of the mean. A fit that dips below it is raised, with a notice.
	Floor float64 `yaml:"floor" above:"0" below:"1"`
}

func init() {
	stage.Register(stage.Def[splineParams]{
		Info: info("deseasonalize.spline", "Divide out a time-of-day pattern fitted by a cubic spline.",
			"name, value, se. Under means a row an interval (m1, m2, ...) with its mean, n, and the middle's clock and hour; "+
				"under regression the weights of the B-splines (b1, b2, ...), with White's errors."),
		Defaults: splineParams{series: defaultSeries, Method: "means", Width: 60 * market.Minute, Floor: defaultFloor},
		Check: func(p splineParams) error {
			if p.Width < market.Minute {
				return stage.BadParam("width", "must be at least 1m")
			}
			if p.Lambda > 0 && p.Method != "means" {
				return stage.BadParam("lambda", "only the method means is smoothed")
			}
			return p.check()
		},
		Run: runSpline,
	})
}

func runSpline(task *stage.Task, p splineParams) error {
	s, err := readSample(task, p.series)
	if err != nil {
		return err
	}
	var elapsed, y []float64
	for i, value := range s.values {
		if finite(value) {
			elapsed = append(elapsed, s.elapsed[i])
			y = append(y, value)
		}
	}
	mean, err := s.positiveMean(y)
	if err != nil {
		return err
	}
	intervals := s.cut(p.Width.Seconds())
	if len(p.Knots) > 0 {
		intervals = s.cutAt(p.Knots)
	}
	var spline func(float64) float64
	if p.Method == "means" {
		spline, err = s.splineOfMeans(binMeans(elapsed, y, intervals), p.Lambda)
	} else {
		spline, err = s.regressionSpline(bSplines{intervals}, elapsed, y)
	}
	if err != nil {
		return err
	}
	s.finishAbove(p.Floor, mean, func(elapsed []float64) []float64 {
		factor := make([]float64, len(elapsed))
		for i, at := range elapsed {
			factor[i] = math.NaN()
			if finite(at) {
				factor[i] = spline(at)
			}
		}
		return factor
	})
	return nil
}

// cutAt returns the intervals that meet at some times of day. The open and the close may be among them.
func (s *sample) cutAt(knots []market.Clock) bins {
	open := s.hours[0].from
	end := s.hours[len(s.hours)-1].to
	b := bins{0, s.length()}
	for _, knot := range knots {
		clock := market.Seconds(int64(knot))
		if clock > end { // a night session starts before midnight, at a negative clock
			clock -= secondsPerDay
		} else if clock < open {
			clock += secondsPerDay
		}
		if clock < open || clock > end {
			s.task.Warn("the knot at %v lies outside the day's hours, and is left out", knot)
		}
		b = append(b, s.hours.elapsed(clock))
	}
	slices.Sort(b)
	return slices.Compact(b)
}

func (s *sample) splineOfMeans(means binned, lambda float64) (func(float64) float64, error) {
	var minutes, values []float64
	for k, middle := range means.middles() {
		if means.count[k] > 0 {
			minutes = append(minutes, middle/60)
			values = append(values, means.mean[k])
		}
	}
	if len(values) < 3 {
		return nil, stage.Skip("needs values of %s in at least three intervals; shorten width", s.Column)
	}
	if len(values) < means.len() {
		s.task.Warn("some intervals of the day hold no value of %s, and the spline passes over them", s.Column)
	}
	if lambda > 0 {
		var err error
		values, err = smoothed(minutes, values, lambda)
		if err != nil {
			return nil, err
		}
	}
	columns := []*table.Column{
		numbered("m", means.len()), table.FloatColumn("value", means.mean), table.FloatColumn("se", means.se), table.IntColumn("n", means.count),
	}
	s.emit("coefficients", append(columns, s.timeColumns(means.middles())...)...)
	spline := naturalSpline(minutes, values)
	return func(elapsed float64) float64 { return spline(elapsed / 60) }, nil
}

func (s *sample) regressionSpline(basis bSplines, elapsed, y []float64) (func(float64) float64, error) {
	value, se, err := s.estimates(basis.regress(elapsed, y), basis.size(), len(y))
	if err != nil {
		return nil, err
	}
	s.emit("coefficients", numbered("b", len(value)), table.FloatColumn("value", value), table.FloatColumn("se", se))
	return func(elapsed float64) float64 { return basis.value(value, elapsed) }, nil
}

// numbered returns the column name, with a prefix and the numbers from 1.
func numbered(prefix string, count int) *table.Column {
	names := make([]string, count)
	for i := range names {
		names[i] = fmt.Sprint(prefix, i+1)
	}
	return table.StringColumn("name", names)
}
