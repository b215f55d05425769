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

	ticktable.PriceParams    `yaml:",inline"`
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
		Defaults: clockParams{Step: market.Minute, PriceParams: ticktable.DefaultPrice, BusinessParams: ticktable.DefaultBusiness, YearParams: ticktable.DefaultYear},
		Check: func(p clockParams) error {
			if p.Step < market.Second {
				return stage.BadParam("step", "must be at least 1s")
			}
			return p.Check()
		},
		Run:     runClocks,
		Split:   ticktable.WholeSample[clockParams],
		Columns: ticktable.Columns[clockParams],
	})
}

func runClocks(t *stage.Task, p clockParams) error {
	tape, err := p.Load(t)
	if err != nil {
		return err
	}
	defer tape.Release()
	step := p.Step.Seconds()
	if err := tape.CheckGrid(t, step, 1); err != nil {
		return err
	}
	clock, err := p.Clock(tape.Series)
	if err != nil {
		return err
	}
	tape.WarnOfFineSampling(t, step)
	tape.AlignDays(t)
	grid := intraday.Calendar(tape.Series, step)
	pool := newPooledDay(len(grid[tape.Longest()])-1, step)
	for d, day := range tape.Series {
		if err := t.Context().Err(); err != nil {
			return err
		}
		pool.addTrades(day)
		pool.addBusinessTime(clock, d, day)
		if !day.Instantaneous() {
			pool.addReturns(day, grid[d])
		}
	}
	ticktable.WarnOfDays(t, noReturnsNotice, tape.Days, func(d int) bool { return tape.Series[d].Instantaneous() })
	t.Emit("curve", pool.curve(tape, p.YearParams))
	return nil
}

// pooledDay holds sums over all days, for each slice of the day.
type pooledDay struct {
	step             float64
	days, trades     []int64
	squares, seconds []float64 // of the returns
	business         []float64 // from the open to the slice's end
}

func newPooledDay(n int, step float64) *pooledDay {
	return &pooledDay{
		step:     step,
		days:     make([]int64, n),
		trades:   make([]int64, n),
		squares:  make([]float64, n),
		seconds:  make([]float64, n),
		business: make([]float64, n),
	}
}

// end returns the trading seconds at the end of slice j, on a day of some length.
func (p *pooledDay) end(j int, length float64) float64 { return min(float64(j+1)*p.step, length) }

// missed returns the number of slices before a day's open, to the nearest whole one.
func (p *pooledDay) missed(day intraday.Day) int { return int(math.Round(day.Start / p.step)) }

func (p *pooledDay) addTrades(day intraday.Day) {
	for _, elapsed := range day.Clock {
		slice := p.missed(day) + max(int(math.Ceil(elapsed/p.step))-1, 0)
		p.trades[min(slice, len(p.trades)-1)]++
	}
}

func (p *pooledDay) addBusinessTime(clock *intraday.BusinessClock, d int, day intraday.Day) {
	sums := p.business[p.missed(day):]
	times := make([]float64, len(sums))
	for j := range times {
		times[j] = p.end(j, day.Length)
	}
	clock.Transform(times, d, times)
	vecmath.Shift(times, times, -clock.Open(d))
	vecmath.Add(sums, sums, times)
}

func (p *pooledDay) addReturns(day intraday.Day, picks []int32) {
	for j := range len(picks) - 1 {
		r := day.LogPrice[picks[j+1]] - day.LogPrice[picks[j]]
		slice := min(p.missed(day)+j, len(p.days)-1)
		p.squares[slice] += float64(r * r)
		p.seconds[slice] += p.end(j, day.Length) - float64(float64(j)*p.step)
		p.days[slice]++
	}
}

// curve shows the slices at the times of day of the longest session.
func (p *pooledDay) curve(tape *ticktable.Tape, year ticktable.YearParams) *table.Table {
	session := tape.Days[tape.Longest()].Session
	dial := tape.Dial(tape.Longest())
	length := session.Length()
	allTrades := float64(tape.Ticks())
	n := len(p.days)
	clocks, hours, variances := make([]float64, n), make([]float64, n), make([]float64, n)
	calendarShare, tradeShare, businessShare := make([]float64, n), make([]float64, n), make([]float64, n)
	passed := int64(0)
	for j := range n {
		elapsed := p.end(j, length)
		clocks[j] = dial.Read(session.Time(elapsed))
		hours[j] = clocks[j] / 3600
		variances[j] = p.squares[j] * length / p.seconds[j]
		calendarShare[j] = elapsed / length
		passed += p.trades[j]
		tradeShare[j] = float64(passed) / allTrades
	}
	vecmath.Scale(businessShare, p.business, 1/slices.Max(p.business))
	return table.Of(
		table.FloatColumn("clock", clocks),
		table.FloatColumn("hour", hours),
		table.IntColumn("days", p.days),
		table.IntColumn("trades", p.trades),
		year.Volatility(variances),
		table.FloatColumn("calendar_share", calendarShare),
		table.FloatColumn("trade_share", tradeShare),
		table.FloatColumn("business_share", businessShare),
	)
}
