package market

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"time"
)

// Calendar gives a market's session on any date. It says nothing of holidays:
// a day on which the data have ticks is a trading day.
type Calendar struct {
	Zone *time.Location
	// Hours must be given. They hold until the first of Changes.
	Hours Hours
	// Changes are in the order of their dates.
	Changes []Change
	// FridayNight says that Monday's night session is held on Friday evening, as on
	// China's and Japan's futures exchanges, and not on Sunday's, as in Chicago.
	// Saturday and Sunday are then no trading dates. Hours without a night session ignore it.
	FridayNight bool
	// NYSEHalfDays applies the early closes of NYSEEarlyClose to hours that end when the NYSE's do.
	NYSEHalfDays bool
	// Closes gives the closing time of single dates, and overrules NYSEHalfDays.
	Closes map[int32]Clock
}

// Change is new hours, and the first trading date that has them.
type Change struct {
	From  int32
	Hours Hours
}

// HoursOn returns the ordinary hours of a trading date.
func (c Calendar) HoursOn(date int32) Hours {
	hours := c.Hours
	for _, change := range c.Changes {
		if change.From <= date {
			hours = change.Hours
		}
	}
	return hours
}

// Validate reports an early close that lies outside the hours.
func (c Calendar) Validate() error {
	for _, date := range slices.Sorted(maps.Keys(c.Closes)) {
		hours := c.HoursOn(date)
		early := c.Closes[date]
		if hours.Open()+untilNext(hours.Open(), early) > hours.end() {
			return fmt.Errorf("the early close at %v on %v does not lie within the hours %v to %v", early, Date(date), hours.Open(), hours.Close())
		}
	}
	return nil
}

// Session returns the session of a trading date.
func (c Calendar) Session(date int32) Session {
	hours := c.HoursOn(date)
	var stretches []Period
	for i := 0; i < len(hours.edges); i += 2 {
		stretches = append(stretches, Period{c.instant(date, hours.edges[i]), c.instant(date, hours.edges[i+1])})
	}
	session := sessionOf(date, stretches)

	// New hours may open before the old ones would have closed.
	next := c.DayStart(date + 1)
	session = session.Within(math.MinInt64, next)
	session.Unbroken = session.Close == next

	early, listed := c.Closes[date]
	if !listed && c.NYSEHalfDays && hours.end() == nyseClose {
		early, listed = NYSEEarlyClose(date)
	}
	if listed {
		session = session.Within(math.MinInt64, c.instant(date, hours.Open()+untilNext(hours.Open(), early)))
	}
	return session
}

// instant returns when a trading date reaches a time that counts as its hours' edges do.
func (c Calendar) instant(date int32, edge Clock) int64 {
	hours := c.HoursOn(date)
	if !hours.Overnight() {
		return Instant(c.Zone, date, edge)
	}
	eve := date - 1
	if c.nightOnFriday(date) && edge < hours.edges[2*hours.nightStretches()] {
		eve = date - 3
	}
	return Instant(c.Zone, eve, edge)
}

// nightOnFriday reports whether a date is a Monday whose night session is held on Friday.
func (c Calendar) nightOnFriday(date int32) bool {
	return c.FridayNight && Weekday(date) == time.Monday && c.HoursOn(date).nightStretches() > 0
}

// Night returns the night session that belongs to a trading date, if its hours have
// one: the trading that starts on an earlier date and ends at the day's longest break.
func (c Calendar) Night(date int32) (Period, bool) {
	hours := c.HoursOn(date)
	stretches := hours.nightStretches()
	if stretches == 0 {
		return Period{}, false
	}
	return Period{c.instant(date, hours.Open()), c.instant(date, hours.edges[2*stretches-1])}, true
}

// DayStart returns the first instant that counts towards a trading date: local
// midnight, or for overnight sessions the middle of the pause before the open.
// A date that is no trading date starts when the next one does.
func (c Calendar) DayStart(date int32) int64 {
	for ahead := range int32(3) {
		if c.nightOnFriday(date + ahead) {
			return c.eveningStart(date+ahead-3, c.HoursOn(date+ahead))
		}
	}
	hours := c.HoursOn(date)
	if !hours.Overnight() {
		return Instant(c.Zone, date, 0)
	}
	return c.eveningStart(date-1, hours)
}

// eveningStart returns the instant on a date after which trading counts towards a
// later date, which has the given overnight hours.
func (c Calendar) eveningStart(eve int32, hours Hours) int64 {
	closed := min(c.HoursOn(eve).Close(), hours.Open())
	return Instant(c.Zone, eve, (closed+hours.Open()+1)/2)
}

// Date returns the trading date that an instant counts towards.
func (c Calendar) Date(instant int64) int32 {
	date := DateOf(time.Unix(0, instant).In(c.Zone).Date())
	for range 3 { // from Friday to Monday at most
		if instant >= c.DayStart(date+1) {
			date++
		}
	}
	return date
}

func (c Calendar) String() string {
	text := fmt.Sprint(c.Hours.join(" to ", " and "), " ", c.Zone)
	for _, change := range c.Changes {
		text += fmt.Sprintf(", from %v %s", Date(change.From), change.Hours.join(" to ", " and "))
	}
	return text
}
