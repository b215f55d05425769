package grid

import (
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/market/intraday"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Params of sample.clocks, which pools all days into one, and shows how
// volatility and trading are spread over it. The shares are the one-day time
// transformations Q: of calendar time, of the number of trades, and of business time.
type clockParams struct {
	// Step is the length of a slice of the day.
	Step market.Span `yaml:"step"`

	ticktable.BusinessParams `yaml:",inline"`
	ticktable.YearParams     `yaml:",inline"`
}

func init() {
	stage.Register(stage.Def[clockParams]{
		Info: stage.Info{
			Name:    "sample.clocks",
			Summary: "Volatility and trades by time of day, and the share of each clock that has passed.",
			Inputs:  ticktable.Ports,
			Outputs: []stage.Port{{Name: "curve", Doc: "For each slice: clock and hour at its end, days, trades, volatility (the root mean square of its returns, in annualised percent), calendar_share, trade_share and business_share."}},
			By:      []string{"symbol"},
		},
		Defaults: clockParams{Step: market.Minute, BusinessParams: ticktable.DefaultBusiness, YearParams: ticktable.DefaultYear},
		Check: func(p clockParams) error {
			if p.Step < market.Second {
				return stage.BadParam("step", "must be at least 1s")
			}
			return p.Check()
		},
		Run: runClocks,
	})
}

func runClocks(t *stage.Task, p clockParams) error {
	tape, err := ticktable.Load(t)
	if err != nil {
		return err
	}
	defer tape.Release()
	step := p.Step.Seconds()
	if err := tape.CheckGrid(step); err != nil {
		return err
	}
	clock, err := p.Clock(tape.Series)
	if err != nil {
		return err
	}
	grid, longest := intraday.Calendar(tape.Series, step), 0
	for d, day := range tape.Series {
		if day.Length > tape.Series[longest].Length {
			longest = d
		}
	}
	n, length := len(grid[longest])-1, tape.Series[longest].Length
	floats := func() []float64 { return make([]float64, n) }
	squares, seconds, business, ends, times := floats(), floats(), floats(), floats(), floats()
	days, trades := make([]int64, n), make([]int64, n)
	for d, day := range tape.Series {
		for j := range ends {
			ends[j] = min(float64(j+1)*step, day.Length)
		}
		clock.Transform(times, d, ends)
		vecmath.Shift(times, times, -clock.Open(d))
		vecmath.Add(business, business, times)
		for j, pick := range grid[d][1:] {
			r := day.LogPrice[pick] - day.LogPrice[grid[d][j]]
			squares[j] += float64(r * r)
			seconds[j] += ends[j] - float64(float64(j)*step)
			days[j]++
		}
		for _, elapsed := range day.Clock {
			trades[min(max(int(math.Ceil(elapsed/step)), 1), n)-1]++
		}
	}
	clocks, hours, calendarShare, tradeShare := floats(), floats(), floats(), floats()
	passed, dial := int64(0), tape.Dial(longest)
	for j := range n {
		elapsed := min(float64(j+1)*step, length)
		passed += trades[j]
		clocks[j], calendarShare[j], tradeShare[j] = dial.Read(tape.Days[longest].Session.Time(elapsed)), elapsed/length, float64(passed)/float64(tape.Ticks())
		hours[j], squares[j] = clocks[j]/3600, squares[j]*length/seconds[j]
	}
	vecmath.Scale(business, business, 1/slices.Max(business))
	t.Emit("curve", table.Of(table.FloatColumn("clock", clocks), table.FloatColumn("hour", hours), table.IntColumn("days", days),
		table.IntColumn("trades", trades), p.Volatility(squares), table.FloatColumn("calendar_share", calendarShare),
		table.FloatColumn("trade_share", tradeShare), table.FloatColumn("business_share", business)))
	return nil
}
