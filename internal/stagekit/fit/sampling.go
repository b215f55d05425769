package fit

import (
	"errors"
	"fmt"
	"math"

	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Sampling are the parameters that say which rows are fitted, and how often.
type Sampling struct {
	// Train is the part before the first forecast: a share below 1 or a number of rows. 0 fits all,
	// unless there is a window or the input has a constant column train, which then gives it.
	Train float64 `yaml:"train" min:"0"`
	// Refit is the number of rows between fits after train. 0 never fits again.
	Refit int `yaml:"refit" min:"0" max:"1000000000"`
	// Window is the number of latest rows in each fit. 0 takes all so far. Without train, forecasts start once it is full.
	Window int `yaml:"window" min:"0" max:"1000000000"`
}

// Check refuses wrong parameters before there is data.
func (p Sampling) Check() error {
	if _, err := TrainSize(p.Train, math.MaxInt); err != nil {
		return stage.BadParam("train", "%v", err)
	}
	return nil
}

// Study places the fits in an input whose first offset rows cannot be used. A window
// reads gap rows beyond its own, as a regression on an outcome some rows later does.
// The caller sets the study's Rows.
func (p Sampling) Study(in *table.Table, offset, gap int) (Study, error) {
	train, err := p.trainOf(in)
	if err != nil {
		return Study{}, err
	}
	first, err := TrainSize(train, in.Len())
	if err != nil {
		return Study{}, err
	}
	s := Study{Offset: offset, First: max(first-offset, 0)}
	if p.Window > 0 {
		s.Span = p.Window + gap
	}
	needed := offset + s.Span
	switch {
	case p.Window == 0 && p.Refit > 0 && train == 0:
		return Study{}, errors.New("refit needs train or window, to say where the forecasts start")
	case p.Window == 0:
	case train == 0 && needed > in.Len():
		return Study{}, fmt.Errorf("the series is too short: a window of %d needs %d rows, and there are %d", p.Window, needed, in.Len())
	case train == 0:
		s.First = s.Span
	case needed > first:
		return Study{}, fmt.Errorf("a window of %d needs %d rows, and train leaves it %d; shorten it, or leave train out", p.Window, needed, first)
	}
	return s, nil
}

// trainOf returns the parameter train, or if that is 0 any column of that name, which can differ by group.
func (p Sampling) trainOf(in *table.Table) (float64, error) {
	given := in.Find("train")
	if p.Train != 0 || given == nil || in.Len() == 0 {
		return p.Train, nil
	}
	if !given.Kind().Numeric() || !given.Constant() || given.Missing(0) {
		return 0, errors.New("the column train must hold the same number in every row")
	}
	return given.Floats()[0], nil
}

// Given returns the input estimates, or nil.
func (p Sampling) Given(t *stage.Task) (*table.Table, error) {
	given := t.Input("estimates")
	if given != nil && p.Refit > 0 {
		return nil, errors.New("the input estimates holds the values fixed, so leave refit out")
	}
	return given, nil
}

// TrainSize returns how many of n rows are fitted: all if train is 0, that share (rounded down)
// if it is below 1, and otherwise that number, which must leave a row out.
func TrainSize(train float64, n int) (int, error) {
	switch {
	case train == 0:
		return n, nil
	case train > 0 && train < 1:
		return int(train*float64(n) + 1e-6), nil
	case train < 0 || train != math.Trunc(train):
		return 0, fmt.Errorf("train is %g, but must be a share below 1 or a whole number of rows", train)
	case train >= float64(n):
		return 0, fmt.Errorf("train is %g, which leaves none of the %d rows out of sample", train, n)
	}
	return int(train), nil
}
