package forecast

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// info describes a stage of this package. It has no default grouping, which would inherit
// a matrix axis named model: [readStudy] keeps symbols and the other axes apart.
func info(name, summary string, output stage.Port) stage.Info {
	return stage.Info{
		Name: name, Summary: summary,
		Inputs: []stage.Port{{
			Name: "forecasts",
			Doc: "Stacked forecasts: model, horizon, actual, forecast, and the target's time or date, or else origin. " +
				"Symbols, horizons and the matrix axes above the node are judged apart.",
		}},
		Outputs: []stage.Port{output},
	}
}

const adviceOnModel = "name each model by a matrix axis called model, or add that column with derive"

// study is a table of forecasts, divided into comparisons.
type study struct {
	task             *stage.Task
	in               *table.Table
	model            *table.Column // nil if there is one model with no name
	actual, forecast []float64
	horizons         []float64
	// apart are the columns that tell comparisons apart, and naming those that go with the model.
	apart, naming []string
	comparisons   []*comparison

	notices []string
	places  map[string][]string // where each notice applies
	results []*table.Table
}

func readStudy(t *stage.Task) (*study, error) {
	in := t.Input("forecasts")
	if in.Len() == 0 {
		return nil, stage.Skip("there are no forecasts")
	}
	s := &study{task: t, in: in, model: in.Find("model"), places: map[string][]string{}}
	if err := s.readColumns(); err != nil {
		return nil, err
	}
	s.sortAxes()
	groups, _ := s.in.Groups(s.apart...) // these columns exist
	for _, rows := range groups {
		c, err := s.newComparison(rows)
		if err != nil {
			return nil, err
		}
		s.comparisons = append(s.comparisons, c)
	}
	if !slices.ContainsFunc(s.actual, func(y float64) bool { return !math.IsNaN(y) }) {
		return nil, stage.Skip("no forecast has an actual value; give the models a train, so that they forecast rows that are known")
	}
	return s, nil
}

func (s *study) readColumns() (err error) {
	s.actual, err = s.in.Floats("actual")
	if err != nil {
		return err
	}
	s.forecast, err = s.in.Floats("forecast")
	if err != nil {
		return err
	}
	if !s.in.Has("horizon") {
		s.in = s.in.With(table.IntColumn("horizon", slices.Repeat([]int64{1}, s.in.Len())))
	}
	s.horizons, err = s.in.Floats("horizon")
	if err != nil {
		return err
	}
	for row, horizon := range s.horizons {
		switch {
		case !(horizon >= 1 && horizon <= math.MaxInt32) || horizon != math.Trunc(horizon):
			return fmt.Errorf("row %d: horizon must be a whole number of steps, at least 1", row+1)
		case math.IsInf(s.actual[row], 0):
			return fmt.Errorf("row %d: actual is infinite", row+1)
		case s.model != nil && s.model.Missing(row):
			return fmt.Errorf("row %d has no model; %s", row+1, adviceOnModel)
		}
	}
	return nil
}

// sortAxes keeps an axis apart if some model has several values of it. Any other only
// tells models apart, as dist does when the column model is derived from it.
func (s *study) sortAxes() {
	if s.in.Has("symbol") {
		s.apart = append(s.apart, "symbol")
	}
	if s.model != nil {
		s.naming = append(s.naming, "model")
	}
	series := slices.Concat(s.apart, s.naming)
	whole, _ := s.in.Groups(series...) // these columns exist
	for _, axis := range s.task.Axes() {
		if !s.in.Has(axis) || axis == "horizon" || slices.Contains(series, axis) {
			continue
		}
		divided, _ := s.in.Groups(append(slices.Clip(series), axis)...)
		if len(divided) > len(whole) || s.model == nil {
			s.apart = append(s.apart, axis)
		} else {
			s.naming = append(s.naming, axis)
		}
	}
	s.apart = append(s.apart, "horizon")
}

// nameOf returns the model of a row.
func (s *study) nameOf(row int) string {
	if s.model == nil {
		return "the model"
	}
	return s.model.Text(row)
}

// models lists the models in order of first appearance. A comparison needs two.
func (s *study) models() ([]string, error) {
	if s.model == nil {
		return nil, errors.New("the forecasts have no column model; " + adviceOnModel)
	}
	var names []string
	groups, _ := s.in.Groups("model") // it exists
	for _, rows := range groups {
		names = append(names, s.nameOf(rows[0]))
	}
	if len(names) < 2 {
		return nil, stage.Skip("needs two models, but has only %s; stack their forecasts, and leave model out of by", names[0])
	}
	return names, nil
}

// add records the result for the model of a row, under that row's symbol, axes, model and horizon.
// A column that has the name of one of those, or of a label of the task, is left out: it would hide it.
func (s *study) add(row int, columns ...*table.Column) {
	names := slices.Insert(slices.Clone(s.apart), len(s.apart)-1, s.naming...)
	labels, _ := s.in.Select(names...) // these columns exist
	columns = slices.DeleteFunc(columns, func(column *table.Column) bool {
		_, isLabel := s.task.Labels().Get(column.Name())
		return isLabel || labels.Has(column.Name())
	})
	s.results = append(s.results, table.Of(labels.Slice(row, row+1).With(columns...).Columns()...))
}

// note records a notice, and where it applies.
func (s *study) note(text, place string) {
	if s.places[text] == nil {
		s.notices = append(s.notices, text)
	}
	if !slices.Contains(s.places[text], place) {
		s.places[text] = append(s.places[text], place)
	}
}

// finish emits the results, and each notice once with the first places at which it applies.
func (s *study) finish(port string) {
	const shown = 4
	for _, text := range s.notices {
		places := s.places[text]
		if len(places) > shown {
			places = append(places[:shown], fmt.Sprintf("and %d more", len(places)-shown))
		}
		s.task.Warn("%s (%s)", text, strings.Join(places, "; "))
	}
	s.task.Emit(port, table.Concat(s.results...))
}
