package tape

import (
	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/market/dirt"
	"github.com/tickpaper/tickpaper/internal/numeric/rng"
)

// soil returns the good rows with flawed copies among them.
func (t *tape) soil(times []int64, random *rng.Rand) []dirt.Line {
	mix := dirt.Mix{
		Rate:  t.Dirt,
		Flaws: []dirt.Flaw{dirt.ZeroPrice, dirt.Corrected, dirt.Late, dirt.Repeated, dirt.Misprint},
		Step:  int64(t.Resolution),
	}
	lines := make([]dirt.Line, 0, int(float64(len(times))*(1+2*t.Dirt))+2*len(t.sessions))
	for _, day := range market.Runs(t.day) {
		session := t.sessions[t.day[day.From]]
		lines = t.outOfHours(lines, day.From, session.Open-market.Hour-t.round(random.Uniform()*market.Hour))
		lines = mix.AppendDay(lines, times, day, random)
		lines = t.outOfHours(lines, day.To-1, session.Close+market.Hour+t.round(random.Uniform()*market.Hour))
	}
	return lines
}

// outOfHours adds a row from extended trading, which only New York's tape has.
func (t *tape) outOfHours(lines []dirt.Line, row int, instant int64) []dirt.Line {
	date := t.sessions[t.day[row]].Date
	if t.Dirt == 0 || t.Zone != market.NewYork || t.calendar.Hours.Overnight() || t.calendar.Date(instant) != date {
		return lines
	}
	return append(lines, dirt.Line{Row: row, Time: instant, Flaw: dirt.AfterHours})
}
