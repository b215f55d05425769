package market

import "time"

// Session is one trading day. Its times are instants.
type Session struct {
	Date        int32
	Open, Close int64
	// BreakStart and BreakEnd bound the lunch break. Without one they are equal.
	BreakStart, BreakEnd int64
	// Unbroken says that the next session opens as this one closes. The closing
	// instant then belongs to the next.
	Unbroken bool
}

// HasBreak reports whether the day has a lunch break.
func (s Session) HasBreak() bool { return s.BreakEnd > s.BreakStart }

// Contains reports whether the market is open at an instant. The open, the close
// and both ends of the break count as open.
func (s Session) Contains(instant int64) bool {
	if instant < s.Open || instant > s.Close || (s.Unbroken && instant == s.Close) {
		return false
	}
	return instant <= s.BreakStart || instant >= s.BreakEnd
}

// Clock returns the trading seconds from the open to an instant. The clock
// stands still during the break.
func (s Session) Clock(instant int64) float64 {
	elapsed := instant - s.Open
	if instant > s.BreakStart {
		elapsed -= min(instant, s.BreakEnd) - s.BreakStart
	}
	return Seconds(elapsed)
}

// Time undoes Clock. The clock at which the break falls gives the break's start.
func (s Session) Time(clock float64) int64 {
	instant := s.Open + Nanoseconds(clock)
	if instant > s.BreakStart {
		instant += s.BreakEnd - s.BreakStart
	}
	return instant
}

// Length returns the day's trading seconds.
func (s Session) Length() float64 { return s.Clock(s.Close) }

// Midnight returns the instant from which the day's "clock" column counts. The
// column shows the wall clock at the open and then runs evenly, so it is negative
// on the evening before the date and does not jump with daylight saving.
func (s Session) Midnight(zone *time.Location) int64 {
	date, clock := NewWall(zone).Read(s.Open)
	return s.Open - int64(clock) - int64(date-s.Date)*Day
}
