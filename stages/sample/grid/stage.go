package grid

import (
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Params of sample.grid, which samples prices on a clock and gives the log
// returns between them. No return spans two days.
type params struct {
	// Scheme is the clock. calendar takes the day's first trade, and the last trade at or before each
	// later point and the close. tick takes trades a fixed number apart. business takes the last trade before
	// each of the points that cut the whole sample's estimated variance into equal parts, a repeated trade once.
	Scheme string `yaml:"scheme" enum:"calendar,tick,business"`
	// Minutes is the mean length of a return.
	Minutes float64 `yaml:"minutes" min:"0.0001" max:"1440"`

	ticktable.PriceParams    `yaml:",inline"`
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
		Defaults: params{Scheme: "calendar", Minutes: 5, PriceParams: ticktable.DefaultPrice, BusinessParams: ticktable.DefaultBusiness},
		Check:    func(p params) error { return p.Check() },
		Run:      run,
		Split:    ticktable.DailyRows[params],
		Columns:  ticktable.Columns[params],
	})
}

const noReturnsNotice = "days with too few trades have no returns"

// NeedsWholeSample is true of business time, whose grid divides the variance of all days.
func (p params) NeedsWholeSample() bool { return p.Scheme == "business" }

func run(t *stage.Task, p params) error {
	tape, err := p.Load(t)
	if err != nil {
		return err
	}
	defer tape.Release()
	const columns = 7 // the output's and the grid
	seconds := ticktable.Seconds(p.Minutes)
	grid, err := p.Sample(t, tape, p.Scheme, seconds, columns)
	if err != nil {
		return err
	}
	n := grid.Points()
	times, dates := make([]int64, 0, n), make([]int64, 0, n)
	clocks, prices, durations, returns := make([]float64, 0, n), make([]float64, 0, n), make([]float64, 0, n), make([]float64, 0, n)
	for d, picks := range grid {
		if err := t.Context().Err(); err != nil {
			return err
		}
		day, logPrice := tape.Days[d], tape.Series[d].LogPrice
		dial := tape.Dial(d)
		var before float64
		for j, pick := range picks {
			row := day.From + int(pick)
			time := tape.Times.Ints()[row]
			elapsed := day.Session.Clock(time)
			if p.Scheme == "calendar" {
				elapsed = min(float64(j)*seconds, tape.Series[d].Length)
				time = day.Session.Time(elapsed)
			}
			if j > 0 {
				times = append(times, time)
				dates = append(dates, day.Date)
				clocks = append(clocks, dial.Read(time))
				prices = append(prices, tape.Prices[row])
				durations = append(durations, elapsed-before)
				returns = append(returns, logPrice[pick]-logPrice[picks[j-1]])
			}
			before = elapsed
		}
	}
	if len(returns) == 0 {
		return stage.Skip("needs a day long enough for a return of %g minutes", p.Minutes)
	}
	ticktable.WarnOfDays(t, noReturnsNotice, tape.Days, func(d int) bool { return len(grid[d]) < 2 })
	t.Emit("returns", table.Of(
		table.TimeColumn("time", times, tape.Times.Zone()),
		table.DateColumn("date", dates),
		table.FloatColumn("clock", clocks),
		table.FloatColumn("price", prices),
		table.FloatColumn("duration", durations),
		table.FloatColumn("return", returns),
	))
	return nil
}
