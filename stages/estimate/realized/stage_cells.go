package realized

import (
	"slices"

	"github.com/tickpaper/tickpaper/internal/market/intraday"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// cell is one way to sample the days.
type cell struct {
	Sample
	scheme     string
	subsampled bool
	minutes    float64
}

func cellTable(estimator string, cells []cell) *table.Table {
	var schemes []string
	var subsampled []bool
	var minutes []float64
	for _, c := range cells {
		schemes = append(schemes, c.scheme)
		subsampled = append(subsampled, c.subsampled)
		minutes = append(minutes, c.minutes)
	}
	return table.Of(
		table.StringColumn("estimator", slices.Repeat([]string{estimator}, len(cells))),
		table.StringColumn("scheme", schemes),
		table.BoolColumn("subsampled", subsampled),
		table.FloatColumn("minutes", minutes),
	)
}

func (p params) cells(t *stage.Task, tape *ticktable.Tape) ([]cell, error) {
	var cells []cell
	for _, scheme := range p.Schemes {
		plain, shifted, err := p.samples(t, tape, scheme)
		if err != nil {
			return nil, err
		}
		for _, subsample := range p.Subsample {
			chosen := plain
			if subsample {
				chosen = shifted
			}
			for k, sample := range chosen {
				if subsample && scheme != "calendar" && p.Strides == "day" {
					sample.Interval = ticktable.Seconds(p.Minutes[k])
				}
				cells = append(cells, cell{sample, scheme, subsample, p.Minutes[k]})
			}
		}
	}
	return cells, nil
}

// samples returns one scheme's samples for each of the minutes. Subsampled ones may be left out unless wanted.
func (p params) samples(t *stage.Task, tape *ticktable.Tape, scheme string) (plain, subsampled []Sample, err error) {
	intervals := make([]float64, len(p.Minutes))
	for k, minutes := range p.Minutes {
		intervals[k] = ticktable.Seconds(minutes)
	}
	switch {
	case scheme == "tick":
		plain, subsampled = tickSamples(tape.Series, intervals, tape.Stride)
	case scheme == "business":
		clock, err := p.Clock(tape.Series)
		if err != nil {
			return nil, nil, err
		}
		plain, subsampled = BusinessSamples(tape.Series, clock, intervals, p.BusinessStep)
	case slices.Contains(p.Subsample, true):
		step := p.CalendarStep.Seconds()
		if err := checkGrids(t, tape, append([]float64{step}, intervals...)); err != nil {
			return nil, nil, err
		}
		plain, subsampled = CalendarSamples(tape.Series, intervals, step)
	default:
		if err := checkGrids(t, tape, intervals); err != nil {
			return nil, nil, err
		}
		for _, interval := range intervals {
			plain = append(plain, Sample{Grid: intraday.Calendar(tape.Series, interval), Stride: 1})
		}
	}
	return plain, subsampled, nil
}

// checkGrids refuses calendar grids that do not fit in memory together.
func checkGrids(t *stage.Task, tape *ticktable.Tape, spacings []float64) error {
	finest := slices.Min(spacings)
	columns := 0.0
	for _, spacing := range spacings {
		columns += 0.5 * finest / spacing // a point takes half the room of a float
	}
	return tape.CheckGrid(t, finest, columns)
}
