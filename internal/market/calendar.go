package market

import (
	"fmt"
	"time"
)

// Calendar gives a market's session on any date. It says nothing of holidays:
// a day on which the data have ticks is a trading day.
type Calendar struct {
	Zone *time.Location
	// Open and Close are wall-clock times. If Close is not after Open, the
	// session opens on the evening before its date. 00:00 to 24:00, or any two
	// equal times, is a market that never closes.
	Open, Close Clock
	// BreakStart and BreakEnd bound the lunch break. Without one they are equal.
	BreakStart, BreakEnd Clock
	// NYSEHalfDays applies the early closes of NYSEEarlyClose.
	NYSEHalfDays bool
	// Closes gives the closing time of single dates, and overrules NYSEHalfDays.
	Closes map[int32]Clock
}

// NeverCloses returns the calendar whose days run from midnight to midnight.
func NeverCloses(zone *time.Location) Calendar { return Calendar{Zone: zone, Close: Day} }

// Overnight reports whether sessions open on the day before their date.
func (c Calendar) Overnight() bool { return c.Close <= c.Open && c.Open != 0 }

// sinceOpen returns the wall-clock time from the open to the next such clock.
func (c Calendar) sinceOpen(clock Clock) Clock { return ((clock-c.Open)%Day + Day) % Day }

// untilClose is sinceOpen for a closing time, which is a whole day away when it
// equals the opening time.
func (c Calendar) untilClose(clock Clock) Clock { return c.sinceOpen(clock-1) + 1 }

// Validate reports a break or an early close that lies outside the hours.
func (c Calendar) Validate() error {
	whole := c.untilClose(c.Close)
	if c.BreakStart != c.BreakEnd {
		start, end := c.sinceOpen(c.BreakStart), c.sinceOpen(c.BreakEnd)
		if start == 0 || start >= end || end >= whole {
			return fmt.Errorf("the break %v to %v does not lie within the hours %v to %v", c.BreakStart, c.BreakEnd, c.Open, c.Close)
		}
	}
	first, found := int32(0), false
	for date, clock := range c.Closes {
		if c.untilClose(clock) > whole && (!found || date < first) {
			first, found = date, true
		}
	}
	if found {
		return fmt.Errorf("the early close at %v on %v does not lie within the hours %v to %v", c.Closes[first], Date(first), c.Open, c.Close)
	}
	return nil
}

// Session returns the session of a trading date.
func (c Calendar) Session(date int32) Session {
	length := c.untilClose(c.Close)
	early, listed := c.Closes[date]
	if !listed && c.NYSEHalfDays {
		early, listed = NYSEEarlyClose(date)
	}
	if listed {
		length = min(length, c.untilClose(early))
	}
	openDate := date
	if c.Overnight() {
		openDate--
	}
	after := func(elapsed Clock) int64 { return Instant(c.Zone, openDate, c.Open+elapsed) }
	session := Session{Date: date, Open: after(0), Close: after(length), Unbroken: length == Day}
	if c.BreakStart != c.BreakEnd {
		start, end := c.sinceOpen(c.BreakStart), c.sinceOpen(c.BreakEnd)
		if end < length {
			session.BreakStart, session.BreakEnd = after(start), after(end)
		} else if start < length {
			session.Close = after(start) // a half day that ends at lunch
		}
	}
	return session
}

// DayStart returns the first instant that counts towards a trading date: local
// midnight, or for overnight sessions the middle of the pause before the open.
func (c Calendar) DayStart(date int32) int64 {
	if !c.Overnight() {
		return Instant(c.Zone, date, 0)
	}
	return Instant(c.Zone, date-1, (c.Close+c.Open+1)/2)
}

// Date returns the trading date that an instant counts towards.
func (c Calendar) Date(instant int64) int32 {
	date := DateOf(time.Unix(0, instant).In(c.Zone).Date())
	if instant >= c.DayStart(date+1) {
		date++
	}
	return date
}

func (c Calendar) String() string {
	if c.BreakStart != c.BreakEnd {
		return fmt.Sprintf("%v to %v and %v to %v %v", c.Open, c.BreakStart, c.BreakEnd, c.Close, c.Zone)
	}
	return fmt.Sprintf("%v to %v %v", c.Open, c.Close, c.Zone)
}
