package tape

import (
	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/numeric/rng"
)

// flaw is what is wrong with a printed row.
type flaw uint8

const (
	sound     flaw = iota
	zeroPrice      // a trade at zero, or a quote with no bid
	corrected      // a trade that was cancelled; for quotes, a crossed one
	late           // a trade reported out of sequence; for quotes, an absurd spread
	repeated       // the second part of a split trade, or a quote sent twice
	misprint       // twice the price
	afterHours
)

// line is a row of the raw tape: a copy of a good row, perhaps with a flaw.
type line struct {
	row  int
	time int64
	flaw flaw
}

// misprintRoom is the number of good rows between misprints and from a day's ends,
// which lets a window of 50 neighbours tell each one.
const misprintRoom = 60

// soil returns the good rows with flawed copies among them. A copy that cleaning
// would merge into a good row before judging it gets a stamp of its own.
func (t *tape) soil(times []int64, random *rng.Rand) []line {
	lines := make([]line, 0, int(float64(len(times))*(1+2*t.Dirt))+2*len(t.sessions))
	step := int64(t.Resolution)
	for _, day := range market.Runs(t.day) {
		session := t.sessions[t.day[day.From]]
		lines = t.outOfHours(lines, day.From, session.Open-market.Hour-t.round(random.Uniform()*market.Hour))
		lastMisprint := day.From
		for row := day.From; row < day.To; row++ {
			lines = append(lines, line{row, times[row], sound})
			if random.Uniform() >= t.Dirt {
				continue
			}
			kind := zeroPrice + flaw(random.IntN(int(misprint)))
			free := row+1 < day.To && times[row+1] > times[row]+step
			switch {
			case kind == zeroPrice || kind == repeated:
				lines = append(lines, line{row, times[row], kind})
			case !free || (kind == misprint && (row < lastMisprint+misprintRoom || row+misprintRoom >= day.To)):
			default:
				lines = append(lines, line{row, times[row] + step, kind})
				if kind == misprint {
					lastMisprint = row
				}
			}
		}
		lines = t.outOfHours(lines, day.To-1, session.Close+market.Hour+t.round(random.Uniform()*market.Hour))
	}
	return lines
}

// outOfHours adds a row from extended trading, which only New York's tape has.
func (t *tape) outOfHours(lines []line, row int, instant int64) []line {
	date := t.sessions[t.day[row]].Date
	if t.Dirt == 0 || t.Zone != market.NewYork || t.calendar.Hours.Overnight() || t.calendar.Date(instant) != date {
		return lines
	}
	return append(lines, line{row, instant, afterHours})
}
