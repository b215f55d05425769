// Package activity removes the time of day from durations by the time
// transformation of Tse and Dong (2014).
package activity

import (
	"fmt"
	"math"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/market/intraday"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Params of deseasonalize.time, which has none. It pools the trades of all days
// by second of the trading day, and measures each duration on the clock on which those trades
// are evenly spread. The transformed day is as long as the longest day, so adjusted
// durations are still in seconds.
type params struct{}

func init() {
	stage.Register(stage.Def[params]{
		Info: stage.Info{
			Name:    "deseasonalize.time",
			Summary: "Measure durations on a clock that runs with the number of trades at each time of day.",
			Inputs:  append([]stage.Port{{Name: "durations", Doc: "date, time (the end) and duration, in trading seconds."}}, ticktable.TradePorts...),
			Outputs: []stage.Port{{Name: "durations", Doc: "The input with adjusted, and factor, the trading seconds for each adjusted one."}},
			By:      []string{"symbol"},
		},
		Run: run,
		Columns: func(_ params, port string) []string {
			if port != "trades" {
				return nil
			}
			return ticktable.Columns(ticktable.PriceParams{Price: ticktable.TradePrice}, port)
		},
	})
}

func run(t *stage.Task, _ params) error {
	tape, err := ticktable.Load(t)
	if err != nil {
		return err
	}
	defer tape.Release()
	rows := t.Input("durations")
	dates, err := ticktable.Stamps(rows, "date", table.Date)
	if err != nil {
		return err
	}
	ends, err := ticktable.Stamps(rows, "time", table.Time)
	if err != nil {
		return err
	}
	durations, err := rows.Floats("duration")
	if err != nil {
		return err
	}
	positions := map[int64]int{}
	for d, day := range tape.Days {
		positions[day.Date] = d
	}
	tape.AlignDays(t)
	clock := intraday.NewActivityClock(tape.Series)
	adjusted, factors := make([]float64, rows.Len()), make([]float64, rows.Len())
	lost := false
	for i, date := range dates {
		d, found := positions[date]
		if !found {
			return fmt.Errorf("row %d of durations is on %s, which has no trades", i+1, market.Date(date))
		}
		session := tape.Days[d].Session
		to := session.Clock(ends[i])
		from := to - durations[i]
		if ends[i] < session.Open || ends[i] > session.Close || !(from > -1e-6 && from <= to) {
			return fmt.Errorf("row %d of durations, %g s long, does not lie within its session", i+1, durations[i])
		}
		start := tape.Series[d].Start
		adjusted[i] = clock.At(start+to) - clock.At(start+from)
		factors[i] = durations[i] / adjusted[i]
		lost = lost || math.IsInf(factors[i], 0)
	}
	if lost {
		t.Warn("durations at times of day when no day has a trade are adjusted to 0")
	}
	t.Emit("durations", rows.With(table.FloatColumn("factor", factors), table.FloatColumn("adjusted", adjusted)))
	return nil
}
