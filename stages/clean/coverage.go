package clean

import (
	"math"
	"time"

	"github.com/tickpaper/tickpaper/internal/market"
)

// coverage is how much of one trading date the raw data hold. It tells when a market
// that is open by its hours was shut: at the ends of a currency's week, or on a
// night before a holiday.
type coverage struct {
	first, last int64 // the start of the first row, and the end of the last
	rows        int
	inBars      int64 // the time that the bars cover
}

// cover returns the coverage of each date by all sheets.
func cover(sheets map[string]*sheet) map[int32]coverage {
	dates := map[int32]coverage{}
	for _, s := range sheets {
		width := s.barWidth()
		for _, d := range s.days {
			c, found := dates[d.Date]
			if !found {
				c = coverage{first: math.MaxInt64, last: math.MinInt64}
			}
			c.first = min(c.first, s.time[d.rows[0]]-max(width, s.stampShift()))
			c.last = max(c.last, s.time[d.rows[len(d.rows)-1]])
			c.rows += len(d.rows)
			c.inBars += width * int64(len(d.rows))
			dates[d.Date] = c
		}
	}
	return dates
}

// withoutWeekend cuts the empty whole hours from a day on which the rows stop or
// start as a currency's week does. Other gaps may be faults of the data, and stay
// in the session, where the stages that measure a day see them.
func (c coverage) withoutWeekend(day market.Session) market.Session {
	from, to := day.Open, day.Close
	if nearWeekEdge(c.first, time.Sunday) {
		from += max(c.first-from, 0) / market.Hour * market.Hour
	}
	if nearWeekEdge(c.last, time.Friday) {
		to -= max(to-c.last, 0) / market.Hour * market.Hour
	}
	return c.narrow(day, day.Within(from, to))
}

// nearWeekEdge reports whether an instant is within two hours of 17:00 in New York on
// a weekday. Currencies trade from then on Sunday until then on Friday.
func nearWeekEdge(instant int64, weekday time.Weekday) bool {
	date, clock := market.NewWall(market.NYSE().Zone).Read(instant)
	return market.Weekday(date) == weekday && clock >= market.At(15, 0) && clock <= market.At(19, 0)
}

// withoutEmptyNight leaves out a night session that has no rows.
func (c coverage) withoutEmptyNight(day market.Session, night market.Period) market.Session {
	if c.first <= night.To {
		return day
	}
	return c.narrow(day, day.Within(night.To, day.Close))
}

// narrow returns the part of a day that holds all its rows, unless thin trading can
// explain the empty rest. It cannot if rows at random times would next to never
// all fall in the part, or if bars fill the part.
func (c coverage) narrow(day, part market.Session) market.Session {
	const nextToNever = 1e-9
	if part.Close < part.Open {
		return day
	}
	chance := math.Pow(part.Length()/day.Length(), float64(c.rows))
	filled := market.Seconds(c.inBars) > 0.9*part.Length()
	if chance < nextToNever || filled {
		return part
	}
	return day
}
