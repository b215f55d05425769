package har

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// daily is the days that have all of a model's measures.
type daily struct {
	measures
	rows       *table.Table
	mismatches []string // notices about units
}

func (p params) readDays(t *stage.Task) (*daily, error) {
	in := t.Input("daily")
	if err := ticktable.OneSymbol(in); err != nil {
		return nil, err
	}
	if in.Len() == 0 {
		return nil, errors.New("the series is too short: the input has no rows")
	}
	in, err := p.widen(in)
	if err != nil {
		return nil, err
	}
	if err := checkDates(in); err != nil {
		return nil, err
	}
	names, err := p.columns(in)
	if err != nil {
		return nil, err
	}
	complete := slices.Repeat([]bool{true}, in.Len())
	for role, name := range names {
		if name == "" {
			continue
		}
		logged := p.Transform == string(logarithm) && (role == variance || (role == bipower && p.Model != withJumps))
		if err := checkMeasure(in, name, logged, complete); err != nil {
			return nil, err
		}
	}
	d := &daily{rows: in}
	if first := slices.Index(complete, false); first >= 0 {
		d.rows = in.Filter(complete)
		t.Warn("%d of %d days lack a measure and are left out, so that the means reach across them; the first is %s",
			in.Len()-d.rows.Len(), in.Len(), describe(in, first))
	}
	for role, values := range []*[]float64{variance: &d.rv, bipower: &d.bv, quartic: &d.rq} {
		if names[role] != "" {
			*values, _ = d.rows.Floats(names[role]) // it has been checked
		}
	}
	d.checkUnits(names)
	for _, notice := range d.mismatches {
		t.Warn("%s", notice)
	}
	return d, nil
}

// The roles of columns.
const (
	variance = iota
	bipower
	quartic
)

// columns returns the column in each role, or "" where the model needs none.
func (p params) columns(in *table.Table) (names [3]string, err error) {
	names[variance], _, err = fit.Choose(in.Without("train"), p.Column, "rv", "value")
	if err != nil {
		return names, err
	}
	if p.Model != plain && p.Model != quarticity {
		names[bipower] = p.Bipower
		if _, err := in.Column(p.Bipower); err != nil {
			return names, fmt.Errorf("%s needs bipower variation; add it to the estimators, or name its column in bipower: %w", p.Model, err)
		}
	}
	if p.Model == quarticity || p.Model == splitByTest {
		candidates := []string{"quarticity", "tripower_quarticity"}
		if p.Model == splitByTest {
			slices.Reverse(candidates)
		}
		if p.Quarticity != "" {
			candidates = []string{p.Quarticity}
		}
		for _, name := range candidates {
			_, err = in.Column(name)
			if err == nil {
				names[quartic] = name
				return names, nil
			}
		}
		return names, fmt.Errorf("%s needs a quarticity; add it to the estimators, or name its column in quarticity: %w", p.Model, err)
	}
	return names, nil
}

// widen turns a table of estimator, date and value into one with a row a date and a column an estimator.
func (p params) widen(in *table.Table) (*table.Table, error) {
	if !in.Has("estimator", "date", "value") || p.Column == "value" {
		return in, nil
	}
	values, err := in.Floats("value")
	if err != nil {
		return nil, err
	}
	dates, _ := in.Groups("date") // it exists
	slices.SortStableFunc(dates, func(a, b []int) int { return in.Find("date").Compare(a[0], b[0]) })
	dayOf := make([]int, in.Len())
	firstRows := make([]int, len(dates))
	for day, rows := range dates {
		firstRows[day] = rows[0]
		for _, row := range rows {
			dayOf[row] = day
		}
	}
	wide := table.Of(in.Find("date").Take(firstRows))
	if train := in.Find("train"); train != nil {
		wide = wide.With(train.Take(firstRows))
	}
	estimators, _ := in.Groups("estimator")
	for _, rows := range estimators {
		name := in.Find("estimator").Text(rows[0])
		column := fit.Missing(len(dates))
		rowOf := slices.Repeat([]int{-1}, len(dates))
		for _, row := range rows {
			if earlier := rowOf[dayOf[row]]; earlier >= 0 {
				return nil, repeated(in, name, earlier, row)
			}
			rowOf[dayOf[row]] = row
			column[dayOf[row]] = values[row]
		}
		if name == "" || wide.Has(name) {
			return nil, fmt.Errorf("row %d: %q is no name for an estimator", rows[0]+1, name)
		}
		wide = wide.With(table.FloatColumn(name, column))
	}
	return wide, nil
}

