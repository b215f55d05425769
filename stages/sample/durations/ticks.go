package durations

import (
	"fmt"
	"math"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// ticks is cleaned trades or quotes. The columns that the table lacks are nil.
type ticks struct {
	*ticktable.Ticks
	date                                 []int64
	clock, price, size, merged, bid, ask []float64
}

// readTicks returns nil for an input that is absent or empty.
func readTicks(task *stage.Task, port string) (*ticks, error) {
	days, err := ticktable.Read(port, task.Input(port), task.Input("sessions"))
	if days == nil {
		return nil, err
	}
	return newTicks(port, days)
}

// readBars returns each day's first open and its closes, in the form of trades.
func readBars(task *stage.Task) (*ticks, error) {
	bars, err := ticktable.PriceParams{Price: ticktable.ClosePrice}.Read(task, ticktable.InputsOf(task))
	if err != nil {
		return nil, err
	}
	task.Warn("price durations of bars are whole numbers of bars, and miss the moves within them")
	bars.Table = bars.Table.With(table.FloatColumn("price", bars.Values))
	return newTicks("bars", bars.Ticks)
}

func newTicks(port string, days *ticktable.Ticks) (*ticks, error) {
	in := days.Table
	clocks, err := in.Floats("clock")
	if err != nil {
		return nil, fmt.Errorf("%s need the column clock; pass them through the stage clean first", port)
	}
	t := &ticks{Ticks: days, clock: clocks}
	t.date, _ = in.Ints("date") // Read has checked them
	for name, into := range map[string]*[]float64{"price": &t.price, "size": &t.size, "trades": &t.merged, "bid": &t.bid, "ask": &t.ask} {
		*into, _ = in.Floats(name) // each is optional
	}
	return t, nil
}

func (t *ticks) hasQuotes() bool { return t != nil && t.bid != nil && t.ask != nil }

func valid(price float64) bool { return ticktable.ValidPrice(price) }

// firstValid returns the first valid price, or NaN.
func firstValid(prices []float64) float64 {
	for _, price := range prices {
		if valid(price) {
			return price
		}
	}
	return math.NaN()
}

// spread returns a row's spread, or NaN.
func (t *ticks) spread(row int) float64 {
	if row < 0 || !valid(t.bid[row]) || !valid(t.ask[row]) {
		return math.NaN()
	}
	return market.Spread(t.bid[row], t.ask[row])
}

func (t *ticks) mids() []float64 { return ticktable.Mids(t.bid, t.ask) }

// stretches cuts each day's rows that have a price at its breaks. Unless zeros
// are kept, only the last row of a stamp can be an event.
func (t *ticks) stretches(price []float64, keepZeros bool) [][]stretch {
	days := make([][]stretch, len(t.Days))
	rows := make([]int, 0, len(price))
	for d, day := range t.Days {
		from := day.From
		for _, to := range t.cuts(day) {
			first := len(rows)
			for row := from; row < to; row++ {
				switch {
				case !valid(price[row]):
				case !keepZeros && len(rows) > first && t.Times[rows[len(rows)-1]] == t.Times[row]:
					rows[len(rows)-1] = row
				default:
					rows = append(rows, row)
				}
			}
			if len(rows) > first {
				days[d] = append(days[d], stretch{rows: rows[first:]})
			}
			from = to
		}
	}
	return days
}

// cuts returns the rows before which a day's breaks start and end, and then the day's end.
func (t *ticks) cuts(day ticktable.Day) []int {
	var cuts []int
	for _, pause := range day.Session.Breaks {
		inside := t.Between(day, market.Period{From: pause.From + 1, To: pause.To - 1})
		cuts = append(cuts, inside.From, inside.To)
	}
	return append(cuts, day.To)
}

// warnOfMissingPrices names the days that lose rows for want of a price. A few
// rows without a mid-quote are usual, such as the trades before the first quote.
func (t *ticks) warnOfMissingPrices(task *stage.Task, price []float64, mid bool) {
	what, usualShare := "price", 0.0
	if mid {
		what, usualShare = "mid-quote", ticktable.UsualMissingMids
	}
	text := fmt.Sprintf("ticks whose %s is missing, not positive or above %g end no duration", what, market.MaxPrice)
	ticktable.WarnOfDays(task, text, t.Days, func(d int) bool {
		day := t.Days[d]
		missing := 0.0
		for _, x := range price[day.From:day.To] {
			if !valid(x) {
				missing++
			}
		}
		return missing > usualShare*float64(day.Len())
	})
}

// warnOfPauses names the days that have no session and seem to have a break: a gap
// of at least ten minutes that would, at the day's mean rate, have held fifty ticks.
func (t *ticks) warnOfPauses(task *stage.Task) {
	const text = "a duration spans a long pause; if that is a break, give the node the sessions of clean"
	ticktable.WarnOfDays(task, text, t.Days, func(d int) bool {
		day := t.Days[d]
		if day.Listed {
			return false
		}
		meanGap := (day.Session.Close - day.Session.Open) / int64(day.Len())
		for row := day.From + 1; row < day.To; row++ {
			if t.Times[row]-t.Times[row-1] >= max(10*market.Minute, 50*meanGap) {
				return true
			}
		}
		return false
	})
}

// through returns how many rows are stamped at or before an instant, knowing that the first from are.
func (t *ticks) through(instant int64, from int) int {
	for from < len(t.Times) && t.Times[from] <= instant {
		from++
	}
	return from
}
