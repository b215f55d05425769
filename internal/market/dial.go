package market

import "time"

// Dial gives the instants of one session their time of day, as the column "clock"
// holds it: seconds since the midnight that begins the session's date.
//
// It shows the wall clock when trading starts and then runs evenly, so it is
// negative on the evening before the date and does not jump with daylight saving.
// Whole days within a break are left out. A Friday night that belongs to Monday
// therefore reads like any other night.
type Dial struct {
	starts    []int64 // of the stretches
	midnights []int64 // the instant from which each stretch counts
}

// Dial returns the session's times of day in a zone.
func (s Session) Dial(zone *time.Location) Dial {
	wall := NewWall(zone)
	stretches := s.Stretches()
	var d Dial
	for i, stretch := range stretches {
		date, clock := wall.Read(stretch.From)
		midnight := stretch.From - int64(clock) - int64(date-s.Date)*Day
		if i > 0 && stretch.From-stretches[i-1].To <= Hour {
			midnight = d.midnights[i-1] // clocks that go back in so short a break would repeat readings
		}
		d.starts = append(d.starts, stretch.From)
		d.midnights = append(d.midnights, midnight)
	}
	for i := len(stretches) - 2; i >= 0; i-- {
		ends := stretches[i].To - d.midnights[i]
		resumes := stretches[i+1].From - d.midnights[i+1]
		d.midnights[i] -= (resumes - ends) / Day * Day
	}
	return d
}

// Read returns the time of day of an instant.
func (d Dial) Read(instant int64) float64 {
	i := len(d.starts) - 1
	for i > 0 && instant < d.starts[i] {
		i--
	}
	return Seconds(instant - d.midnights[i])
}

// Instant undoes Read.
func (d Dial) Instant(clock float64) int64 {
	sinceMidnight := Nanoseconds(clock)
	i := len(d.starts) - 1
	for i > 0 && d.midnights[i]+sinceMidnight < d.starts[i] {
		i--
	}
	return d.midnights[i] + sinceMidnight
}
