package plot

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/tickpaper/tickpaper/internal/render/caption"
	"github.com/tickpaper/tickpaper/internal/render/label"
	"github.com/tickpaper/tickpaper/internal/text/date"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// A unit is what the numbers on an axis stand for.
type unit string

const (
	numbers    unit = "numbers"
	categories unit = "text"  // numbered from 0
	dates      unit = "dates" // seconds since 1970, at midnight
	times      unit = "times" // seconds since 1970 on the local clock
)

const secondsADay = date.SecondsPerDay

// A scale is an axis with the range of its data.
type scale struct {
	axis
	naming     caption.Naming
	title      label.Label
	unit       unit
	categories []label.Label
	places     map[string]int // of the categories
	low, high  float64        // transformed
	used       bool
	fractional bool // some value is not whole
	grounded   bool // bars stand on zero, so it needs no margin
	dropped    bool // a value had no logarithm
	tiled      bool // a heat map fills it to both ends
	downwards  bool // it starts at the top, as the rows of a matrix do
}

// numbers converts a column. A reference line may give a date or a category as text.
func (s *scale) numbers(c *table.Column, reference bool) ([]float64, error) {
	if c.Missing(0) && c.Constant() {
		return slices.Repeat([]float64{math.NaN()}, c.Len()), nil
	}
	u := cmp.Or(map[table.Kind]unit{table.String: categories, table.Bytes: categories, table.Date: dates, table.Time: times}[c.Kind()], numbers)
	switch {
	case s.Format == "category":
		u = categories
	case reference && u == categories && (s.unit == dates || s.unit == times):
		return parseMoments(c)
	case u == dates && s.unit == times, u == times && s.unit == dates:
		s.unit = times
	case s.unit != "" && s.unit != u:
		return nil, fmt.Errorf("%q holds %s, but its axis already shows %s", c.Name(), u, s.unit)
	}
	if s.unit = cmp.Or(s.unit, u); s.Log && u != numbers {
		return nil, fmt.Errorf("%q holds %s, which have no logarithm", c.Name(), u)
	}
	if c.Name() == "clock" {
		s.Format = cmp.Or(s.Format, "clock")
	}
	switch u {
	case categories:
		return s.number(c), nil
	case numbers:
		return c.Floats(), nil
	}
	return moments(c), nil
}

func moments(c *table.Column) []float64 {
	values, zone := make([]float64, c.Len()), c.Location()
	for i, v := range c.Ints() {
		switch {
		case v == table.MissingInt:
			values[i] = math.NaN()
		case c.Kind() == table.Date:
			values[i] = float64(v) * secondsADay
		default:
			_, offset := time.Unix(0, v).In(zone).Zone()
			values[i] = float64(v)/1e9 + float64(offset)
		}
	}
	return values
}

func parseMoments(c *table.Column) ([]float64, error) {
	values := make([]float64, c.Len())
	for i := range values {
		text := c.Text(i)
		if text == "" {
			values[i] = math.NaN()
			continue
		}
		moment, err := date.Parse(text, time.UTC)
		if err != nil {
			return nil, err
		}
		values[i] = float64(date.Clock(moment))
	}
	return values, nil
}

// number gives each value the place of its category, adding those that are new.
func (s *scale) number(c *table.Column) []float64 {
	groups, _ := table.Of(c).Groups(c.Name()) // the column is there
	place := s.naming.Place(c)
	slices.SortStableFunc(groups, func(a, b []int) int { return cmp.Compare(place(c.Text(a[0])), place(c.Text(b[0]))) })
	if s.places == nil {
		s.places = map[string]int{}
	}
	values := slices.Repeat([]float64{math.NaN()}, c.Len())
	for _, rows := range groups {
		if c.Missing(rows[0]) {
			continue
		}
		text := c.Text(rows[0])
		if _, known := s.places[text]; !known {
			s.places[text], s.categories = len(s.categories), append(s.categories, s.naming.Value(c, rows[0], false))
		}
		for _, row := range rows {
			values[row] = float64(s.places[text])
		}
	}
	return values
}

func (s *scale) transform(x float64) float64 {
	if s.Log {
		return math.Log10(x)
	}
	return x
}

func (s *scale) invert(x float64) float64 {
	if s.Log {
		return math.Pow(10, x)
	}
	return x
}

// allows reports whether a value is within the limits that the spec sets.
func (s *scale) allows(x float64) bool {
	return (s.Min == nil || x >= *s.Min) && (s.Max == nil || x <= *s.Max)
}

func (s *scale) include(x float64) {
	s.dropped = s.dropped || s.Log && x <= 0
	s.fractional = s.fractional || x != math.Trunc(x)
	s.cover(s.transform(x))
}

// cover widens the range to a transformed value.
func (s *scale) cover(x float64) {
	switch {
	case !finite(x):
	case s.used:
		s.low, s.high = min(s.low, x), max(s.high, x)
	default:
		s.low, s.high, s.used = x, x, true
	}
}

// ends returns the transformed ends of the axis: the data's range with a margin, or the spec's limits.
func (s *scale) ends() (low, high float64) {
	const largest = 1e300 // keeps differences finite
	low, high = max(s.low, -largest), min(s.high, largest)
	if s.unit == categories && s.tiled {
		return -0.5, float64(len(s.categories)) - 0.5
	}
	if s.unit == categories {
		return -0.6, float64(len(s.categories)) - 0.4
	}
	if s.Min != nil {
		low = s.transform(*s.Min)
		high = max(high, low)
	}
	if s.Max != nil {
		high = s.transform(*s.Max)
		low = min(low, high)
	}
	margin := 0.04 * (high - low)
	flat := high-low <= 1e-12*math.Abs(high) || margin < 1/largest
	if flat {
		if margin = 0.05 * math.Abs(high); s.unit == dates || s.unit == times {
			margin = secondsADay
		} else if margin < 1/largest {
			margin = 0.5
		}
	}
	if s.tiled && !flat {
		return low, high
	}
	if flat && s.Max != nil || s.Min == nil && (!s.grounded || low != 0 || s.Log) {
		low -= margin
	}
	if s.Max == nil {
		high += margin
	}
	return low, high
}
