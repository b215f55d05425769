package durations

import (
	"fmt"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
)

// ticks is cleaned trades or quotes. The columns that the table lacks are nil.
type ticks struct {
	*ticktable.Ticks
	date                                 []int64
	clock, price, size, merged, bid, ask []float64
}

// readTicks returns nil for an input that is absent or empty.
func readTicks(task *stage.Task, port string) (*ticks, error) {
	in := task.Input(port)
	days, err := ticktable.Read(port, in, task.Input("sessions"))
	if days == nil {
		return nil, err
	}
	t := &ticks{Ticks: days}
	t.date, _ = in.Ints("date") // Read has checked them
	t.clock, err = in.Floats("clock")
	if err != nil {
		return nil, fmt.Errorf("%s need the column clock; pass them through the stage clean first", port)
	}
	for name, into := range map[string]*[]float64{"price": &t.price, "size": &t.size, "trades": &t.merged, "bid": &t.bid, "ask": &t.ask} {
		*into, _ = in.Floats(name) // each is optional
	}
	return t, nil
}

func (t *ticks) hasQuotes() bool { return t != nil && t.bid != nil && t.ask != nil }

func valid(price float64) bool { return price > 0 && price <= market.MaxPrice }

// spread returns a row's spread, or NaN.
func (t *ticks) spread(row int) float64 {
	if row < 0 || !valid(t.bid[row]) || !valid(t.ask[row]) {
		return math.NaN()
	}
	return market.Spread(t.bid[row], t.ask[row])
}

func (t *ticks) mids() []float64 {
	mids := make([]float64, len(t.bid))
	for i := range mids {
		if mids[i] = math.NaN(); valid(t.bid[i]) && valid(t.ask[i]) {
			mids[i] = market.Mid(t.bid[i], t.ask[i])
		}
	}
	return mids
}

// stretches cuts the rows that have a price at nights and lunch breaks. Unless zeros
// are kept, only the last row of a stamp can be an event.
func (t *ticks) stretches(price []float64, keepZeros bool) []stretch {
	var all []stretch
	rows := make([]int, 0, len(price))
	add := func(from, to int) {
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
			all = append(all, stretch{date: t.date[from], rows: rows[first:]})
		}
	}
	for _, day := range t.Days {
		cut := day.From
		for _, pause := range day.Session.Breaks {
			before, _ := slices.BinarySearch(t.Times[cut:day.To], pause.To)
			add(cut, cut+before)
			cut += before
		}
		add(cut, day.To)
	}
	return all
}

// trace fills in a stretch's path: its prices on a scale, or its cumulative volume.
func (t *ticks) trace(s *stretch, price []float64, on scale) {
	s.Clock, s.Level = make([]float64, len(s.rows)), make([]float64, len(s.rows))
	for i, row := range s.rows {
		s.Clock[i] = t.clock[row]
		switch {
		case on != plainScale:
			s.Level[i] = on.level(price[row])
		case i > 0:
			s.Level[i] = s.Level[i-1] + total(t.size, s.rows[i-1]+1, row+1)
		}
	}
	if on == logScale {
		vecmath.Log(s.Level, s.Level)
	}
}

// total adds up the positive values of rows from to to-1.
func total(values []float64, from, to int) (sum float64) {
	for _, value := range values[from:to] {
		if value > 0 {
			sum += value
		}
	}
	return sum
}

// through returns how many rows are stamped at or before an instant, knowing that the first from are.
func (t *ticks) through(instant int64, from int) int {
	for from < len(t.Times) && t.Times[from] <= instant {
		from++
	}
	return from
}