// repeated is the error for two rows of one measure on one date.
func repeated(in *table.Table, measure string, a, b int) error {
	advice := "drop one"
	differing := slices.DeleteFunc(in.Without("value", "volatility").Names(), func(name string) bool { return in.Find(name).Compare(a, b) == 0 })
	if len(differing) > 0 {
		advice = "keep one value of " + strings.Join(differing, ", ") + ", or add that to by"
	}
	return fmt.Errorf("rows %d and %d both give %s on %s; %s", a+1, b+1, measure, in.Find("date").Text(a), advice)
}

func checkDates(in *table.Table) error {
	if err := fit.CheckOrder(in); err != nil {
		return err
	}
	for _, stamp := range fit.Stamps(in).Columns() {
		for row := 1; row < stamp.Len() && stamp.Kind() == table.Date; row++ {
			if !stamp.Missing(row) && stamp.Compare(row-1, row) == 0 {
				return fmt.Errorf("rows %d and %d are both of %s, but the model needs one row a day; name the columns that tell them apart in by",
					row, row+1, stamp.Text(row))
			}
		}
	}
	return nil
}

// checkMeasure refuses values that no measure has, and marks the rows that lack one as not complete.
func checkMeasure(in *table.Table, name string, logged bool, complete []bool) error {
	values, err := in.Floats(name)
	if err != nil {
		return err
	}
	for row, value := range values {
		switch {
		case math.IsNaN(value):
			complete[row] = false
		case value < 0 || math.IsInf(value, 0):
			return fmt.Errorf("column %s is %g on %s, but must be finite and not negative; give the measure itself, and set transform", name, value, describe(in, row))
		case value == 0 && logged:
			return fmt.Errorf("column %s is 0 on %s, which has no logarithm; drop such days, or choose transform: sqrt", name, describe(in, row))
		}
	}
	return nil
}

// describe names a row by its date, or else its number.
func describe(in *table.Table, row int) string {
	if stamps := fit.Stamps(in).Columns(); len(stamps) > 0 && !stamps[0].Missing(row) {
		return stamps[0].Text(row)
	}
	return fmt.Sprint("row ", row+1)
}

// checkUnits compares bipower variation and the root of quarticity with the variance, which both are close to on most days.
func (d *daily) checkUnits(names [3]string) {
	compare := func(what string, values []float64, root func(float64) float64, tolerated float64) {
		var ratios []float64
		for day, value := range values {
			if value > 0 && d.rv[day] > 0 {
				ratios = append(ratios, root(value)/d.rv[day])
			}
		}
		if len(ratios) == 0 {
			return
		}
		if median := stats.Quantile(stats.Sorted(ratios), 0.5); median > tolerated || median < 1/tolerated {
			d.mismatches = append(d.mismatches, fmt.Sprintf("%s is typically %.2g times %s, where it should be near 1, so their units seem to differ; rescale one of them",
				what, median, names[variance]))
		}
	}
	compare(names[bipower], d.bv, func(bv float64) float64 { return bv }, 5)
	compare("the square root of "+names[quartic], d.rq, math.Sqrt, 5)
}

// blameUnits adds any mismatch of units to an error, as its likely cause.
func (d *daily) blameUnits(err error) error {
	if len(d.mismatches) == 0 {
		return err
	}
	return fmt.Errorf("%w (%s)", err, strings.Join(d.mismatches, "; "))
}

// returnsPerDay returns the parameter, or else a guess with a notice.
func (p params) returnsPerDay(t *stage.Task) float64 {
	if p.ReturnsPerDay > 0 {
		return p.ReturnsPerDay
	}
	const session = 390 // minutes
	minutes := 5.0
	if column := t.Input("daily").Find("minutes"); column != nil && column.Kind().Numeric() && column.Constant() && column.Floats()[0] > 0 {
		minutes = column.Floats()[0]
	}
	t.Warn("the test for jumps takes a day to have %g returns; set returns_per_day", session/minutes)
	return session / minutes
}
