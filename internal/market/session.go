package market

import "fmt"

// Period is the time between two instants.
type Period struct{ From, To int64 }

// Session is one trading day. Its times are instants. It may open on an earlier
// date than its own, and a break may hold a night or a weekend.
type Session struct {
	Date        int32
	Open, Close int64
	// Breaks are the pauses between the open and the close, in order.
	Breaks []Period
	// Unbroken says that the next trading date starts as this session closes. The
	// closing instant then belongs to the next.
	Unbroken bool
}

// HasBreak reports whether trading pauses during the day.
func (s Session) HasBreak() bool { return len(s.Breaks) > 0 }

// Stretches returns the periods of continuous trading, in order. There is one
// more than there are breaks.
func (s Session) Stretches() []Period {
	stretches := make([]Period, 0, len(s.Breaks)+1)
	from := s.Open
	for _, pause := range s.Breaks {
		stretches = append(stretches, Period{from, pause.From})
		from = pause.To
	}
	return append(stretches, Period{from, s.Close})
}

// StretchAt returns the last stretch that begins at or before an instant, or else the first.
func (s Session) StretchAt(instant int64) Period {
	from := s.Open
	for _, pause := range s.Breaks {
		if instant < pause.To {
			return Period{from, pause.From}
		}
		from = pause.To
	}
	return Period{from, s.Close}
}

// Within returns the part of the session that lies between two instants. An end
// that falls in a break moves to the nearest trading within the bounds. If no
// trading is left, the result closes before it opens and contains no instant.
func (s Session) Within(from, to int64) Session {
	var kept []Period
	for _, stretch := range s.Stretches() {
		stretch = Period{max(stretch.From, from), min(stretch.To, to)}
		if stretch.From < stretch.To {
			kept = append(kept, stretch)
		}
	}
	if len(kept) == 0 {
		return Session{Date: s.Date, Open: s.Open, Close: s.Open - 1}
	}
	part := sessionOf(s.Date, kept)
	part.Unbroken = s.Unbroken && part.Close == s.Close
	return part
}

// sessionOf undoes Stretches.
func sessionOf(date int32, stretches []Period) Session {
	s := Session{Date: date, Open: stretches[0].From, Close: stretches[0].To}
	for _, stretch := range stretches[1:] {
		if stretch.From > s.Close {
			s.Breaks = append(s.Breaks, Period{s.Close, stretch.From})
		}
		s.Close = stretch.To
	}
	return s
}

// Contains reports whether the market is open at an instant. The open, the close
// and both ends of a break count as open.
func (s Session) Contains(instant int64) bool {
	if s.Unbroken && instant == s.Close {
		return false
	}
	stretch := s.StretchAt(instant)
	return instant >= stretch.From && instant <= stretch.To
}

// Clock returns the trading seconds from the open to an instant. The clock
// stands still during breaks.
func (s Session) Clock(instant int64) float64 {
	elapsed := instant - s.Open
	for _, pause := range s.Breaks {
		if instant > pause.From {
			elapsed -= min(instant, pause.To) - pause.From
		}
	}
	return Seconds(elapsed)
}

// Time undoes Clock. The clock at which a break falls gives the break's start.
func (s Session) Time(clock float64) int64 {
	instant := s.Open + Nanoseconds(clock)
	for _, pause := range s.Breaks {
		if instant > pause.From {
			instant += pause.To - pause.From
		}
	}
	return instant
}

// Length returns the day's trading seconds.
func (s Session) Length() float64 { return s.Clock(s.Close) }

// Validate refuses times that make no trading day.
func (s Session) Validate() error {
	const longestClosure = 30 * Day
	span := s.Close - s.Open // negative too if it overflows
	ordered := s.Close >= s.Open && span >= 0 && span <= longestClosure
	for _, stretch := range s.Stretches() {
		if ordered && stretch.To < stretch.From {
			return fmt.Errorf("the session of %s has a break outside its hours, or breaks that overlap", Date(s.Date))
		}
	}
	for _, pause := range s.Breaks {
		if pause.To < pause.From {
			return fmt.Errorf("the session of %s has a break that ends before it starts", Date(s.Date))
		}
	}
	if !ordered || s.Length() > Seconds(2*Day) {
		return fmt.Errorf("the session of %s must close after it opens, and within 48 hours of trading", Date(s.Date))
	}
	return nil
}
