package fit

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// The numbers of fits in a block. Long blocks let more fits start from the last estimates, and short ones spread better.
const (
	resumedPerBlock  = 16
	searchedPerBlock = 4
)

// Division is for the stage's Divide.
func (f Fitter) Division() *stage.Division { return f.refits().Division() }

// refits leaves PerBlock unset, which only the cutting needs.
func (f Fitter) refits() Refits {
	open := func(t *stage.Task, rows *table.Table, _ int) (Roller, error) {
		m, err := f.Model(t)
		series := rows.Columns()[0]
		return roller{Fitter: f, model: m, rows: Series{Input: rows, Column: series.Name(), All: series.Floats()}}, err
	}
	return Refits{Every: f.Refit, Open: open}
}

// roller is a [Model] as a [Roller]. Its outlook has the series of [Prediction.rows], and then the forecasts.
type roller struct {
	Fitter
	model Model
	rows  Series
}

func (r roller) Fit(ctx context.Context, from, origin int, last []float64) (Report, error) {
	sample := r.rows.part(from, origin, origin)
	layout := r.model.Layout()
	if err := r.checkSample(sample, len(layout.Terms)); err != nil {
		return Report{}, err
	}
	if layout.Resumes {
		sample.Last = last
	}
	return r.model.Estimate(ctx, sample)
}

func (r roller) Forecast(ctx context.Context, from, origin, end int, values []float64) (Outlook, error) {
	s := r.rows.part(from, origin, end)
	p, err := r.model.Predict(ctx, s, values, r.Horizons)
	if broken, ok := errors.AsType[breakdown](err); ok {
		return r.forecastUntil(ctx, from, origin, from+broken.BrokenRow(), values)
	}
	if err != nil {
		return Outlook{}, err
	}
	outlook := Outlook{Notices: p.Notices}
	if r.Read == nil {
		outlook.Notices = append(outlook.Notices, p.durationNotices(s)...)
	}
	for _, series := range p.rows() {
		outlook.Series = append(outlook.Series, (*series)[s.Train:])
	}
	for _, column := range p.Fitted {
		outlook.Series = append(outlook.Series, column.Floats()[s.Train:])
	}
	for _, forecasts := range p.Forecasts {
		outlook.Series = append(outlook.Series, forecasts[:s.Origins()])
	}
	return outlook, nil
}

// breakdown is an error of Predict that comes of the values, not of the input: the model has no mean from some row on.
type breakdown interface {
	error
	BrokenRow() int // counted from 0
}

// forecastUntil forecasts from the origins before a breakdown, and leaves the others missing.
func (r roller) forecastUntil(ctx context.Context, from, origin, broken int, values []float64) (outlook Outlook, err error) {
	if broken > origin {
		outlook, err = r.Forecast(ctx, from, origin, broken, values)
	}
	outlook.Notices = append(outlook.Notices, "the conditional mean ceases to be a positive number out of sample, and there are no forecasts from then until the next fit")
	return outlook, err
}

// rows lists the fields that have a value for each row.
func (p *Prediction) rows() []*[]float64 {
	rows := []*[]float64{&p.Mean, &p.PIT, &p.LogDensity}
	if p.Residuals != nil {
		rows = append(rows, &p.Residuals)
	}
	return rows
}

// roll describes the first fit and its sample, and takes each later row from the fit that was then the latest.
func (f Fitter) roll(t *stage.Task, m Model, whole Series, study Study) (result, error) {
	rows, err := whole.narrow(m.Layout().Reads)
	if err != nil {
		return result{}, err
	}
	study.Rows = rows.Slice(study.Offset, rows.Len())
	refits := f.refits()
	refits.PerBlock = searchedPerBlock
	if m.Layout().Resumes {
		refits.PerBlock = resumedPerBlock
	}
	studies, err := refits.Run(t, study)
	if err != nil {
		return result{}, err
	}
	rolled := &studies[0]
	if rolled.Fits[0].failed() {
		return result{}, errors.New(rolled.Fits[0].Reason)
	}
	first := study.Offset + study.First
	sample := whole.part(study.Offset+study.From(study.First), first, first)
	p, err := m.Predict(t.Context(), sample, rolled.Report.Values, f.Horizons)
	if err != nil {
		return result{}, err
	}
	later := rolled.Series
	if len(later) == 0 {
		return result{}, errors.New("no fit gives a forecast, since the conditional mean is not a positive number")
	}
	for _, series := range p.rows() {
		*series = slices.Concat(*series, later[0])
		later = later[1:]
	}
	for i, column := range p.Fitted {
		p.Fitted[i] = extended(column, later[i])
	}
	p.Forecasts = later[len(p.Fitted):]
	p.Notices = nil // they are counted among those of the refits
	return result{report: rolled.Report, Prediction: p, rolled: rolled}, nil
}

// extended appends values to a column of floats or whole numbers.
func extended(column *table.Column, values []float64) *table.Column {
	if column.Kind() == table.Float {
		return table.FloatColumn(column.Name(), slices.Concat(column.Floats(), values))
	}
	whole := slices.Clone(column.Ints())
	for _, value := range values {
		if math.IsNaN(value) {
			whole = append(whole, table.MissingInt)
		} else {
			whole = append(whole, int64(value))
		}
	}
	return table.IntColumn(column.Name(), whole)
}

// narrow returns the series as a first column, and the others that a model may read.
func (s Series) narrow(reads []string) (*table.Table, error) {
	rows := table.Of(table.FloatColumn(s.Column, s.All))
	for _, name := range reads {
		column, err := s.Input.Column(name)
		if err != nil {
			return nil, err
		}
		rows = rows.With(column)
	}
	for _, name := range []string{"duration", "date", "time"} {
		if column := s.Input.Find(name); column != nil {
			rows = rows.With(column)
		}
	}
	return rows, nil
}
