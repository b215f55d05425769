package noise

import (
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/market/intraday"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// eachDay visits the days that have a return, until the run is interrupted.
func eachDay(t *stage.Task, tape *ticktable.Tape, visit func(d int, day intraday.Day)) error {
	for d, day := range tape.Series {
		if err := t.Context().Err(); err != nil {
			return err
		}
		if !day.Instantaneous() {
			visit(d, day)
		}
	}
	return nil
}

// missingFloats returns a missing value for each day, and so does missingInts.
func missingFloats(tape *ticktable.Tape) []float64 {
	return slices.Repeat([]float64{math.NaN()}, len(tape.Days))
}

func missingInts(tape *ticktable.Tape) []int64 {
	return slices.Repeat([]int64{table.MissingInt}, len(tape.Days))
}
