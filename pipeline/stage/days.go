package stage

import (
	"encoding/json"
	"maps"
	"slices"

	"github.com/tickpaper/tickpaper/pipeline/table"
)

const dateColumn = "date"

// ByDay is the Split of a stage whose rows for a date depend only on the inputs' rows
// of that date, and come in the order of the dates. Run then gets a day, or a few thin
// ones, at a time. A warning holds for the task if any day gives it.
func ByDay[P any](s *Split, _ P) error {
	days, err := s.Days(slices.Collect(maps.Keys(s.split.Parts)), s.host.Inputs)
	if err != nil {
		return err
	}
	results, err := days.Run(nil)
	if err != nil {
		return err
	}
	s.Relay(results)
	return s.PassAll(results)
}

// Days is a task's inputs, divided by their column date.
type Days struct {
	split   *Split
	parts   map[string][]Part
	tables  map[string]*table.Table
	batches []Batch
}

func datesOf(part Part) Range { return part.Ranges[dateColumn] }

// Days divides the parts on some ports. A step also gets the given tables: of those that
// have dates, the rows of its own days. It returns ErrWhole unless the dates ascend.
func (s *Split) Days(ports []string, tables map[string]*table.Table) (*Days, error) {
	d := &Days{split: s, parts: map[string][]Part{}, tables: tables}
	for _, port := range ports {
		series, err := s.Series(port, dateColumn)
		if err != nil {
			return nil, err
		}
		if series == nil {
			return nil, ErrWhole
		}
		d.parts[port] = series
	}
	d.batches = Batches(d.parts, datesOf)
	return d, nil
}

// Run returns a result for each batch of days. A batch that is skipped, or lacks rows on
// a port, is joined to its neighbour, where it fares as in the whole. If all are skipped
// for one reason, so is the task.
func (d *Days) Run(setting json.RawMessage) ([]StepResult, error) {
	for {
		d.join(func(i int) bool { return len(d.batches[i].Parts) < len(d.parts) })
		if len(d.batches) < 2 {
			return nil, ErrWhole
		}
		steps := make([]Step, len(d.batches))
		for i := range steps {
			steps[i] = d.step(i, setting)
		}
		results, err := d.split.Run(steps)
		if err != nil {
			return nil, err
		}
		lacks := func(r StepResult) bool { return r.Lacking != nil }
		differs := func(r StepResult) bool { return lacks(r) || r.Skip != results[0].Skip }
		switch {
		case slices.ContainsFunc(results, differs):
			d.join(func(i int) bool { return lacks(results[i]) || results[i].Skip != "" })
		case results[0].Skip != "":
			return nil, &SkipError{Reason: results[0].Skip}
		default:
			return results, nil
		}
	}
}

// join adds each of some batches to the one before it, or at the start to the one after.
func (d *Days) join(incomplete func(i int) bool) {
	var starts []int64
	for i, batch := range d.batches {
		if !incomplete(i) {
			starts = append(starts, batch.Days.From)
		}
	}
	if len(starts) == len(d.batches) {
		return
	}
	if starts == nil {
		starts = make([]int64, 1)
	}
	starts[0] = d.batches[0].Days.From
	d.batches = batchesFrom(starts, d.parts, datesOf)
}

func (d *Days) step(i int, setting json.RawMessage) Step {
	batch := d.batches[i]
	step := Step{Name: batch.Name(), Setting: setting, Parts: batch.Parts, Tables: map[string]*table.Table{}}
	if !batch.Exact {
		step.Window = Window{Column: dateColumn, Range: batch.Days}
	}
	// Each row of a small table goes to one step, also if its date has no other rows.
	isFirst, isLast := i == 0, i == len(d.batches)-1
	for port, small := range d.tables {
		dates := small.Find(dateColumn)
		if dates == nil || dates.Kind() != table.Date {
			step.Tables[port] = small
			continue
		}
		own := make([]bool, small.Len())
		for row, date := range dates.Ints() {
			own[row] = (isFirst || date >= batch.Days.From) && (isLast || date < d.batches[i+1].Days.From)
		}
		step.Tables[port] = small.Filter(own)
	}
	return step
}
