package forecast

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// comparison holds the forecasts of one series at one horizon, on the targets that all its models share.
type comparison struct {
	study   *study
	place   string // its symbol, axes and horizon, for messages
	horizon int
	entries []*entry
	actual  []float64 // in order of time
	leftOut int       // targets with an outcome that some model did not forecast
}

// entry is one model in a comparison.
type entry struct {
	name     string
	row      int // any of its rows in the input
	forecast []float64
	lacks    bool // it has no forecast of some target
}

func (s *study) newComparison(rows []int) (*comparison, error) {
	c := &comparison{study: s, horizon: int(s.horizons[rows[0]])}
	var labels []string
	for _, name := range s.apart {
		if column := s.in.Find(name); !column.Missing(rows[0]) {
			labels = append(labels, name+" "+column.Text(rows[0]))
		}
	}
	c.place = strings.Join(labels, ", ")

	entryOf := map[string]int{}
	for _, row := range rows {
		name := s.nameOf(row)
		if _, seen := entryOf[name]; !seen {
			entryOf[name] = len(c.entries)
			c.entries = append(c.entries, &entry{name: name, row: row})
		}
	}
	if err := c.align(rows, entryOf); err != nil {
		return nil, fmt.Errorf("%s: %w", c.place, err)
	}
	return c, nil
}

// align takes the targets in order of time, and keeps those that every model forecast.
// Forecasts beyond the last outcome are of the future, and are not counted as left out.
func (c *comparison) align(all []int, entryOf map[string]int) error {
	s := c.study
	var rows, unknown []int
	for _, row := range all {
		if math.IsNaN(s.actual[row]) {
			unknown = append(unknown, row)
		} else {
			rows = append(rows, row)
		}
	}
	if len(rows) == 0 {
		return nil
	}
	key, err := c.chooseKey(rows)
	if err != nil {
		return err
	}
	slices.SortStableFunc(rows, key.compare)
	for _, target := range key.targets(rows) {
		if err := c.addTarget(target, key, entryOf); err != nil {
			return err
		}
	}
	c.noteLeftOut()
	last := rows[len(rows)-1]
	if slices.ContainsFunc(unknown, func(row int) bool { return key.covers(row) && key.compare(row, last) <= 0 }) {
		c.note("forecasts whose actual is missing are left out")
	}
	return nil
}

// sameOutcome is the relative difference that two copies of one outcome may have, as after a text file.
const sameOutcome = 1e-6

// addTarget takes the rows of one target.
func (c *comparison) addTarget(rows []int, key targetKey, entryOf map[string]int) error {
	s := c.study
	first := rows[0]
	rowOf := slices.Repeat([]int{-1}, len(c.entries))
	for _, row := range rows {
		model := entryOf[s.nameOf(row)]
		if rowOf[model] >= 0 {
			return fmt.Errorf("rows %d and %d are both forecasts by %s for %s; drop one, give each model a name of its own, "+
				"or name the columns that tell them apart in by", rowOf[model]+1, row+1, s.nameOf(row), key.describe(row))
		}
		rowOf[model] = row
	}
	complete := true
	for model, row := range rowOf {
		if row >= 0 && math.Abs(s.actual[row]-s.actual[first]) > sameOutcome*math.Abs(s.actual[first]) {
			return fmt.Errorf("the actual for %s is %g under %s (row %d) but %g under %s (row %d); the models must forecast one series, in one unit",
				key.describe(row), s.actual[first], s.nameOf(first), first+1, s.actual[row], s.nameOf(row), row+1)
		}
		if row < 0 || math.IsNaN(s.forecast[row]) {
			c.entries[model].lacks = true
			complete = false
		}
	}
	if !complete {
		c.leftOut++
		return nil
	}
	c.actual = append(c.actual, s.actual[first])
	for model, e := range c.entries {
		e.forecast = append(e.forecast, s.forecast[rowOf[model]])
	}
	return nil
}

func (c *comparison) noteLeftOut() {
	var lacking []string
	for _, e := range c.entries {
		if e.lacks {
			lacking = append(lacking, e.name)
		}
	}
	if len(lacking) > 0 {
		text := "targets with no forecast by " + strings.Join(lacking, " or ") + " are left out for every model"
		c.noteCount(text, c.leftOut, c.leftOut+len(c.actual))
	}
}

func (c *comparison) note(format string, args ...any) {
	c.study.note(fmt.Sprintf(format, args...), c.place)
}

func (c *comparison) noteCount(text string, count, of int) {
	c.study.note(text, fmt.Sprintf("%s: %d of %d targets", c.place, count, of))
}

// losses returns a model's loss at each target. If any is not defined, it says why and returns nil.
func (c *comparison) losses(loss string, e *entry) []float64 {
	n := len(c.actual)
	if n == 0 {
		c.note("no target has both an actual value and a forecast by every model")
		return nil
	}
	losses := lossesOf(loss, c.actual, e.forecast)
	if vecmath.SumSquares(losses) <= math.MaxFloat64 { // false for NaN
		return losses
	}
	notPositive := count(e.forecast, func(f float64) bool { return f <= 0 })
	switch {
	case loss == qlike && (slices.Min(c.actual) < 0 || slices.Max(c.actual) == 0):
		c.note("QLIKE is not defined, since the actual values are negative in places, or all zero; choose another loss")
	case loss == qlike && notPositive > 0:
		c.noteCount(e.name+" has no QLIKE, since some of its forecasts are not positive", notPositive, n)
	default:
		c.note("%s has no loss, since some of its forecasts are infinite or too far off for floating point", e.name)
	}
	return nil
}

func count(values []float64, counts func(float64) bool) int {
	total := 0
	for _, value := range values {
		if counts(value) {
			total++
		}
	}
	return total
}

// enough reports whether there are targets for a test that allows for dependence over a span of them.
// It gives notice if there are not, or if they span it fewer than the wanted times.
func (c *comparison) enough(span, wanted float64) bool {
	n := float64(len(c.actual))
	place := fmt.Sprintf("%s: %g targets", c.place, n)
	if n <= 2*span {
		c.study.note("there are too few targets for a test", place)
		return false
	}
	if n < wanted*span {
		c.study.note("there are so few targets that the p-values are unreliable", place)
	}
	return true
}
