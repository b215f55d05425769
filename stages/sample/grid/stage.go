package grid

import (
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Params of sample.grid, which samples trades on a clock and gives the log
// returns between them. No return spans two days.
type params struct {
	// Scheme is the clock. calendar takes the day's first trade, and the last trade at or before each
	// later point and the close. tick takes trades a fixed number apart. business takes the last trade before
	// each of the points that cut the whole sample's estimated variance into equal parts, a repeated trade once.
	Scheme string `yaml:"scheme" enum:"calendar,tick,business"`
	// Minutes is the mean length of a return.
	Minutes float64 `yaml:"minutes" min:"0.0001" max:"1440"`

	ticktable.BusinessParams `yaml:",inline"`
}

func init() {
	stage.Register(stage.Def[params]{
		Info: stage.Info{
			Name:    "sample.grid",
			Summary: "Sample returns in calendar, tick or business time.",
			Inputs:  ticktable.Ports,
			Outputs: []stage.Port{{Name: "returns", Doc: "time, date, clock and price at the return's end, duration in trading seconds, and return."}},
			By:      []string{"symbol"},
		},
		Defaults: params{Scheme: "calendar", Minutes: 5, BusinessParams: ticktable.DefaultBusiness},
		Check:    func(p params) error { return p.Check() },
		Run:      run,
	})
}

func run(t *stage.Task, p params) error {
	tape, err := ticktable.Load(t)
	if err != nil {
		return err
	}
	defer tape.Release()
	seconds := ticktable.Seconds(p.Minutes)
	grid, err := p.Sample(tape, p.Scheme, seconds)
	if err != nil {
		return err
	}
	traded, room := tape.Prices, grid.Points()
	dates, clocks, prices := make([]int64, 0, room), make([]float64, 0, room), make([]float64, 0, room)
	durations, returns := make([]float64, 0, room), make([]float64, 0, room)
	times := make([]int64, 0, room)
	for d, day := range tape.Series {
		picks, last, dial := grid[d], 0.0, tape.Dial(d)
		for j, pick := range picks {
			elapsed := day.Clock[pick]
			if p.Scheme == "calendar" {
				elapsed = min(float64(j)*seconds, day.Length)
			}
			if j > 0 {
				time := tape.Days[d].Session.Time(elapsed)
				times, dates, clocks = append(times, time), append(dates, tape.Days[d].Date), append(clocks, dial.Read(time))
				prices, durations = append(prices, traded[tape.Days[d].From+int(pick)]), append(durations, elapsed-last)
				returns = append(returns, day.LogPrice[pick]-day.LogPrice[picks[j-1]])
			}
			last = elapsed
		}
	}
	if len(returns) == 0 {
		return stage.Skip("needs a day long enough for a return of %g minutes", p.Minutes)
	}
	t.Emit("returns", table.Of(table.TimeColumn("time", times, tape.Times.Zone()),
		table.DateColumn("date", dates), table.FloatColumn("clock", clocks), table.FloatColumn("price", prices),
		table.FloatColumn("duration", durations), table.FloatColumn("return", returns)))
	return nil
}
