package fit

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// NoteGiven is the note on a value that came from the input estimates.
const NoteGiven = "given"

// ReadEstimates returns the values in a table of estimates, in the order of a layout's terms.
// The table must have each of them once, as a finite number, and no other.
func ReadEstimates(in *table.Table, layout Layout) ([]float64, error) {
	values, err := readEstimates(in, layout)
	if err != nil {
		return nil, fmt.Errorf("estimates: %w", err)
	}
	return values, nil
}

func readEstimates(in *table.Table, layout Layout) ([]float64, error) {
	if in.Len() == 0 {
		return nil, errors.New("the input has no rows for this series; fit it too, or filter it out of the other inputs")
	}
	names, err := in.Strings("name")
	if err != nil {
		return nil, err
	}
	given, err := in.Floats("value")
	if err != nil {
		return nil, err
	}
	for row, name := range names {
		if first := slices.Index(names, name); first < row {
			return nil, fmt.Errorf("rows %d and %d both give %s; keep one fit, or name the columns that tell the fits apart in by", first+1, row+1, name)
		}
	}
	if err := checkSettings(in, layout); err != nil {
		return nil, err
	}
	wanted := layout.Names()
	advice := fmt.Sprintf("this node's model has %s; give it the settings of the fit", strings.Join(wanted, ", "))
	values := make([]float64, len(wanted))
	for row, name := range names {
		place := slices.Index(wanted, name)
		if place < 0 {
			return nil, fmt.Errorf("row %d gives the unknown parameter %q: %s", row+1, name, advice)
		}
		if math.IsNaN(given[row]) || math.IsInf(given[row], 0) {
			return nil, fmt.Errorf("row %d: the value of %s is not a finite number", row+1, name)
		}
		values[place] = given[row]
	}
	for _, name := range wanted {
		if !slices.Contains(names, name) {
			return nil, fmt.Errorf("%s is missing: %s", name, advice)
		}
	}
	return values, nil
}

// Count returns how many of the names that a format makes of 1, 2 and so on are in a table of estimates.
// A simulation reads a model's order from it, as Count(estimates, "alpha%d").
func Count(in *table.Table, format string) int {
	names, _ := in.Strings("name") // ReadEstimates reports a missing column
	count := 0
	for slices.Contains(names, fmt.Sprintf(format, count+1)) {
		count++
	}
	return count
}

// checkSettings refuses estimates that say that they belong to another model with the same names.
func checkSettings(in *table.Table, layout Layout) error {
	column := in.Find("settings")
	if column == nil {
		return nil
	}
	for _, settings := range column.Strings() {
		if strings.Contains(settings, ": ") && settings != layout.Settings {
			return fmt.Errorf("they were made with {%s}, but this node has {%s}", settings, layout.Settings)
		}
	}
	return nil
}

// givenReport describes values that were not searched for. They have converged unless their table says otherwise.
func givenReport(in *table.Table, values []float64, s Series, p Prediction) Report {
	missing := Missing(len(values))
	r := Report{
		Values:    values,
		SE:        missing,
		RobustSE:  missing,
		Notes:     slices.Repeat([]string{NoteGiven}, len(values)),
		LogLik:    vecmath.Sum(p.LogDensity[p.Uncounted:s.Train]),
		N:         s.Train - p.Uncounted,
		Converged: true,
	}
	if column := in.Find("converged"); column != nil && column.Kind() == table.Bool && slices.Contains(column.Ints(), 0) {
		r.Converged = false
		r.Reason = "the given estimates are marked so"
	}
	return r
}

// columns returns the parts of each name, and the settings. One that has the name of a label of
// the task is left out, since it would hide that label.
func (l Layout) columns(labels table.Labels) []*table.Column {
	number := func(name string, of func(Term) int) *table.Column {
		values := make([]int64, len(l.Terms))
		for i, term := range l.Terms {
			values[i] = int64(of(term))
			if values[i] == 0 {
				values[i] = table.MissingInt
			}
		}
		return table.IntColumn(name, values)
	}
	parameters := make([]string, len(l.Terms))
	for i, term := range l.Terms {
		parameters[i] = term.Parameter
	}
	columns := []*table.Column{
		table.StringColumn("parameter", parameters),
		number("regime", func(term Term) int { return term.Regime }),
		number("lag", func(term Term) int { return term.Lag }),
		number("from", func(term Term) int { return term.From }),
		number("to", func(term Term) int { return term.To }),
		table.StringColumn("settings", slices.Repeat([]string{l.Settings}, len(l.Terms))),
	}
	return slices.DeleteFunc(columns, func(column *table.Column) bool {
		_, isLabel := labels.Get(column.Name())
		return isLabel
	})
}
